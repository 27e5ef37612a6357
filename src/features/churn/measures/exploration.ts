import { MINUTE } from '../../../base/time.js';
import { DPATH, DUPLICATE, SPATH, TABLE_EXCHANGE, WITHDRAWAL } from '../../../base/update-classes.js';
import { EXPLORED_AT, EXPLORED_PATHS, EXPLORING_SINCE } from '../../../engine/history.js';
import { hourly } from './measure.js';

/** A path that lasts this long, several advertisement intervals, was in use and not just tried. */
const SETTLED = 3 * MINUTE;

const [WITHDRAWALS, EXPLORED, PATHS, SECONDS, LONGEST] = [0, 1, 2, 3, 4];
const COLUMNS = ['withdrawals', 'explored', 'paths', 'seconds', 'longest_seconds'];

/** Path exploration: a run of path changes that ends in a withdrawal (Wang 2004, §4.4.4.3). */
export const exploration = hourly('exploration', COLUMNS, ({ log, from, to, history }, counts) => {
  for (let i = from; i < to; i++) {
    const updateClass = log.classOf(i);
    if (updateClass === DUPLICATE || updateClass === SPATH || updateClass === TABLE_EXCHANGE) continue;
    const row = log.history(i);
    const time = log.time(i);
    const paths = time - history.get(row, EXPLORED_AT) <= SETTLED ? history.get(row, EXPLORED_PATHS) : 0;
    if (updateClass === DPATH) {
      if (paths === 0) history.set(row, EXPLORING_SINCE, time);
      history.set(row, EXPLORED_AT, time);
    } else if (updateClass === WITHDRAWAL) {
      counts[WITHDRAWALS]++;
      if (paths > 0) {
        const seconds = time - history.get(row, EXPLORING_SINCE);
        counts[EXPLORED]++;
        counts[PATHS] += paths;
        counts[SECONDS] += seconds;
        counts[LONGEST] = Math.max(counts[LONGEST], seconds);
      }
    }
    history.set(row, EXPLORED_PATHS, updateClass === DPATH ? paths + 1 : 0);
  }
});
