import { DAY } from '../../../base/time.js';
import { DPATH } from '../../../base/update-classes.js';
import type { Emit, Measure } from './measure.js';
import { DAILY_DPATHS } from './route-states.js';

/** From this many path changes in a day, a prefix is highly unstable. */
const LAST_BIN = 10;

type State = {
  /** Days since the epoch. */
  day: number;
  /** Prefixes by how many path changes they have had that day. */
  prefixes: Int32Array;
  dpaths: number;
};

function finish(state: State, emit: Emit): void {
  let rest = state.dpaths;
  for (let bin = 1; bin <= LAST_BIN; bin++) {
    const prefixes = state.prefixes[bin];
    const dpaths = bin < LAST_BIN ? prefixes * bin : rest;
    rest -= dpaths;
    if (prefixes > 0) emit('daily_dpaths', { day: state.day * DAY, bin, prefixes, dpaths });
  }
  state.prefixes.fill(0);
  state.dpaths = 0;
}

/** The distribution of each day's DPATH updates over prefixes (Wang 2004, §4.4.4.2). */
export const dailyDpaths: Measure<State> = {
  name: 'daily_dpaths',
  start: () => ({ day: 0, prefixes: new Int32Array(LAST_BIN + 1), dpaths: 0 }),
  add(state, { log, from, to, counted, routeStates }, emit) {
    if (!counted) return;
    const day = Math.floor(log.time(from) / DAY);
    if (day !== state.day) finish(state, emit);
    state.day = day;
    for (let i = from; i < to; i++) {
      if (log.classOf(i) !== DPATH) continue;
      state.dpaths++;
      // A route's word is the day and, in four bits, its bin.
      const word = routeStates.get(log.stateRow(i), DAILY_DPATHS);
      const bin = word >> 4 === day ? word & 15 : 0;
      if (bin === LAST_BIN) continue;
      state.prefixes[bin]--;
      state.prefixes[bin + 1]++;
      routeStates.set(log.stateRow(i), DAILY_DPATHS, (day << 4) | (bin + 1));
    }
  },
  finish,
};
