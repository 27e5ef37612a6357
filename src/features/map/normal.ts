/** What makes an owner, a link or a transit normal: it was in an opening table or has lasted, and is not long gone. */
import { DAY, HOUR } from '../../base/time.js';

/** Held this long without a break, it has lasted. Path exploration and most mistakes are over sooner. */
export const LASTING = HOUR;
/** Gone for longer than this, it is no longer normal, and must last anew. */
export const REMEMBERED = 90 * DAY;
