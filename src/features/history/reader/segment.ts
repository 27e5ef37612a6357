/** Reading one segment file: the inverse of format/write-segment.ts. */
import { addressSize } from '../../../formats/bgp/family.js';
import * as layout from '../format/layout.js';
import type { PageReader } from '../format/pages.js';
import { unzigzag } from '../format/varints.js';
import { type PageBudget, StoredDictionary } from './stored-dictionary.js';
import { StoredPrefix } from './stored-prefix.js';

const { TIME, PREFIX, PEER_AND_KIND, PATH, REST, DETAIL, MICROSECONDS, VALUE, ROW_WORDS, KIND_BITS } = layout;

/** One object stands for a peer throughout a `History`. */
export interface HistoryPeer {
  collector: string;
  collectorId: number;
  ip: string;
  asn: number;
  /** In the table `peers`; undefined for a neighbour that never came up. */
  id: number | undefined;
  /** It has had a route, an update or a session that came up. */
  isActive: boolean;
  /** Its place among its collector's peers, by first appearance. */
  index: number;
  /** Counts from 0 over all collectors. */
  number: number;
}

const compareTexts = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** By name, so that the order does not depend on how the database was made. */
export const comparePeers = (a: HistoryPeer, b: HistoryPeer): number =>
  a === b ? 0 : compareTexts(a.collector, b.collector) || a.asn - b.asn || compareTexts(a.ip, b.ip);

/** Rows as format/layout.ts describes them. PREFIX is a place in `prefixes`, and the peer one in the segment's. */
export interface Rows {
  segment: Segment;
  words: Int32Array;
  size: number;
  prefixes: StoredPrefix[];
}

/** A block's prefixes, and how many rows each has. */
export interface Directory {
  prefixes: StoredPrefix[];
  counts: number[];
}

/** How much of each row to decode: time, peer and kind; the AS path too; or everything. */
export type Depth = 'kinds' | 'paths' | 'all';

export class Segment {
  readonly peers: HistoryPeer[];
  readonly blocks: layout.BlockIndex[];
  readonly paths: StoredDictionary;
  readonly rests: StoredDictionary;
  readonly details: StoredDictionary;

  constructor(
    private readonly file: PageReader,
    peerOf: (stored: layout.SegmentPeer) => HistoryPeer,
    budget: PageBudget,
  ) {
    const { peers, blocks, dictionaries } = file.index();
    this.peers = peers.map(peerOf);
    this.blocks = blocks;
    this.paths = new StoredDictionary(file, dictionaries.path, budget);
    this.rests = new StoredDictionary(file, dictionaries.rest, budget);
    this.details = new StoredDictionary(file, dictionaries.detail, budget);
  }

  /** Frees the dictionaries' pages. It can still be read. */
  release(): void {
    for (const dictionary of [this.paths, this.rests, this.details]) dictionary.release();
  }

  directory(block: layout.BlockIndex): Directory {
    const words = this.file.words(block.pages.prefixes);
    const directory: Directory = { prefixes: [], counts: [] };
    for (let at = 0, first = 0; at < words.length; ) {
      const family = words[at] >> 8;
      const length = words[at++] & 0xff;
      first = (first + words[at++]) | 0;
      directory.prefixes.push(
        addressSize(family) > 4
          ? new StoredPrefix(family, length, first, words[at++], words[at++], words[at++])
          : new StoredPrefix(family, length, first, 0, 0, 0),
      );
      directory.counts.push(words[at++]);
    }
    return directory;
  }

  /** The places in the directory of the prefixes that have a row with one of these origins. */
  originatedBy(block: layout.BlockIndex, asns: Set<number>): Set<number> {
    const words = this.file.words(block.pages.origins);
    const found = new Set<number>();
    for (let at = 0, prefix = 0; at < words.length; at++) {
      if (words[at] === 0) prefix++;
      else if (asns.has(words[at] >>> 0)) found.add(prefix);
    }
    return found;
  }

  /** Fills `words` with all the rows of a block. What lies beyond the depth is zero. */
  decode(block: layout.BlockIndex, counts: number[], depth: Depth, words: Int32Array): void {
    words.fill(0, 0, block.rows * ROW_WORDS);
    this.decodeKeys(block, counts, words);
    if (depth === 'kinds') return;
    this.decodeReferences(block, 'path', words, PATH);
    if (depth === 'paths') return;
    this.decodeReferences(block, 'rest', words, REST);
    this.decodeReferences(block, 'detail', words, DETAIL);
    this.decodePlain(block.pages.microseconds, words, MICROSECONDS);
    this.decodePlain(block.pages.value, words, VALUE);
  }

  private column(block: layout.BlockIndex, name: layout.ColumnName): Int32Array {
    const place = block.pages[name];
    return place === undefined ? new Int32Array(block.rows) : this.file.words(place);
  }

  private decodeKeys(block: layout.BlockIndex, counts: number[], words: Int32Array): void {
    const peers = this.column(block, 'peer');
    const kinds = this.column(block, 'kind');
    const times = this.column(block, 'time');
    let runStart = block.start | 0;
    for (let prefix = 0, row = 0, at = 0; prefix < counts.length; prefix++) {
      for (let i = 0, peer = 0, time = 0; i < counts[prefix]; i++, row++, at += ROW_WORDS) {
        const startsRun = i === 0 || peers[row] !== 0;
        peer += peers[row];
        time = ((startsRun ? runStart : time) + unzigzag(times[row])) | 0;
        if (startsRun) runStart = time;
        words[at + TIME] = time;
        words[at + PREFIX] = prefix;
        words[at + PEER_AND_KIND] = (peer << KIND_BITS) | kinds[row];
      }
    }
  }

  private decodeReferences(
    block: layout.BlockIndex,
    name: layout.DictionaryName,
    words: Int32Array,
    field: number,
  ): void {
    const codes = this.column(block, name);
    const lastOfPeer = new Int32Array(this.peers.length);
    for (let row = 0, at = 0, used = block.used[name]; row < codes.length; row++, at += ROW_WORDS) {
      const peer = words[at + PEER_AND_KIND] >> KIND_BITS;
      if (codes[row] === 1) lastOfPeer[peer] = ++used;
      else if (codes[row] !== 0) lastOfPeer[peer] += unzigzag(codes[row] - 1);
      words[at + field] = lastOfPeer[peer];
    }
  }

  private decodePlain(place: number | undefined, words: Int32Array, field: number): void {
    if (place === undefined) return;
    const values = this.file.words(place);
    for (let row = 0; row < values.length; row++) words[row * ROW_WORDS + field] = values[row];
  }
}
