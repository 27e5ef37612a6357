import { AS_SEQUENCE } from '../../bgp/as-path.js';
import { AS_PATH, COMMUNITIES, EXTENDED_LENGTH, LARGE_COMMUNITIES, ORIGIN } from '../../bgp/attribute-types.js';
import { Attributes } from '../../bgp/attributes.js';
import { viewOf } from '../../bgp/bytes.js';
import { readOrigin } from '../fields.js';
import { ColumnCache } from './column-cache.js';
import { BAR, COLON, type Cursor, LARGEST_WORD, NONE, SPACE } from './cursor.js';

/** Longer lines go to the general parser. A character gives at most two bytes, so this one's attributes always fit. */
export const LONGEST_SCANNED = 8192;
const BLOCK_BYTES = 4 * LONGEST_SCANNED;
const ATTRIBUTE_HEAD = 4;
const LONGEST_SEGMENT = 255;
const LARGEST_HALF = 0xffff;

/**
 * Writes the attributes in a line's columns into one reusable block, and indexes it. Each method reads a column and
 * its bar, and gives false for what it does not know, which need not be wrong.
 */
export class AttributeScanner {
  readonly attributes = new Attributes();
  private readonly block = new Uint8Array(BLOCK_BYTES);
  private readonly view = viewOf(this.block);
  private size = 0;
  /** Lines mix the two kinds of community, so they are gathered before they are written. */
  private readonly standard = new Uint32Array(LONGEST_SCANNED);
  private readonly large = new Uint32Array(LONGEST_SCANNED);
  private standardCount = 0;
  private largeWords = 0;
  private readonly origins = new ColumnCache(([word]) => readOrigin(word));

  constructor(private readonly cursor: Cursor) {}

  begin(): void {
    this.size = 0;
    this.standardCount = 0;
    this.largeWords = 0;
  }

  /** One sequence of AS numbers. */
  path(): boolean {
    const { cursor, view } = this;
    if (cursor.take(BAR)) return true;
    const segment = this.size + ATTRIBUTE_HEAD;
    let count = 0;
    do {
      const asn = cursor.number(LARGEST_WORD);
      if (asn === NONE || count === LONGEST_SEGMENT) return false;
      view.setUint32(segment + 2 + 4 * count++, asn);
    } while (cursor.take(SPACE));
    view.setUint8(segment, AS_SEQUENCE);
    view.setUint8(segment + 1, count);
    this.add(AS_PATH, 2 + 4 * count);
    return cursor.take(BAR);
  }

  origin(): boolean {
    const origin = this.origins.next(this.cursor, 1);
    if (origin === undefined) return false;
    this.view.setUint8(this.add(ORIGIN, 1), origin);
    return true;
  }

  /** A MED or LOCAL_PREF. Lines print 0 for an absent one. */
  metric(type: number): boolean {
    const value = this.cursor.number(LARGEST_WORD);
    if (value > 0) this.view.setUint32(this.add(type, 4), value);
    return value !== NONE && this.cursor.take(BAR);
  }

  /** Standard and large communities, in numbers. */
  communities(): boolean {
    const { cursor } = this;
    if (cursor.take(BAR)) return true;
    do {
      const first = cursor.number(LARGEST_WORD);
      const second = cursor.take(COLON) ? cursor.number(LARGEST_WORD) : NONE;
      if (first === NONE || second === NONE) return false;
      if (cursor.take(COLON)) {
        const third = cursor.number(LARGEST_WORD);
        if (third === NONE) return false;
        this.large[this.largeWords++] = first;
        this.large[this.largeWords++] = second;
        this.large[this.largeWords++] = third;
      } else if (first > LARGEST_HALF || second > LARGEST_HALF) return false;
      else this.standard[this.standardCount++] = (first << 16) | second;
    } while (cursor.take(SPACE));
    return cursor.take(BAR);
  }

  /** Adds attributes that are encoded already, and the next hop, which may have no bytes. */
  finish(encoded: Uint8Array, nextHop: Uint8Array): boolean {
    const { attributes } = this;
    this.addWords(COMMUNITIES, this.standard, this.standardCount);
    this.addWords(LARGE_COMMUNITIES, this.large, this.largeWords);
    this.append(encoded);
    const end = this.size;
    this.append(nextHop);
    const fault = attributes.scan(this.view, 0, end, 4);
    attributes.nextHopAt = end;
    attributes.nextHopSize = nextHop.length;
    return fault === undefined;
  }

  /** Writes an attribute's head, and says where its value goes. */
  private add(type: number, size: number): number {
    const { view } = this;
    view.setUint8(this.size, EXTENDED_LENGTH);
    view.setUint8(this.size + 1, type);
    view.setUint16(this.size + 2, size);
    this.size += ATTRIBUTE_HEAD + size;
    return this.size - size;
  }

  private addWords(type: number, words: Uint32Array, count: number): void {
    if (count === 0) return;
    const at = this.add(type, 4 * count);
    for (let i = 0; i < count; i++) this.view.setUint32(at + 4 * i, words[i]);
  }

  private append(bytes: Uint8Array): void {
    for (let i = 0; i < bytes.length; i++) this.block[this.size++] = bytes[i];
  }
}
