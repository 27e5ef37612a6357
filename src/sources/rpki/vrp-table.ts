/** The validated ROA payloads of one address family, and route origin validation (RFC 6811). */
import { formatPrefix, type Prefix } from '../../formats/bgp/address.js';
import { compareRows, lastUpTo, type RowList } from './rows.js';

export interface Vrp {
  prefix: string;
  maxLength: number;
  asn: number;
}

/** `invalid_length`: a VRP names the origin, but for shorter prefixes only. `invalid_origin`: none of them names it. */
export const ORIGIN_STATES = ['valid', 'invalid_origin', 'invalid_length', 'not_found'] as const;
export type OriginState = (typeof ORIGIN_STATES)[number];

/** The words of a row, counted from the end of its address. */
const LENGTH = 0;
const ASN = 1;
const MAX_LENGTH = 2;
/** The number, from 1, of the last row of the nearest shorter prefix that covers this one; or 0. */
const PARENT = 3;
const WORDS_AFTER_ADDRESS = 4;

export const IPV4_WIDTH = 1 + WORDS_AFTER_ADDRESS;
export const IPV6_WIDTH = 4 + WORDS_AFTER_ADDRESS;
const ANY = 0xffffffff;

function writePrefix({ address, length }: Prefix, words: Uint32Array, at: number): void {
  for (let i = 0; i < address.length; i += 4) {
    words[at + i / 4] = (address[i] << 24) | (address[i + 1] << 16) | (address[i + 2] << 8) | address[i + 3];
  }
  words[at + address.length / 4 + LENGTH] = length;
}

export function appendVrp(list: RowList, prefix: Prefix, maxLength: number, asn: number): void {
  const at = list.append();
  const tail = at + list.width - WORDS_AFTER_ADDRESS;
  writePrefix(prefix, list.words, at);
  list.words[tail + ASN] = asn;
  list.words[tail + MAX_LENGTH] = maxLength;
}

/** Adds an announcement or a withdrawal to a list for `changedBy`. The parent's word says which it is. */
export function appendChange(list: RowList, prefix: Prefix, maxLength: number, asn: number, announces: boolean): void {
  appendVrp(list, prefix, maxLength, asn);
  list.words[list.count * list.width - WORDS_AFTER_ADDRESS + PARENT] = Number(announces);
}

export class VrpTable {
  /** The words of an address. */
  private readonly tail: number;
  private readonly key: Uint32Array;

  constructor(
    readonly rows: Uint32Array,
    private readonly width: number,
  ) {
    this.tail = width - WORDS_AFTER_ADDRESS;
    this.key = new Uint32Array(width);
  }

  /** Takes sorted rows, and fills in their parents. */
  static linked(rows: Uint32Array, width: number): VrpTable {
    const table = new VrpTable(rows, width);
    const { tail } = table;
    if (rows.length > 0) rows[tail + PARENT] = 0;
    for (let at = width; at < rows.length; at += width) {
      const isSamePrefix = compareRows(rows, at - width, rows, at, tail + 1) === 0;
      const parent = isSamePrefix ? table.parentOf(at - width) : table.nearestCovering(at - width, rows, at);
      rows[at + tail + PARENT] = parent / width + 1;
    }
    return table;
  }

  get count(): number {
    return this.rows.length / this.width;
  }

  /** A table with these changes, made in their order. Undefined if one withdraws a VRP that is not there. */
  changedBy(changes: RowList): VrpTable | undefined {
    const { rows, width } = this;
    const { words } = changes;
    const keyWords = this.tail + PARENT;
    const next = new Uint32Array(rows.length + changes.count * width);
    let size = 0;
    let from = 0;
    for (const at of changes.order(keyWords)) {
      const until = lastUpTo(rows, width, words.subarray(at, at + width), keyWords) + width;
      if (until > from) next.set(rows.subarray(from, until), size);
      size += until - from;
      from = until;
      const isThere = size > 0 && compareRows(next, size - width, words, at, keyWords) === 0;
      const announces = words[at + keyWords] !== 0;
      if (!announces && !isThere) return undefined;
      if (!announces) size -= width;
      else if (!isThere) for (let i = 0; i < width; i++) next[size++] = words[at + i];
    }
    next.set(rows.subarray(from), size);
    return VrpTable.linked(next.subarray(0, size + rows.length - from), width);
  }

