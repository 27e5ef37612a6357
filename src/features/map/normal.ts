/** What makes an owner, a link or a transit normal: it was in an opening table or has lasted, and is not long gone. */
import { DAY, HOUR } from '../../base/time.js';

/** Held this long without a break, it has lasted. Path exploration and most mistakes are over sooner. */
export const LASTING = HOUR;
/** What came and went within this time teaches nothing, even if it lasted. Many hijacks and leaks run for hours. */
const EPISODE = DAY;
/** Gone for longer than this, it is no longer normal, and must last anew. */
export const REMEMBERED = 90 * DAY;

/** In SQL, when a row's last spell ended, or else when its collector's trace did. It needs `ENDS` in its FROM. */
export const HELD_UNTIL = 'coalesce(until, trace_end)';
export const ENDS = 'LEFT JOIN (SELECT collector_id, max(end) AS trace_end FROM spans GROUP BY 1) USING (collector_id)';

/** In SQL, whether a row is normal at the end of the database's time. */
export const IS_NORMAL = `((in_table
  OR (has_lasted OR ${HELD_UNTIL} - since >= ${LASTING}) AND (until IS NULL OR is_cut OR until - first_seen >= ${EPISODE}))
  AND ${HELD_UNTIL} >= coalesce((SELECT max(end) FROM spans), (SELECT max(end) FROM map_sources)) - ${REMEMBERED})`;
