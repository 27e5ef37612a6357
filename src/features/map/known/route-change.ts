import { DROPPED, FIRST_TABLE, MAY_BE_OLD } from '../learn/events.js';
import { Path } from './path.js';

/** A unicast route that came, went or took another path. One object is used again and again. ASes are signed words. */
export class RouteChange {
  /** The peer's index. */
  peer = 0;
  prefix = 0;
  family = 0;
  time = 0;
  readonly before = new Path();
  readonly path = new Path();
  /** False if the change before it had the same peer, time and paths. */
  hasNewPaths = true;
  oldOrigin = 0;
  /** 0 if the route is gone. */
  origin = 0;
  /** The fact of the prefix and its new origin, and for how long that had had no route. */
  owner = 0;
  absence = 0;
  /** The AS in its OTC attribute, or 0. */
  otc = 0;
  private flags = 0;

  begin(peer: number, time: number, flags: number, words: Int32Array, before: number, after: number): void {
    this.peer = peer;
    this.time = time;
    this.flags = flags;
    this.before.moveTo(words, before);
    this.path.moveTo(words, after);
    this.oldOrigin = this.before.origin;
    this.origin = this.path.origin;
    this.family = after === 0 ? this.before.family : this.path.family;
  }

  /** The peer is known not to have had this path just before. */
  get isNews(): boolean {
    return (this.flags & (FIRST_TABLE | MAY_BE_OLD)) === 0;
  }

  /** It is part of the first table that the peer sends. */
  get isTransferred(): boolean {
    return (this.flags & FIRST_TABLE) !== 0;
  }

  /** It is gone, but nobody withdrew it. */
  get isDropped(): boolean {
    return (this.flags & DROPPED) !== 0;
  }
}

/** Reads the map as it learns. */
export interface Follower {
  /** The map's owners have the change already. Its links and transits may or may not, so ask them only what one route cannot alter. */
  change(change: RouteChange): void;
  /** A peer's first dump has so many more routes to a prefix. */
  listed(prefix: number, routes: number, time: number): void;
}
