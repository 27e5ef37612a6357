import { MINUTE } from '../../../base/time.js';
import { DPATH, DUPLICATE, SPATH, WITHDRAWAL } from '../../../base/update-classes.js';
import { hourly, type Measure } from './measure.js';
import { EXPLORED_AT, EXPLORED_PATHS, EXPLORING_SINCE } from './route-states.js';

/** A path that lasts this long, several advertisement intervals, was in use and not just tried. */
const SETTLED = 3 * MINUTE;

const [WITHDRAWALS, EXPLORED, PATHS, SECONDS, LONGEST] = [0, 1, 2, 3, 4];
const COLUMNS = ['withdrawals', 'explored', 'paths', 'seconds', 'longest_seconds'];

/** Path exploration: a run of path changes that ends in a withdrawal (Wang 2004, §4.4.4.3). */
const runs = hourly('exploration', COLUMNS, ({ log, from, to, routeStates }, counts) => {
  for (let i = from; i < to; i++) {
    const updateClass = log.classOf(i);
    if (updateClass === DUPLICATE || updateClass === SPATH) continue;
    const row = log.stateRow(i);
    const time = log.time(i);
    const paths = time - routeStates.get(row, EXPLORED_AT) <= SETTLED ? routeStates.get(row, EXPLORED_PATHS) : 0;
    if (updateClass === DPATH) {
      if (paths === 0) routeStates.set(row, EXPLORING_SINCE, time);
      routeStates.set(row, EXPLORED_AT, time);
    } else if (updateClass === WITHDRAWAL) {
      counts[WITHDRAWALS]++;
      if (paths > 0) {
        const seconds = time - routeStates.get(row, EXPLORING_SINCE);
        counts[EXPLORED]++;
        counts[PATHS] += paths;
        counts[SECONDS] += seconds;
        counts[LONGEST] = Math.max(counts[LONGEST], seconds);
      }
    }
    routeStates.set(row, EXPLORED_PATHS, updateClass === DPATH ? paths + 1 : 0);
  }
});

/** A reset ends every run. One that is inferred does so through its table exchanges, which are neither path nor end. */
export const exploration: Measure = { ...runs, sessionChanged: (routeStates) => routeStates.clear(EXPLORED_PATHS) };
