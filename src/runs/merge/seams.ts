/** Mending what a cut between two shards runs through: files, origin conflicts and lost sessions. */
import { BgptraceError } from '../../base/errors.js';
import { MINUTE } from '../../base/time.js';
import { storedCollector } from '../../store/collectors.js';
import type { Database } from '../../store/database.js';
import type { Stretch } from './survey.js';

interface Conflict {
  id: number;
  key: string;
  end: number | null;
  carriers: string;
}

/** Every shard reads a file from its first byte, so the one that got furthest has all that the others found. */
export function keepInputsOnce(db: Database): void {
  db.exec(`DELETE FROM inputs WHERE id IN (
      SELECT id FROM (
        SELECT id, row_number() OVER (
          PARTITION BY collector_id, kind, iif(kind IN ('rib', 'updates'), fingerprint, name)
          ORDER BY stopped_at DESC NULLS FIRST, records DESC, name
        ) AS place FROM inputs
      ) WHERE place > 1
    );
    DELETE FROM damage WHERE input_id NOT IN (SELECT id FROM inputs);
    DELETE FROM skipped WHERE input_id NOT IN (SELECT id FROM inputs)`);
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
    `the shards overlap: ${twice.file} was analysed both as ${twice.one} and as ${twice.other}; leave one out, or give both the same --collector`,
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

/** A conflict that is open at a cut goes on in the next shard's starting tables, or else ends there. */
export function joinConflicts(db: Database, stretches: Stretch[]): void {
  db.exec('CREATE INDEX merging_conflicts ON origin_conflicts (collector_id, start)');
  const select = (condition: string): ((...values: number[]) => Conflict[]) => {
    const statement = db.prepare<number[], Conflict>(
      `SELECT rowid AS id, family || ' ' || prefix AS key, end, peers_by_origin AS carriers FROM origin_conflicts
       WHERE collector_id = ? AND start BETWEEN ? AND ? AND ${condition} ORDER BY rowid`,
    );
    return (...values) => statement.all(...values);
  };
  const [begun, leftOpen] = [select('1'), select('end IS NULL')];
  const update = db.prepare('UPDATE origin_conflicts SET end = @end, peers_by_origin = @carriers WHERE rowid = @id');
  const remove = db.prepare('DELETE FROM origin_conflicts WHERE rowid = ?');
  for (const stretch of stretches) {
    const { id } = storedCollector(db, stretch[0].collector);
    let open: Conflict[] = [];
    for (const [i, { collector, start }] of stretch.entries()) {
      if (i === 0) continue;
      const before = stretch[i - 1];
      // Reversed, so that of two that begin in this time the first is kept.
      const starting = begun(id, before.end + 1, loadedAt(db, collector, start)).reverse();
      const sequels = new Map(starting.map((conflict) => [conflict.key, conflict]));
      const joined = [...open, ...leftOpen(id, before.start, before.end)].map((conflict) => {
        const sequel = sequels.get(conflict.key);
        if (!sequel) return { ...conflict, end: start };
        remove.run(sequel.id);
        return { ...conflict, end: sequel.end, carriers: unite(conflict.carriers, sequel.carriers) };
      });
      for (const conflict of joined) update.run(conflict);
      open = joined.filter(({ end }) => end === null);
    }
  }
  db.exec('DROP INDEX merging_conflicts');
}

function unite(one: string, other: string): string {
  const carriers: Record<string, number[]> = JSON.parse(one);
  for (const [origin, peers] of Object.entries<number[]>(JSON.parse(other)))
    carriers[origin] = [...new Set([...(carriers[origin] ?? []), ...peers])];
  return JSON.stringify(carriers);
}

/**
 * A replay stops observing a peer at a drop, until the transfer after it ends. If no shard saw that end, a
 * later shard's whole starting table shows that the peer is back.
 */
export function resumeSessions(db: Database, stretches: Stretch[]): void {
  db.exec(`CREATE INDEX merging_faults ON watched_events (peer_id, time) WHERE kind IN ('drop', 'resume');
    CREATE INDEX merging_tables ON watched_events (time) WHERE kind = 'complete'`);
  const resume = db.prepare(
    `INSERT INTO watched_events (peer_id, time, kind, path_id, provisional)
     SELECT DISTINCT peer_id, time, 'resume', 0, 0 FROM watched_events AS start JOIN named_peers USING (peer_id)
     WHERE kind = 'complete' AND time BETWEEN @start AND @loaded AND collector = @collector AND (
       SELECT kind = 'drop' AND time < @start FROM watched_events
       WHERE kind IN ('drop', 'resume') AND peer_id = start.peer_id AND time <= start.time ORDER BY time DESC, rowid DESC
     )`,
  );
  for (const { collector, start } of stretches.flat())
    resume.run({ collector, start, loaded: loadedAt(db, collector, start) });
  db.exec('DROP INDEX merging_faults; DROP INDEX merging_tables');
}
