import { grown } from '../../../base/grow.js';
import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import type { RouteChange } from '../../map/known/route-change.js';
import { isThin, type Scene } from './scene.js';

/** In place of a time: it was in a starting table, so it is older than the trace. */
const BEFORE_TRACE = 1;
/** A prefix is lost when no more than this share of its routes is left, and back when over the next share is. */
export const LOST_SHARE = 0.2;
export const BACK_SHARE = 0.5;
/** After this long without a change, the routes that a prefix has are its usual number. */
export const CALM = 10 * MINUTE;
export const CALM_WHEN_LOST = DAY;
/** Only the loss of a prefix that was up for this long says something about its origin. */
export const STABLE = HOUR;

const ROUTES = 0;
const USUAL = 1;
/** 0 while it is lost. */
const UP_SINCE = 2;
const CHANGED_AT = 3;
const STRIDE = 4;

export type Turn = 'none' | 'lost' | 'lost_unstable' | 'back';

/** The same with no routes, for a map that is about to list all of them. */
export const withoutRoutes = (words: Int32Array): Int32Array =>
  words.map((word, at) => (at % STRIDE === ROUTES ? 0 : word));

/** How many routes each prefix has, against how many it usually has. */
export class Visibility {
  constructor(
    private readonly scene: Scene,
    private words: Int32Array = new Int32Array(0),
  ) {}

  save(): Int32Array {
    return this.words.subarray(0, this.scene.prefixes.size * STRIDE);
  }

  /** It is not lost, and not only at a few peers. */
  isUp(prefix: number): boolean {
    const routes = this.words[prefix * STRIDE + ROUTES];
    return (
      this.words[prefix * STRIDE + UP_SINCE] !== 0 &&
      routes > 0 &&
      !isThin(this.scene, this.scene.prefixes.family(prefix), routes)
    );
  }

  /** How many of its usual routes the prefix had lately lost. Ask before `change`. */
  missing({ prefix, time }: RouteChange): number {
    const at = this.place(prefix);
    const { words } = this;
    const isRecent = time - (words[at + CHANGED_AT] >>> 0) <= CALM;
    return isRecent ? words[at + USUAL] - words[at + ROUTES] : 0;
  }

  addFromTable(prefix: number, routes: number): Turn {
    const at = this.place(prefix);
    return this.gain(at, routes, BEFORE_TRACE);
  }

  /** For a route that came or went. */
  change({ prefix, origin, time, isTransferred, isDropped }: RouteChange): Turn {
    const at = this.place(prefix);
    const { words } = this;
    const upSince = words[at + UP_SINCE] >>> 0;
    if (time - (words[at + CHANGED_AT] >>> 0) > (upSince === 0 ? CALM_WHEN_LOST : CALM)) {
      words[at + USUAL] = words[at + ROUTES];
    }
    words[at + CHANGED_AT] = time;
    if (origin !== 0) return this.gain(at, 1, isTransferred ? BEFORE_TRACE : time);
    words[at + ROUTES]--;
    if (isDropped) words[at + USUAL]--;
    if (isDropped || upSince === 0 || words[at + ROUTES] > LOST_SHARE * words[at + USUAL]) return 'none';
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
