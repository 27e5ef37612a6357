/** Finding the rows that a question needs, reading only the blocks that can hold them. */
import { sum } from '../../../base/grouping.js';
import { grown } from '../../../base/grow.js';
import { type Filters, matchesFamily, matchesPeer } from '../../../query/filters.js';
import * as layout from '../format/layout.js';
import { type History, inRange, type ListedSegment } from './history.js';
import { PrefixSet } from './prefix-set.js';
import type { Depth, Rows, Segment } from './segment.js';
import { StoredPrefix } from './stored-prefix.js';

const {
  TIME,
  PREFIX,
  PEER_AND_KIND,
  PATH,
  REST,
  DETAIL,
  MICROSECONDS,
  VALUE,
  ROW_WORDS,
  KIND_BITS,
  KIND_MASK,
  NO_FAMILY,
} = layout;
/** Most runs of this many prefixes in a block can be passed over with one test. */
const TESTED_AT_ONCE = 64;
const KINDS = Array.from({ length: KIND_MASK + 1 }, (_, kind) => kind);

/**
 * The filters on attributes are not applied to rows here, since a route's state depends on all its rows: `originAsn`
 * only passes over the prefixes that have no such row in a segment. Session events pass the filters on prefixes.
 */
export interface Selection extends Filters {
  kinds(kind: number): boolean;
  /** `all` by default. */
  depth?: Depth;
}

export class Scan {
  readonly segments: ListedSegment[];
  private readonly prefixes: PrefixSet | undefined;
  private readonly origins: Set<number> | undefined;
  /** A bit for each kind that is wanted. */
  private readonly kinds: number;
  private readonly wantsEvents: boolean;
  private readonly wantsRoutes: boolean;
  private decoded: Int32Array = new Int32Array(0);

  constructor(
    private readonly history: History,
    private readonly selection: Selection,
  ) {
    const { prefix, includeSub, includeSuper, originAsn } = selection;
    const kinds = KINDS.filter((kind) => kind <= layout.TABLE && selection.kinds(kind));
    this.segments = history.segments.filter((listed) => inRange(selection, listed));
    this.prefixes = prefix && new PrefixSet(prefix, includeSub, includeSuper);
    this.origins = originAsn && new Set(originAsn);
    this.kinds = kinds.reduce((bits, kind) => bits | (1 << kind), 0);
    this.wantsEvents = kinds.some(layout.isSessionEvent);
    this.wantsRoutes = !kinds.every(layout.isSessionEvent);
  }

  /** All the rows, a block at a time and in no useful order. Each is valid until the next is asked for. */
  *blocks(): Generator<Rows> {
    for (const listed of this.segments) yield* this.blocksOf(listed);
  }

  /** One segment's rows in the order of their prefixes. Each is valid until this scan reads another. */
  *blocksOf(listed: ListedSegment): Generator<Rows> {
    const segment = this.history.open(listed);
    const peers = Uint8Array.from(segment.peers, (peer) => Number(matchesPeer(this.selection, peer)));
    for (const block of peers.includes(1) ? segment.blocks : []) {
      const rows = this.mayMatch(listed, block) && this.read(segment, block, peers);
      if (rows && rows.size > 0) yield rows;
    }
    segment.release();
  }

  /** The prefixes that have a row with one of the selection's origins, each once and in order. */
  originated(): StoredPrefix[] {
    const found = new Map<string, StoredPrefix>();
    for (const listed of this.segments) {
      const segment = this.history.open(listed);
      for (const block of segment.blocks) {
        const places = this.mayMatch(listed, block) && segment.originatedBy(block, this.origins ?? new Set());
        if (!places || places.size === 0) continue;
        const { prefixes } = segment.directory(block);
        for (const place of places) if (this.wants(prefixes[place])) found.set(prefixes[place].text, prefixes[place]);
      }
    }
    return [...found.values()].sort((a, b) => a.compare(b));
  }

  private mayMatch({ collector }: ListedSegment, { first, last, start, end }: layout.BlockIndex): boolean {
    if (!inRange(this.selection, { collector, start, end })) return false;
    if (this.wantsEvents && last[0] === NO_FAMILY) return true;
    return (
      this.wantsRoutes && (this.prefixes?.meets(StoredPrefix.ofFields(first), StoredPrefix.ofFields(last)) ?? true)
    );
  }

  private wants(prefix: StoredPrefix): boolean {
    if (prefix.family === NO_FAMILY) return this.wantsEvents;
    if (!this.wantsRoutes || !matchesFamily(this.selection, prefix.family)) return false;
    return this.prefixes?.has(prefix) ?? true;
  }

  private read(segment: Segment, block: layout.BlockIndex, peers: Uint8Array): Rows | undefined {
    const originated = this.origins && segment.originatedBy(block, this.origins);
    if (originated?.size === 0 && !this.wantsEvents) return undefined;
    const { prefixes, counts } = segment.directory(block);
    const isWanted = prefixes.map(() => false);
    for (let from = 0; from < prefixes.length; from += TESTED_AT_ONCE) {
      const to = Math.min(prefixes.length, from + TESTED_AT_ONCE);
      const last = prefixes[to - 1];
      if (last.family !== NO_FAMILY && this.prefixes?.meets(prefixes[from], last) === false) continue;
      for (let i = from; i < to; i++)
        isWanted[i] = (!originated || originated.has(i) || prefixes[i].family === NO_FAMILY) && this.wants(prefixes[i]);
    }
    const needed = sum(counts.slice(0, isWanted.lastIndexOf(true) + 1), (count) => count);
    if (needed === 0) return undefined;
    this.decoded = grown(this.decoded, needed * ROW_WORDS);
    const { decoded: words, kinds } = this;
    const { start = 0, end = Number.POSITIVE_INFINITY, depth = 'all' } = this.selection;
    const { time, peer, kind, path, rest, detail, microseconds, value } = segment.decode(block, counts, needed, depth);
    const kept: StoredPrefix[] = [];
    let to = 0;
    for (let i = 0, row = 0; row < needed; i++) {
      const stop = row + counts[i];
      const first = to;
      for (row = isWanted[i] ? row : stop; row < stop; row++) {
        const isInRange = time[row] >>> 0 >= start && time[row] >>> 0 < end;
        if (!isInRange || peers[peer[row]] === 0 || !(kinds & (1 << kind[row]))) continue;
        words[to + TIME] = time[row];
        words[to + PREFIX] = kept.length;
        words[to + PEER_AND_KIND] = (peer[row] << KIND_BITS) | kind[row];
        words[to + PATH] = path[row];
        words[to + REST] = rest[row];
        words[to + DETAIL] = detail[row];
        words[to + MICROSECONDS] = microseconds[row];
        words[to + VALUE] = value[row];
        to += ROW_WORDS;
      }
      if (to > first) kept.push(prefixes[i]);
    }
    return { segment, words, size: to / ROW_WORDS, prefixes: kept };
  }
}

/** A copy that stays valid. */
export const copyRows = (rows: Rows): Rows => ({ ...rows, words: rows.words.slice(0, rows.size * ROW_WORDS) });
