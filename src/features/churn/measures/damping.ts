import { MINUTE } from '../../../base/time.js';
import { DPATH, SPATH, TABLE_EXCHANGE, WITHDRAWAL } from '../../../base/update-classes.js';
import { hourly } from './measure.js';
import { PENALTY, PENALTY_AT } from './route-states.js';

// Cisco's default values for RFC 2439, and beside its threshold the higher one of RFC 7196.
const WITHDRAWAL_PENALTY = 1000;
const CHANGE_PENALTY = 500;
const HALF_LIFE = 15 * MINUTE;
const REUSE = 750;
/** The penalty that decays to REUSE in the longest suppression, 60 minutes. RFC 7196 §6 has routers allow 50,000, for higher thresholds. */
const CEILING = 12_000;
const THRESHOLDS = [2000, 6000];

/** A route's word holds its penalty in steps of 1/SCALE, above a bit for each threshold at which it is suppressed. */
const SCALE = 1 << 14;
const DECAY = Float64Array.from({ length: HALF_LIFE }, (_, seconds) => 2 ** (-seconds / HALF_LIFE));

const COLUMNS = ['updates', 'suppressed_rfc2439', 'suppressed_rfc7196', 'suppressions_rfc2439', 'suppressions_rfc7196'];
const [UPDATES, SUPPRESSED, SUPPRESSIONS] = [0, 1, 3];

/** What route flap damping at the collector would have held back (RFC 2439; Wang 2004, §4.5.3). */
export const damping = hourly('damping', COLUMNS, ({ log, from, to, routeStates }, counts) => {
  for (let i = from; i < to; i++) {
    const updateClass = log.classOf(i);
    if (updateClass === TABLE_EXCHANGE) continue;
    counts[UPDATES]++;
    const row = log.stateRow(i);
    const word = routeStates.get(row, PENALTY);
    const added =
      updateClass === WITHDRAWAL
        ? WITHDRAWAL_PENALTY
        : updateClass === DPATH || updateClass === SPATH
          ? CHANGE_PENALTY
          : 0;
    if (word === 0 && added === 0) continue;
    const elapsed = Math.min(log.time(i) - routeStates.get(row, PENALTY_AT), 30 * HALF_LIFE) | 0;
    const decayed = (((word >>> 2) >>> ((elapsed / HALF_LIFE) | 0)) * DECAY[elapsed % HALF_LIFE]) / SCALE;
    const penalty = Math.min(decayed + added, CEILING);
    let suppressed = decayed < REUSE ? 0 : word & 3;
    for (let k = 0; k < THRESHOLDS.length; k++) {
      if (suppressed & (1 << k)) counts[SUPPRESSED + k]++;
      else if (penalty > THRESHOLDS[k]) {
        suppressed |= 1 << k;
        counts[SUPPRESSIONS + k]++;
      }
    }
    routeStates.set(row, PENALTY, ((penalty * SCALE) << 2) | suppressed);
    routeStates.set(row, PENALTY_AT, log.time(i));
  }
});
