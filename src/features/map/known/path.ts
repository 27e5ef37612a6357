import { HIDES_ORIGIN } from '../learn/events.js';

/** A path's entry is these words, and then its hops. */
export const ORIGIN = 0;
export const FAMILY = 1;
export const MARKS = 2;
export const END = 3;
export const ENTRY_HEAD = 4;
/** A hop is an AS, the fact of the link on which it sent the route, and that of the transit which that link begins. 0 is none. */
export const LINK = 1;
export const TRANSIT = 2;
export const HOP_WORDS = 3;

const MARKED_HOPS = 30;

/** An AS path without prepending and AS_SETs, from the peer to the origin. It is a view that moves on. ASes are signed words. */
export class Path {
  length = 0;
  private words: Int32Array = new Int32Array(ENTRY_HEAD);
  private entry = 0;

  moveTo(words: Int32Array, entry: number): void {
    this.words = words;
    this.entry = entry;
    this.length = (words[entry + END] - entry - ENTRY_HEAD) / HOP_WORDS;
  }

  /** 0 for no path. */
  get origin(): number {
    return this.words[this.entry + ORIGIN];
  }

  get family(): number {
    return this.words[this.entry + FAMILY];
  }

  /** It ends in an AS_SET or in AS 0. */
  get hidesOrigin(): boolean {
    return (this.words[this.entry + MARKS] & HIDES_ORIGIN) !== 0;
  }

  hop(at: number): number {
    return this.words[this.entry + ENTRY_HEAD + at * HOP_WORDS];
  }

  /** From the hop at this place to the one before it. */
  link(at: number): number {
    return this.words[this.entry + ENTRY_HEAD + at * HOP_WORDS + LINK];
  }

  /** That which the hop at this place gave. It must have a hop after it. */
  transit(at: number): number {
    return this.words[this.entry + ENTRY_HEAD + (at + 1) * HOP_WORDS + TRANSIT];
  }

  /** The first place of an AS, or -1. */
  placeOf(asn: number): number {
    for (let at = 0; at < this.length; at++) if (this.hop(at) === asn) return at;
    return -1;
  }

  prepends(asn: number): boolean {
    const fromEnd = this.length - this.placeOf(asn);
    return fromEnd <= Math.min(this.length, MARKED_HOPS) && (this.words[this.entry + MARKS] & (1 << fromEnd)) !== 0;
  }

  crosses(receiver: number, sender: number): boolean {
    for (let at = 1; at < this.length; at++) if (this.hop(at) === sender && this.hop(at - 1) === receiver) return true;
    return false;
  }

  /** As plain numbers. */
  hops(): number[] {
    const hops: number[] = [];
    for (let at = 0; at < this.length; at++) hops.push(this.hop(at) >>> 0);
    return hops;
  }
}
