import { isAnnouncement, TABLE_EXCHANGE } from '../../../base/update-classes.js';
import { hourly } from './measure.js';

/** The default for external peers (RFC 4271 §10). */
const ADVERTISEMENT_INTERVAL = 30;
/** Jitter may shorten that to three quarters, and whole-second timestamps by a second more. */
const BEYOND_JITTER = 22;

const [UPDATES, EARLY_ANNOUNCEMENTS, EARLY_WITHDRAWALS, UNDER_22S, SAME_SECOND] = [0, 1, 2, 3, 4];
const COLUMNS = ['updates', 'early_announcements', 'early_withdrawals', 'under_22s', 'same_second'];

/** Updates that follow the last one for their route sooner than the advertisement interval (Wang 2004, §4.4.5). */
export const pacing = hourly('pacing', COLUMNS, ({ log, from, to }, counts) => {
  for (let i = from; i < to; i++) {
    const updateClass = log.classOf(i);
    if (updateClass === TABLE_EXCHANGE) continue;
    counts[UPDATES]++;
    const gap = log.time(i) - log.previousTime(i);
    if (gap >= ADVERTISEMENT_INTERVAL || log.previousTime(i) === 0) continue;
    counts[isAnnouncement(updateClass) ? EARLY_ANNOUNCEMENTS : EARLY_WITHDRAWALS]++;
    if (gap < BEYOND_JITTER) counts[UNDER_22S]++;
    if (gap === 0) counts[SAME_SECOND]++;
  }
});