  /** Whether every walk to the parents ends. */
  isSound(): boolean {
    for (let at = 0; at < this.rows.length; at += this.width) if (this.parentOf(at) >= at) return false;
    return true;
  }

  /** The origin is null for a path that ends in an AS_SET. That matches no VRP, and nor does AS 0 (RFC 6483 §4). */
  state(route: Prefix, origin: number | null): OriginState {
    const { rows, key, tail } = this;
    let at = this.longestCovering(route);
    if (at < 0) return 'not_found';
    let state: OriginState = 'invalid_origin';
    for (; origin && at >= 0; at = this.parentOf(at)) {
      for (let i = 0; i <= tail + LENGTH; i++) key[i] = rows[at + i];
      key[tail + ASN] = origin;
      const widest = lastUpTo(rows, this.width, key, tail + ASN + 1);
      if (widest < 0 || compareRows(rows, widest, key, 0, tail + ASN + 1) !== 0) continue;
      if (rows[widest + tail + MAX_LENGTH] >= route.length) return 'valid';
      state = 'invalid_length';
    }
    return state;
  }

  /** The VRPs of the prefix itself and of those that hold it, the longest prefix first. */
  *covering(route: Prefix): Generator<Vrp> {
    const { rows, width, tail } = this;
    for (let last = this.longestCovering(route); last >= 0; last = this.parentOf(last)) {
      let first = last;
      while (first > 0 && compareRows(rows, first - width, rows, last, tail + 1) === 0) first -= width;
      for (let at = first; at <= last; at += width) yield this.vrpAt(at);
    }
  }

  /** The VRPs of the prefix itself and of those inside it, in order. */
  *within(prefix: Prefix): Generator<Vrp> {
    const { rows, width, tail } = this;
    const outer = new Uint32Array(width);
    writePrefix(prefix, outer, 0);
    let at = lastUpTo(rows, width, outer, tail + 1);
    while (at >= 0 && compareRows(rows, at, outer, 0, tail + 1) === 0) at -= width;
    for (at += width; at < rows.length && this.covers(0, rows, at, outer); at += width) yield this.vrpAt(at);
  }

  private vrpAt(at: number): Vrp {
    const { rows, tail } = this;
    const address = new Uint8Array(4 * tail).map((_, i) => rows[at + (i >> 2)] >>> (24 - 8 * (i & 3)));
    const prefix = formatPrefix({ address, length: rows[at + tail + LENGTH] });
    return { prefix, maxLength: rows[at + tail + MAX_LENGTH], asn: rows[at + tail + ASN] };
  }

  /** A prefix that covers the route sorts before it, and is the last such row or one of that row's parents. */
  private longestCovering(route: Prefix): number {
    const { key } = this;
    writePrefix(route, key, 0);
    return this.nearestCovering(lastUpTo(this.rows, this.width, key, this.tail + 1), key, 0);
  }

  private nearestCovering(from: number, inner: Uint32Array, innerAt: number): number {
    let at = from;
    while (at >= 0 && !this.covers(at, inner, innerAt)) at = this.parentOf(at);
    return at;
  }

  private covers(at: number, inner: Uint32Array, innerAt: number, rows = this.rows): boolean {
    const { tail } = this;
    const length = rows[at + tail + LENGTH];
    if (length > inner[innerAt + tail + LENGTH]) return false;
    for (let i = 0, bits = length; bits > 0; i++, bits -= 32) {
      const mask = bits >= 32 ? ANY : ~(ANY >>> bits);
      if ((rows[at + i] ^ inner[innerAt + i]) & mask) return false;
    }
    return true;
  }

  private parentOf(at: number): number {
    return (this.rows[at + this.tail + PARENT] - 1) * this.width;
  }
}
