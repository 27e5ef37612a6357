import { floorTo, MINUTE } from '../../../base/time.js';
import { CLASS_NAMES } from '../../../base/update-classes.js';
import type { ResultRow } from '../../../engine/feature.js';
import { FAMILY_NAMES } from '../../../formats/bgp/family.js';
import type { Emit, Measure } from './measure.js';

type State = {
  minute: number;
  /** By family, then class. */
  counts: Int32Array;
};

const CLASSES = CLASS_NAMES.length;

function finish({ minute, counts }: State, emit: Emit): void {
  for (let family = 0, at = 0; at < counts.length; family++, at += CLASSES) {
    let total = 0;
    for (let i = 0; i < CLASSES; i++) total += counts[at + i];
    if (total === 0) continue;
    const row: ResultRow = { minute, family: FAMILY_NAMES[family] };
    for (let i = 0; i < CLASSES; i++) row[CLASS_NAMES[i]] = counts[at + i];
    emit('update_counts', row);
  }
  counts.fill(0);
}

/** Updates by family, minute and class. */
export const classCounts: Measure<State> = {
  name: 'update_counts',
  start: () => ({ minute: 0, counts: new Int32Array(FAMILY_NAMES.length * CLASSES) }),
  add(state, { log, from, to, counted }, emit) {
    if (!counted) return;
    const { counts } = state;
    for (let i = from; i < to; ) {
      const minute = floorTo(log.time(i), MINUTE);
      if (minute !== state.minute) finish(state, emit);
      state.minute = minute;
      const end = Math.min(to, log.indexAt(minute + MINUTE, i));
      for (; i < end; i++) counts[log.family(i) * CLASSES + log.classOf(i)]++;
    }
  },
  finish,
};
