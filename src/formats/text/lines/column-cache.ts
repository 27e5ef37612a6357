import { BgptraceError } from '../../../base/errors.js';
import { viewOf } from '../../bgp/bytes.js';
import { type Cursor, sameBytes } from './cursor.js';

const SLOT_BITS = 12;
const GOLDEN_RATIO = 0x9e3779b1;

interface Entry<Value> {
  text: DataView;
  size: number;
  value: Value | undefined;
}

/** The meanings of columns that have few values, such as peers and next hops. Each is parsed as a string only once. */
export class ColumnCache<Value> {
  private readonly slots = new Array<Entry<Value> | undefined>(1 << SLOT_BITS).fill(undefined);
  private last: Entry<Value> | undefined;

  constructor(private readonly parse: (columns: string[]) => Value | undefined) {}

  /** Reads so many columns and their bars. Undefined if they are missing or do not parse. */
  next(cursor: Cursor, count: number): Value | undefined {
    const { last } = this;
    const { at, view } = cursor;
    if (last !== undefined && at + last.size <= cursor.end && sameBytes(view, at, last.text, 0, last.size)) {
      cursor.at += last.size;
      return last.value;
    }
    if (!cursor.skipColumns(count)) return undefined;
    this.last = this.find(cursor, at, cursor.at - at);
    return this.last.value;
  }

  /** Reads the rest of the line. */
  rest(cursor: Cursor): Value | undefined {
    return this.find(cursor, cursor.at, cursor.end - cursor.at).value;
  }

  private find({ bytes, view }: Cursor, at: number, size: number): Entry<Value> {
    let hash = size;
    let i = 0;
    for (; i + 4 <= size; i += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at + i, true), GOLDEN_RATIO);
    for (; i < size; i++) hash = Math.imul(hash ^ bytes[at + i], GOLDEN_RATIO);
    const slot = hash >>> (32 - SLOT_BITS);
    const known = this.slots[slot];
    if (known !== undefined && known.size === size && sameBytes(view, at, known.text, 0, size)) return known;
    const text = Buffer.from(bytes.subarray(at, at + size));
    const entry = { text: viewOf(text), size, value: this.tryParse(text.toString('latin1')) };
    this.slots[slot] = entry;
    return entry;
  }

  private tryParse(text: string): Value | undefined {
    try {
      return this.parse(text.split('|').map((column) => column.trim()));
    } catch (error) {
      if (error instanceof BgptraceError) return undefined;
      throw error;
    }
  }
}
