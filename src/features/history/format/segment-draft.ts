import { grown } from '../../../base/grow.js';
import { AS_SEQUENCE } from '../../../formats/bgp/as-path.js';
import { pathEnd, pathStart } from '../../../formats/bgp/attribute-set.js';
import { COUNTS, FLAGS, MAX_WORDS, MED_VALUE, SIZE } from '../../../formats/bgp/canonical-form.js';
import { Dictionary } from './dictionary.js';
import * as layout from './layout.js';

const { TIME, PREFIX, PEER_AND_KIND, PATH, REST, DETAIL, MICROSECONDS, VALUE, ROW_WORDS, KIND_BITS } = layout;

/** A prefix is a family, a length and four words of address. */
export const PREFIX_FIELDS = 6;
/** These bound a draft's memory, to about 32 MB of rows and as much of attributes. */
export const ROWS_IN_SEGMENT = 1 << 20;
const DICTIONARY_WORDS = 1 << 23;
/** A draft is found full only between runs of rows, which are seldom longer than this. */
const SPARE_ROWS = 1 << 12;

const rest = new Int32Array(MAX_WORDS);

/** The rows of a segment that is not yet written, in the order in which they came. */
export class SegmentDraft {
  size = 0;
  /** It costs memory only as it is used. */
  rows: Int32Array = new Int32Array((ROWS_IN_SEGMENT + SPARE_ROWS) * ROW_WORDS);
  readonly peers: layout.SegmentPeer[] = [];
  prefixCount = 0;
  prefixes: Int32Array = new Int32Array(0);
  readonly dictionaries = { path: new Dictionary(), rest: new Dictionary(), detail: new Dictionary() };
  /** What the next rows have. Updates come in runs that share these. */
  path = 0;
  rest = 0;
  detail = 0;
  microseconds = 0;

  get isFull(): boolean {
    const { path, rest, detail } = this.dictionaries;
    return this.size >= ROWS_IN_SEGMENT || path.used + rest.used + detail.used >= DICTIONARY_WORDS;
  }

  /** Returns its number. The caller adds each prefix once. */
  addPrefix(family: number, length: number, address: ArrayLike<number>): number {
    const at = this.prefixCount * PREFIX_FIELDS;
    this.prefixes = grown(this.prefixes, at + PREFIX_FIELDS);
    const { prefixes } = this;
    prefixes[at] = family;
    prefixes[at + 1] = length;
    for (let i = 0; i < 4; i++) prefixes[at + 2 + i] = address[i];
    return this.prefixCount++;
  }

  /** Gives the next rows the set in canonical form at an offset. */
  useAttributes(words: Int32Array, set: number): void {
    const restAt = pathEnd(words, set);
    this.path = this.dictionaries.path.intern(words, pathStart(words, set), restAt);
    rest[layout.REST_COMMUNITIES] = words[set + COUNTS] >>> 16;
    rest[layout.REST_FLAGS] = words[set + FLAGS];
    rest[layout.REST_MED] = words[set + MED_VALUE];
    let size = layout.REST_HEAD;
    for (let at = restAt, end = set + words[set + SIZE]; at < end; at++) rest[size++] = words[at];
    this.rest = this.dictionaries.rest.intern(rest, 0, size);
  }

  useNoAttributes(): void {
    this.path = 0;
    this.rest = 0;
  }

  /** For a withdrawal of which only the origin is known. */
  useOrigin(asn: number): void {
    this.path = this.dictionaries.path.intern(Int32Array.of((AS_SEQUENCE << 16) | 1, asn), 0, 2);
    this.rest = 0;
  }

  /** Gives the next rows the detail in a range, or none if the range is empty. */
  useDetail(words: Int32Array, start: number, end: number, microseconds: number): void {
    this.detail = start === end ? 0 : this.dictionaries.detail.intern(words, start, end);
    this.microseconds = microseconds;
  }

  add(time: number, peer: number, kind: number, prefix: number, value: number): void {
    const at = this.size++ * ROW_WORDS;
    if (at === this.rows.length) this.rows = grown(this.rows, at + ROW_WORDS);
    const { rows } = this;
    rows[at + TIME] = time;
    rows[at + PREFIX] = prefix;
    rows[at + PEER_AND_KIND] = (peer << KIND_BITS) | kind;
    rows[at + PATH] = this.path;
    rows[at + REST] = this.rest;
    rows[at + DETAIL] = this.detail;
    rows[at + MICROSECONDS] = this.microseconds;
    rows[at + VALUE] = value;
  }

  /** Gives the last row another kind, and the detail that is in use. */
  amendLast(kind: number): void {
    const { rows } = this;
    const at = (this.size - 1) * ROW_WORDS;
    rows[at + PEER_AND_KIND] = (rows[at + PEER_AND_KIND] & ~layout.KIND_MASK) | kind;
    rows[at + DETAIL] = this.detail;
    rows[at + MICROSECONDS] = this.microseconds;
  }

  clear(): void {
    this.size = 0;
    this.prefixCount = 0;
    this.peers.length = 0;
    for (const dictionary of Object.values(this.dictionaries)) dictionary.clear();
  }
}
