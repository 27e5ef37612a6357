import { grown } from '../../../base/grow.js';
import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { type Change, DROPPED, TRANSFERRED } from './events.js';
import { IN_TABLE } from './pair-times.js';

/** A prefix is lost when no more than this share of its routes is left, and back when over the next share is. */
const LOST_SHARE = 0.2;
const BACK_SHARE = 0.5;
/** After this long without a change, the routes that a prefix has are its usual number. */
const SETTLED = 10 * MINUTE;
const SETTLED_WHEN_LOST = DAY;
/** Only the loss of a prefix that was up for this long says something about its origin. */
const STABLE = HOUR;

const ROUTES = 0;
const USUAL = 1;
/** 0 while it is lost. */
const UP_SINCE = 2;
const CHANGED_AT = 3;
const STRIDE = 4;

export type Turn = 'none' | 'lost' | 'lost_unstable' | 'back';

/** How many routes each prefix has, against how many it usually has. */
export class Visibility {
  constructor(private words: Int32Array = new Int32Array(0)) {}

  save(prefixes: number): Int32Array {
    return this.words.subarray(0, prefixes * STRIDE);
  }

  isUp(prefix: number): boolean {
    return this.words[prefix * STRIDE + UP_SINCE] !== 0 && this.words[prefix * STRIDE + ROUTES] > 0;
  }

  addFromTable(prefix: number, routes: number): Turn {
    const at = this.place(prefix);
    return this.gain(at, routes, IN_TABLE);
  }

  /** For a route that came or went. */
  change({ prefix, origin, time, why }: Change): Turn {
    const at = this.place(prefix);
    const { words } = this;
    const upSince = words[at + UP_SINCE] >>> 0;
    if (time - (words[at + CHANGED_AT] >>> 0) > (upSince === 0 ? SETTLED_WHEN_LOST : SETTLED)) {
      words[at + USUAL] = words[at + ROUTES];
    }
    words[at + CHANGED_AT] = time;
    if (origin !== 0) return this.gain(at, 1, why === TRANSFERRED ? IN_TABLE : time);
    words[at + ROUTES]--;
    if (why === DROPPED) words[at + USUAL]--;
    if (why === DROPPED || upSince === 0 || words[at + ROUTES] > LOST_SHARE * words[at + USUAL]) return 'none';
    words[at + UP_SINCE] = 0;
    return time - upSince >= STABLE ? 'lost' : 'lost_unstable';
  }

  private gain(at: number, routes: number, since: number): Turn {
    const { words } = this;
    words[at + ROUTES] += routes;
    words[at + USUAL] = Math.max(words[at + USUAL], words[at + ROUTES]);
    if (words[at + UP_SINCE] !== 0 || words[at + ROUTES] <= BACK_SHARE * words[at + USUAL]) return 'none';
    words[at + UP_SINCE] = since;
    return 'back';
  }

  private place(prefix: number): number {
    const at = prefix * STRIDE;
    if (at + STRIDE > this.words.length) this.words = grown(this.words, at + STRIDE);
    return at;
  }
}
