import { createHash } from 'node:crypto';
import type { RowOf } from '../../../output/columns.js';
import type { Database } from '../../../store/database.js';
import { type ReplayRow, type RUN_COLUMNS, type SettingCells, VIEWS } from '../views/columns.js';

export type RunFacts = SettingCells & {
  start: number;
  end: number;
  peers: number;
  verifier_file: string | null;
  seed: number;
};

export interface ReplayRun {
  facts: RunFacts;
  results: ReplayRow<'targets'>[];
}

/** Gives the row's id, or undefined if it is there already. */
type Insert = (row: object) => number | undefined;

function inserter(db: Database, table: string, columns: string[]): Insert {
  const values = columns.map((column) => `@${column}`);
  const sql = `INSERT INTO ${table} (${columns}) VALUES (${values}) ON CONFLICT DO NOTHING RETURNING rowid`;
  const statement = db.prepare<object, number>(sql).pluck();
  return (row) => statement.get(row);
}

/** A run that is stored already, with the same results, only becomes the latest. */
export function storeRuns(db: Database, runs: ReplayRun[]): void {
  const addResult = inserter(db, 'replay_results', ['run_id', ...Object.keys(VIEWS.targets.columns)]);
  const makeLatest = db.prepare(
    'UPDATE replay_runs SET recency = (SELECT max(recency) + 1 FROM replay_runs) WHERE digest = ?',
  );
  db.transaction(() => {
    for (const run of runs) {
      const digest = createHash('sha256').update(JSON.stringify(run)).digest('hex');
      const id = inserter(db, 'replay_runs', ['digest', ...Object.keys(run.facts)])({ digest, ...run.facts });
      if (id !== undefined) for (const row of run.results) addResult({ run_id: id, ...row });
      makeLatest.run(digest);
    }
  }).immediate();
}

/** Each stored run, with its totals over all its targets. */
export function readRuns(db: Database): RowOf<typeof RUN_COLUMNS>[] {
  const runs = db.prepare<[], RowOf<typeof RUN_COLUMNS>>(
    `SELECT run_id, strftime('%Y-%m-%dT%H:%M:%SZ', start, 'unixepoch') AS start,
       strftime('%Y-%m-%dT%H:%M:%SZ', end, 'unixepoch') AS end,
       period_seconds, admit_after_seconds, min_usage, alpha, reverify, verifier, verifier_file, seed,
       count(*) AS targets, peers, sum(seeded) AS seeded, sum(accepted) AS accepted, sum(rejected) AS rejected,
       sum(observed_seconds) AS observed_seconds, sum(reachable_seconds) AS reachable_seconds,
       sum(reachable_filtered_seconds) AS reachable_filtered_seconds
     FROM replay_runs JOIN replay_results ON run_id = id GROUP BY run_id ORDER BY run_id`,
  );
  return runs.all();
}

export type StoredRun = RunFacts & { id: number; targets: string[] };

/** The run with this id, or else the one that was asked for last. */
export function findRun(db: Database, id?: number): StoredRun | undefined {
  const run = db
    .prepare<[number | null], RunFacts & { id: number }>(
      'SELECT * FROM replay_runs WHERE id = coalesce(?, id) ORDER BY recency DESC',
    )
    .get(id ?? null);
  const targets = db.prepare<[number], string>('SELECT target FROM replay_results WHERE run_id = ? ORDER BY rowid');
  return run && { ...run, targets: targets.pluck().all(run.id) };
}
