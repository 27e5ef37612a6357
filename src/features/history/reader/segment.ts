/** Reading one segment file: the inverse of format/block-writer.ts. */
import { addressSize } from '../../../formats/bgp/family.js';
import * as layout from '../format/layout.js';
import type { PageReader } from '../format/pages.js';
import { unzigzag } from '../format/varints.js';
import { type PageBudget, StoredDictionary } from './stored-dictionary.js';
import { StoredPrefix } from './stored-prefix.js';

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

/** How much of each row to decode: time, peer and kind; the AS path too; all of a route; or what its record said too. */
export type Depth = 'kinds' | 'paths' | 'routes' | 'all';

type Columns = Record<layout.ColumnName, Int32Array>;

/** How many of the format's columns each depth needs. */
const COLUMNS_AT: Record<Depth, number> = { kinds: 3, paths: 4, routes: 6, all: layout.COLUMNS.length };
/** Stands in for every column that is not read. */
let zeros = new Int32Array(0);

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

  /** The first `rows` rows of a block, which end with a prefix's last. What lies beyond the depth is zero. */
  decode(block: layout.BlockIndex, counts: number[], rows: number, depth: Depth): Columns {
    if (zeros.length < rows) zeros = new Int32Array(2 * rows);
    const columns = {} as Columns;
    for (const [i, name] of layout.COLUMNS.entries()) {
      const place = i < COLUMNS_AT[depth] ? block.pages[name] : undefined;
      const isChanged = name === 'time' || name === 'peer';
      columns[name] = place !== undefined ? this.file.words(place, rows) : isChanged ? new Int32Array(rows) : zeros;
    }
    decodeKeys(columns, counts, rows, block.start);
    for (const name of layout.DICTIONARIES) {
      if (columns[name] !== zeros)
        decodeReferences(columns[name], columns.peer, block.used[name], new Int32Array(this.peers.length));
    }
    return columns;
  }
}

function decodeKeys({ peer: peers, time: times }: Columns, counts: number[], rows: number, start: number): void {
  for (let prefix = 0, row = 0, runStart = start | 0; row < rows; prefix++) {
    for (let i = 0, peer = 0, time = 0; i < counts[prefix]; i++, row++) {
      const startsRun = i === 0 || peers[row] !== 0;
      peer += peers[row];
      time = ((startsRun ? runStart : time) + unzigzag(times[row])) | 0;
      if (startsRun) runStart = time;
      times[row] = time;
      peers[row] = peer;
    }
  }
}

function decodeReferences(codes: Int32Array, peers: Int32Array, used: number, lastOfPeer: Int32Array): void {
  for (let row = 0, next = used; row < codes.length; row++) {
    const code = codes[row];
    const number = code === 1 ? ++next : lastOfPeer[peers[row]] + unzigzag(code - Number(code !== 0));
    lastOfPeer[peers[row]] = number;
    codes[row] = number;
  }
}
