/** How long the detector follows what it has found. */
import { DAY, HOUR } from '../../base/time.js';

/** An incident that is still open after this long is stored with no end, and nothing more is heard of it. */
export const LONGEST_FOLLOWED = { hijack: 7 * DAY, forged_path: 7 * DAY, leak: 6 * HOUR, outage: 7 * DAY } as const;

/** Suspect routes or lost prefixes that come within this time of the last ones belong to the same incident. */
export const SAME_INCIDENT_GAP = HOUR;

/** One suspect's routes are gathered into one episode for this long at most. It is followed from its last new route. */
export const LONGEST_GROWTH = DAY;
