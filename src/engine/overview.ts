/** The little that classifying one peer needs to know of the others, which may be in other lanes. */
import type { Peer } from '../formats/peers.js';

const ATTRIBUTE_TYPES = 256;
export const TYPE_WORDS = ATTRIBUTE_TYPES / 32;

/** The routes of the largest table, its peer's index, and the routes of the next largest. */
const LARGEST = 0;
const LARGEST_PEER = 1;
const NEXT_LARGEST = 2;
/** A bit for each family of which a whole RIB dump listed routes. */
const DUMPED_FAMILIES = 3;
/** The latest time at which a RIB dump is known to have been running. */
const DUMPED_UNTIL = 4;
/** A bit for each type of attribute that we do not decode, and that some route of a RIB dump had. */
const DUMPED_TYPES = 5;
export const OVERVIEW_WORDS = DUMPED_TYPES + TYPE_WORDS;

/** One lane's place among the lanes of a collector. Every lane makes the same calls to `takes` and `publish`. */
export interface LaneShare {
  /** Counts some records of a peer, and tells whether they are this lane's. */
  takes(peer: Peer, records: number, isInDump: boolean): boolean;
  publish(words: Int32Array): void;
  /** What the other lanes gave to their `publish` call of the same turn as this lane's last. It waits for them. */
  others(): Int32Array[];
}

export const SOLE_LANE: LaneShare = { takes: () => true, publish() {}, others: () => [] };

export class Overview {
  private isWhole = true;

  /** `words` is what `save` gave. */
  constructor(
    private readonly share: LaneShare,
    private readonly words: Int32Array = new Int32Array(OVERVIEW_WORDS),
  ) {}

  save(): Int32Array {
    return this.whole();
  }

  /** As of the last `publishTables`. */
  largestTableBut(peer: Peer): number {
    const words = this.whole();
    return words[words[LARGEST_PEER] === peer.index ? NEXT_LARGEST : LARGEST];
  }

  get dumpedFamilies(): number {
    return this.words[DUMPED_FAMILIES];
  }

  get dumpedUntil(): number {
    return this.words[DUMPED_UNTIL] >>> 0;
  }

  dumpsKeep(type: number): boolean {
    return (this.words[DUMPED_TYPES + (type >> 5)] & (1 << type)) !== 0;
  }

  /** Costs no wait: the other lanes' figures are fetched only if `largestTableBut` is asked, which is seldom. */
  publishTables(tracks: Iterable<{ peer: { index: number }; table: { live: number } } | undefined>): void {
    this.words.fill(0, 0, DUMPED_FAMILIES);
    for (const track of tracks) if (track !== undefined) this.addTable(track.table.live, track.peer.index);
    this.share.publish(this.words);
    this.isWhole = false;
  }

  /** Notes what this lane saw of a dump. It counts from the next `publishTables` and `gather`. */
  addDump({ families, types, until }: { families: number; types: Int32Array; until: number }): void {
    this.words[DUMPED_UNTIL] = Math.max(this.dumpedUntil, until);
    this.words[DUMPED_FAMILIES] |= families;
    for (let i = 0; i < TYPE_WORDS; i++) this.words[DUMPED_TYPES + i] |= types[i];
  }

  /** Waits for the other lanes, and adds what they published. */
  gather(): void {
    for (const other of this.isWhole ? [] : this.share.others()) {
      this.addTable(other[LARGEST], other[LARGEST_PEER]);
      this.words[NEXT_LARGEST] = Math.max(this.words[NEXT_LARGEST], other[NEXT_LARGEST]);
      const types = other.subarray(DUMPED_TYPES);
      this.addDump({ families: other[DUMPED_FAMILIES], types, until: other[DUMPED_UNTIL] >>> 0 });
    }
    this.isWhole = true;
  }

  private whole(): Int32Array {
    this.gather();
    return this.words;
  }

  private addTable(routes: number, peer: number): void {
    const { words } = this;
    words[NEXT_LARGEST] = Math.max(words[NEXT_LARGEST], Math.min(words[LARGEST], routes));
    if (routes <= words[LARGEST]) return;
    words[LARGEST] = routes;
    words[LARGEST_PEER] = peer;
  }
}
