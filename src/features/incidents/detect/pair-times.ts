import { grown } from '../../../base/grow.js';
import { PairMap } from '../../../engine/tables/pair-map.js';

/** In place of a time: it was in a starting table, so it is older than the trace. */
export const IN_TABLE = 1;

/** When each pair of ASes was first seen, in either order. */
export class PairTimes {
  private readonly places = new PairMap();
  /** Triples of two ASes and a time. */
  private words: Int32Array = new Int32Array(0);
  private size = 0;

  constructor(saved: Int32Array = new Int32Array(0)) {
    for (let at = 0; at < saved.length; at += 3) this.add(saved[at], saved[at + 1], saved[at + 2] >>> 0);
  }

  save(): Int32Array {
    return this.words.subarray(0, this.size);
  }

  /** 0 if it was never seen. */
  firstSeen(a: number, b: number): number {
    const place = a < b ? this.places.get(a, b) : this.places.get(b, a);
    return place === 0 ? 0 : this.words[place] >>> 0;
  }

  seenBy(a: number, b: number, time: number): boolean {
    const first = this.firstSeen(a, b);
    return first !== 0 && first <= time;
  }

  /** Whether the pair is new. */
  add(a: number, b: number, time: number): boolean {
    const low = Math.min(a, b);
    const high = Math.max(a, b);
    if (this.places.get(low, high) !== 0) return false;
    this.words = grown(this.words, this.size + 3);
    this.words[this.size++] = low;
    this.words[this.size++] = high;
    this.words[this.size] = time;
    this.places.set(low, high, this.size++);
    return true;
  }
}
