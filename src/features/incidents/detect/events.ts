/** What the detector's lane part sends to its reducer. The first word of an event is its type. */
import { FIRST_SEEN, TRANSFERRED, UPDATED } from '../../../engine/routes/first-tables.js';

/** A route's AS path changed: then why, the origin before (0 for none), and the hops of the new path (none if it is gone). */
export const CHANGE = 0;
/** Routes of a starting table to one prefix: then their origin, and how many they are. */
export const TABLE_ROUTES = 1;
/** A link of a starting table: then its two ASes. */
export const TABLE_LINK = 2;
/** The paths of a starting table to one origin: then the origin, a spare word, and their sketch. */
export const TABLE_SKETCH = 3;
/** As CHANGE, with the path left out: it is that of the event before, which came of the same record. */
export const SAME_PATH = 4;

/** The words of an event before its hops or its sketch. */
export const HEAD = 3;

export { FIRST_SEEN, TRANSFERRED, UPDATED };

/** Why a route changed, besides those. It went with its session, or was missing from a dump or a transfer. Nobody withdrew it. */
export const DROPPED = 3;

/** Of a longer path, the hops nearest to the origin are kept. */
export const MOST_HOPS = 48;

/** A change as the reducer's parts read it. One object is used again and again. AS numbers are signed words. */
export class Change {
  /** The peer's index. */
  peer = 0;
  prefix = 0;
  time = 0;
  why = UPDATED;
  oldOrigin = 0;
  /** 0 if the route is gone. */
  origin = 0;
  /** The path without prepending, from the peer to the origin. */
  readonly hops = new Int32Array(MOST_HOPS);
  length = 0;

  passes(asn: number): boolean {
    for (let i = 0; i < this.length; i++) if (this.hops[i] === asn) return true;
    return false;
  }

  crosses(receiver: number, sender: number): boolean {
    for (let i = 1; i < this.length; i++) if (this.hops[i] === sender && this.hops[i - 1] === receiver) return true;
    return false;
  }

  pathText(): string {
    let text = '';
    for (let i = 0; i < this.length; i++) text += i === 0 ? this.hops[i] >>> 0 : ` ${this.hops[i] >>> 0}`;
    return text;
  }
}
