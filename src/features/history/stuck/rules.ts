/** What makes a route stuck. docs/history.md explains each threshold. */
import { HOUR, MINUTE } from '../../../base/time.js';

/** Longer than convergence and than route flap damping, which suppresses a route for an hour at most by default. */
export const STUCK_AFTER = 90 * MINUTE;
/** Withdrawals this close together have one cause. */
export const WAVE = 15 * MINUTE;
/** After the wave, a peer may go on exploring paths for this long. What it announces later is announced again. */
export const EXPLORING = 5 * MINUTE;
/** Fewer peer ASes than this may share one broken link. */
export const FEWEST_WITHDRAWERS = 4;
/** For each peer that keeps a route, at least so many must withdraw. */
export const WITHDRAWERS_PER_KEEPER = 4;
/** The same for each peer that may have a route, counting those of which nothing is known. */
export const WITHDRAWERS_PER_DOUBT = 2;
/** A peer's next AS has lost a route if so many other peer ASes that had it from there withdrew it. One could be a broken link. */
export const FEWEST_SIBLINGS = 2;
/** A peer that sends nothing for this long may be gone. */
export const SILENCE = HOUR;
