/** The cuts between shards, and the files that they run through. */

import { BgptraceError } from '../../base/errors.js';
import { MINUTE } from '../../base/time.js';
import { storedCollector } from '../../store/collectors.js';
import type { Database } from '../../store/database.js';
import type { Succession } from '../../store/merge-rules.js';
import { removeOrphans } from './schema.js';
import type { ShardSeries } from './survey.js';

/** Every shard reads a file from its first byte, so the one that got furthest has all that the others found. */
export function keepInputsOnce(db: Database): void {
  db.exec(`DELETE FROM inputs WHERE id IN (
      SELECT id FROM (
        SELECT id, row_number() OVER (
          PARTITION BY collector_id, kind, iif(kind IN ('rib', 'updates'), fingerprint, name)
          ORDER BY stopped_at DESC NULLS FIRST, records DESC, name
        ) AS place FROM inputs
      ) WHERE place > 1
    )`);
  removeOrphans(db, 'inputs');
  // Text may name several collectors in one file; MRT names none.
  const twice = db
    .prepare<[], { file: string; one: string; other: string }>(
      `SELECT min(inputs.name) AS file, min(collectors.name) AS one, max(collectors.name) AS other
       FROM inputs JOIN collectors ON collectors.id = collector_id
       WHERE kind = 'updates' AND format = 'mrt' GROUP BY fingerprint HAVING count(*) > 1`,
    )
    .get();
  if (!twice) return;
  throw new BgptraceError(
    `the shards overlap: ${twice.file} was analysed both as ${twice.one} and as ${twice.other}; ` +
      'leave one out, or give both the same --collector',
    { code: 'refused_input' },
  );
}

/** When a shard had its starting tables. A dump's name drops the seconds, so it may be stamped just after the cut. */
function loadedAt(db: Database, collector: string, start: number): number {
  const sql = `SELECT min(first_time) FROM inputs JOIN collectors ON collectors.id = collector_id
    WHERE collectors.name = ? AND kind = 'rib' AND first_time >= ? AND first_time < ?`;
  return (
    db
      .prepare<unknown[], number | null>(sql)
      .pluck()
      .get(collector, start, start + MINUTE) ?? start
  );
}

export function successionsOf(db: Database, stretches: ShardSeries[]): Succession[] {
  return stretches.map((stretch) => ({
    collectorId: storedCollector(db, stretch[0].collector).id,
    shards: stretch.map(({ collector, start, end }) => ({ start, end, loaded: loadedAt(db, collector, start) })),
  }));
}
