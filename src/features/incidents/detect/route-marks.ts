import { PairMap } from '../../../engine/tables/pair-map.js';

export const NEVER = 0;
export const CARRIED = 1;
export const LEFT = 2;

const MARK_BITS = 2;
const MARK_MASK = (1 << MARK_BITS) - 1;
/** Prefixes that are announced together have neighbouring ids, so sixteen of them share a word. */
const GROUP_BITS = 4;

const shiftOf = (prefix: number): number => (prefix & ((1 << GROUP_BITS) - 1)) * MARK_BITS;

/** For each prefix and peer, whether the route is on one link now, has left it, or was never there. */
export class RouteMarks {
  private readonly groups = new PairMap();

  get(prefix: number, peer: number): number {
    return (this.groups.get(prefix >> GROUP_BITS, peer) >> shiftOf(prefix)) & MARK_MASK;
  }

  /** The mark is CARRIED or LEFT. */
  set(prefix: number, peer: number, mark: number): void {
    const others = this.groups.get(prefix >> GROUP_BITS, peer) & ~(MARK_MASK << shiftOf(prefix));
    this.groups.set(prefix >> GROUP_BITS, peer, others | (mark << shiftOf(prefix)));
  }
}
