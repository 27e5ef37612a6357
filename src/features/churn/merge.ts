import type { Database } from '../../store/database.js';
import type { MergeRules, Succession } from '../../store/merge-rules.js';

interface Conflict {
  id: number;
  key: string;
  end: number | null;
  carriers: string;
}

/** A conflict that is open at a cut goes on in the next shard's starting tables, or else ends there. */
function joinConflicts(db: Database, successions: Succession[]): void {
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
  for (const { collectorId: id, shards } of successions) {
    let open: Conflict[] = [];
    for (const [i, { start, loaded }] of shards.entries()) {
      if (i === 0) continue;
      const before = shards[i - 1];
      // Reversed, so that of two that begin in this time the first is kept.
      const starting = begun(id, before.end + 1, loaded).reverse();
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

export const churnMerging: MergeRules = {
  tables: {
    // These counts have no time, and a row for each prefix and shard would dwarf all the rest.
    prefix_counts: { summedBy: ['collector_id', 'family', 'prefix', 'origin_asn'] },
    origin_conflicts: { peerIdsIn: ['peers_by_origin'] },
  },
  mend: joinConflicts,
};
