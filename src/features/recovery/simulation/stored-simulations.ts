import type { Database } from '../../../store/database.js';
import type { SimulationRow } from './simulate.js';

/** A row of the table `simulations`. */
export type SimulationSetup = {
  version: string;
  inputs: string;
  collector: string;
  peer_ip: string;
  peer_asn: number;
  table_time: number;
  outage_start: number | null;
  table_known: number;
  routes: number;
  table_packed_bytes: number;
  table_unpacked_bytes: number;
  runs: number;
  seed: number;
  salt_rounds: number;
  attribute_hash: number;
  digest_bytes: number;
  tree_branches: number;
  tree_depth: number;
};

export interface RecoverySimulation {
  setup: SimulationSetup;
  rows: SimulationRow[];
}

/** Returns the simulation's id. */
export function storeSimulation(db: Database, { setup, rows }: RecoverySimulation): number {
  const insert = (table: string, row: object): number => {
    const columns = Object.keys(row);
    const sql = `INSERT INTO ${table} (${columns.join(', ')}) VALUES (${columns.map(() => '?').join(', ')})`;
    return Number(db.prepare(sql).run(Object.values(row)).lastInsertRowid);
  };
  return db.transaction(() => {
    const id = insert('simulations', setup);
    for (const row of rows) insert('simulation_results', { simulation_id: id, ...row });
    return id;
  })();
}

/** Oldest first. */
export function storedSimulations(db: Database): (RecoverySimulation & { id: number })[] {
  const results = db.prepare<[number], SimulationRow>(
    'SELECT * FROM simulation_results WHERE simulation_id = ? ORDER BY rowid',
  );
  return db
    .prepare<[], SimulationSetup & { id: number }>('SELECT * FROM simulations ORDER BY id')
    .all()
    .map(({ id, ...setup }) => ({ id, setup, rows: results.all(id) }));
}
