import { mixPair } from '../../../formats/bgp/hash.js';
import type { SegmentDraft } from '../format/segment-draft.js';

const STAMP = 0;
const ID = 1;
const PATH = 2;
const REST = 3;
const STRIDE = 4;
/** About as many sets as a segment has. */
const PLACES = 1 << 17;

const placeOf = (stamp: number, id: number): number => (mixPair(stamp, id) & (PLACES - 1)) * STRIDE;

/**
 * The entries that the engine's attribute ids have in a draft's dictionaries. Most sets come again and again, and this
 * spares reading, hashing and comparing them. A stamp stands for one peer's pool until its ids or the draft change.
 */
export class SetCache {
  private readonly words = new Int32Array(PLACES * STRIDE);
  private stamps = 0;

  constructor(private readonly draft: SegmentDraft) {}

  newStamp(): number {
    this.stamps = (this.stamps + 1) | 0;
    return this.stamps;
  }

  /** Brings a set's place into the processor's cache. The result means nothing. */
  touch(stamp: number, id: number): number {
    return this.words[placeOf(stamp, id)];
  }

  /** Gives the draft's next rows the set with this id in `pool`. */
  use(stamp: number, pool: Int32Array, id: number): void {
    const { words, draft } = this;
    const at = placeOf(stamp, id);
    if (words[at + ID] === id && words[at + STAMP] === stamp) {
      draft.path = words[at + PATH];
      draft.rest = words[at + REST];
      return;
    }
    draft.useAttributes(pool, id);
    words[at + STAMP] = stamp;
    words[at + ID] = id;
    words[at + PATH] = draft.path;
    words[at + REST] = draft.rest;
  }
}
