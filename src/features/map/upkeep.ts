import { DAY } from '../../base/time.js';
import type { UpkeepRules } from '../../store/upkeep-rules.js';
import type { Writer } from '../../store/writer.js';
import { REMEMBERED } from './normal.js';
import { forgetRelationships, storeRelationships } from './relationships/stored.js';
import { TABLES } from './tables.js';
import { sourceWarnings } from './watches.js';

/** Dropping reads all of the map, so a run does it once a day. This has the cut of its last time. */
const droppedAt = new WeakMap<Writer, number>();

export const mapUpkeep: UpkeepRules = {
  tidy({ db, warn }) {
    forgetRelationships(db);
    for (const warning of sourceWarnings(db)) warn(warning);
  },

  /** However short `keep` is, what is still normal stays. */
  dropBefore(writer, time, keep) {
    const cut = Math.min(time, time + keep - REMEMBERED);
    if (cut < (droppedAt.get(writer) ?? 0) + DAY) return;
    droppedAt.set(writer, cut);
    for (const table of TABLES) writer.db.prepare(`DELETE FROM ${table} WHERE until < ?`).run(cut);
  },

  conclude: ({ db }) => storeRelationships(db),
};
