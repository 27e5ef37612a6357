import { createHash } from 'node:crypto';
import type { Database } from '../../../store/database.js';
import type { SettingCells, TargetRow } from '../views/totals.js';

export type RunFacts = SettingCells & {
  start: number;
  end: number;
  peers: number;
  verifier_file: string | null;
  seed: number;
};

export interface Run {
  facts: RunFacts;
  results: TargetRow[];
}

function insert(db: Database, table: string, row: object): number | undefined {
  const columns = Object.keys(row);
  const values = columns.map((column) => `@${column}`);
  return db
    .prepare<object, number>(
      `INSERT INTO ${table} (${columns}) VALUES (${values}) ON CONFLICT DO NOTHING RETURNING rowid`,
    )
    .pluck()
    .get(row);
}

/** A run that is stored already, with the same results, is passed over. */
export function storeRuns(db: Database, runs: Run[]): void {
  db.transaction(() => {
    for (const run of runs) {
      const digest = createHash('sha256').update(JSON.stringify(run)).digest('hex');
      const id = insert(db, 'replay_runs', { digest, ...run.facts });
      if (id !== undefined) for (const row of run.results) insert(db, 'replay_results', { run_id: id, ...row });
    }
  }).immediate();
}

/** Each stored run, with its totals over all its targets. */
export function readRuns(db: Database): { columns: string[]; rows: Record<string, string | number | null>[] } {
  const runs = db.prepare<[], Record<string, string | number | null>>(
    `SELECT run_id, strftime('%Y-%m-%dT%H:%M:%SZ', start, 'unixepoch') AS start,
       strftime('%Y-%m-%dT%H:%M:%SZ', end, 'unixepoch') AS end,
       period_seconds, admit_after_seconds, min_usage, alpha, reverify, verifier, verifier_file, seed,
       count(*) AS targets, peers, sum(seeded) AS seeded, sum(accepted) AS accepted, sum(rejected) AS rejected,
       sum(observed_seconds) AS observed_seconds, sum(reachable_seconds) AS reachable_seconds,
       sum(reachable_filtered_seconds) AS reachable_filtered_seconds
     FROM replay_runs JOIN replay_results ON run_id = id GROUP BY run_id ORDER BY run_id`,
  );
  return { columns: runs.columns().map(({ name }) => name), rows: runs.all() };
}
