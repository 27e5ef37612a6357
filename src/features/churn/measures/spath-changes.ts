import { SPATH } from '../../../base/update-classes.js';
import { attributesOf } from '../../../engine/tables/route-table.js';
import { changedParts, PARTS } from '../../../formats/bgp/attribute-set.js';
import { hourly } from './measure.js';

const [UPDATES, FIRST_PART] = [0, 1];

/** Which attributes changed in each SPATH (Wang 2004, §4.4.3). One update may change several. */
export const spathChanges = hourly('spath_changes', ['spath', ...PARTS], ({ track, log, from, to }, counts) => {
  let before = 0;
  let after = 0;
  let parts = 0;
  for (let i = from; i < to; i++) {
    if (log.classOf(i) !== SPATH) continue;
    if (log.before(i) !== before || log.after(i) !== after) {
      before = log.before(i);
      after = log.after(i);
      parts = changedParts(track.pool.words, attributesOf(before), after);
    }
    counts[UPDATES]++;
    for (let part = 0; parts >> part !== 0; part++) counts[FIRST_PART + part] += (parts >> part) & 1;
  }
});
