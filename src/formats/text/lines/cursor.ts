import { viewOf } from '../../bgp/bytes.js';

export const [LF, CR, SPACE, BAR, DOT, COLON, SLASH, ZERO] = Buffer.from('\n\r |.:/0');
/** What a cursor gives where the text is not what was asked for. */
export const NONE = -1;
export const LARGEST_WORD = 0xffffffff;

/** A place in a line of columns. The byte at `end` must be a line end, which stops every run of digits. */
export class Cursor {
  bytes: Buffer = Buffer.alloc(0);
  view = viewOf(this.bytes);
  at = 0;
  end = 0;

  locate(bytes: Buffer, at: number, end: number): void {
    if (this.bytes !== bytes) {
      this.bytes = bytes;
      this.view = viewOf(bytes);
    }
    this.at = at;
    this.end = end;
  }

  get byte(): number {
    return this.bytes[this.at];
  }

  get isAtDigit(): boolean {
    return this.byte >= ZERO && this.byte <= ZERO + 9;
  }

  /** Moves past this byte, if it is next. */
  take(byte: number): boolean {
    if (this.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  /** A decimal number of at most `most`, with no leading zero. */
  number(most: number): number {
    const { bytes } = this;
    const start = this.at;
    let at = start;
    let value = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) value = value * 10 + digit;
    this.at = at;
    return at === start || value > most || (bytes[start] === ZERO && at > start + 1) ? NONE : value;
  }

  /** Moves past so many columns and their bars, if the line has them. */
  skipColumns(count: number): boolean {
    const { bytes, end } = this;
    let { at } = this;
    let left = count;
    while (left > 0 && at < end) if (bytes[at++] === BAR) left--;
    this.at = at;
    return left === 0;
  }

  /** The columns from here to the end of the line. */
  countColumns(): number {
    const { bytes, end } = this;
    let count = 1;
    for (let { at } = this; at < end; at++) if (bytes[at] === BAR) count++;
    return count;
  }
}

/** Whether two runs of bytes are equal. */
export function sameBytes(a: DataView, aAt: number, b: DataView, bAt: number, size: number): boolean {
  let i = 0;
  for (; i + 4 <= size; i += 4) if (a.getInt32(aAt + i, true) !== b.getInt32(bAt + i, true)) return false;
  for (; i < size; i++) if (a.getUint8(aAt + i) !== b.getUint8(bAt + i)) return false;
  return true;
}
