import { setImmediate } from 'node:timers/promises';
import type Sqlite from 'better-sqlite3';
import { grown } from '../base/grow.js';
import type { Database } from './database.js';
import { ROWS_AT_ONCE, type Value } from './row-writer.js';

/** A live feed is read between so many rows, which take a few hundredths of a second. */
const ROWS_IN_TURN = 256 * ROWS_AT_ONCE;

/** The rows of a table of totals that have changed since the last checkpoint of this run. */
export interface Revision {
  table: string;
  columns: readonly string[];
  /** The table's key is the collector and some of these columns. Its rows then outlast a run, and are not provisional. */
  isKeyed?: boolean;
  /** Each row has a small number, which is its own for the whole run. */
  rows: Int32Array;
  /** Writes a row's values from `at` on. It is called later, and must give them as they were at the checkpoint. */
  fill(row: number, values: Value[], at: number): void;
}

/**
 * One collector's rows in a table whose totals keep growing, so that they are provisional for good. A run's first
 * checkpoint writes them all, and the later ones only those that changed. No other writer can move a row meanwhile.
 */
export class RunningTotals {
  /** By a row's number, its rowid; 0 if it has not been written. */
  private rowIds: Int32Array = new Int32Array(0);

  constructor(
    private readonly db: Database,
    private readonly collectorId: number,
  ) {}

  async write({ table, columns: own, rows, fill, isKeyed }: Revision): Promise<void> {
    const { db, collectorId } = this;
    const columns = isKeyed ? own : ['rowid', ...own];
    const fixed = isKeyed ? { collector_id: collectorId } : { collector_id: collectorId, provisional: 1 };
    const statementFor = (count: number): Sqlite.Statement => {
      const all = Array(count).fill(`(${'?, '.repeat(columns.length)}${Object.values(fixed)})`);
      return db.prepare(`REPLACE INTO ${table} (${[...columns, ...Object.keys(fixed)]}) VALUES ${all}`);
    };
    const full = statementFor(ROWS_AT_ONCE);
    const values = new Array<Value>(ROWS_AT_ONCE * columns.length).fill(null);
    let lastId = isKeyed ? 0 : (db.prepare<[], number | null>(`SELECT max(rowid) FROM ${table}`).pluck().get() ?? 0);
    for (let first = 0; first < rows.length; first += ROWS_AT_ONCE) {
      const count = Math.min(ROWS_AT_ONCE, rows.length - first);
      for (let i = 0; i < count; i++) {
        const row = rows[first + i];
        let at = i * columns.length;
        if (!isKeyed) {
          this.rowIds = grown(this.rowIds, row + 1);
          this.rowIds[row] ||= ++lastId;
          values[at++] = this.rowIds[row];
        }
        fill(row, values, at);
      }
      if (count === ROWS_AT_ONCE) full.run(...values);
      else statementFor(count).run(...values.slice(0, count * columns.length));
      if ((first + ROWS_AT_ONCE) % ROWS_IN_TURN === 0) await setImmediate();
    }
  }
}
