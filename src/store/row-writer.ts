import type Sqlite from 'better-sqlite3';
import type { Database } from './database.js';

export type Value = number | string | Uint8Array | null;

/** Crossing into SQLite costs more than inserting a row, so many rows go in one statement. */
const ROWS_AT_ONCE = 64;

/** Inserts rows of results, marking them provisional or not. */
export class RowWriter {
  private provisional = false;
  /** By table, the rows that `addSoon` holds back. */
  private readonly waiting = new Map<string, { columns: string[]; values: Value[] }>();
  private readonly statements = new Map<string, Sqlite.Statement>();

  constructor(private readonly db: Database) {}

  add(table: string, row: Record<string, Value>): number {
    return Number(this.statement(table, Object.keys(row), 1).run(Object.values(row)).lastInsertRowid);
  }

  /** For rows whose id nothing needs. All rows of a table must have the same columns. Call `flush` at the end. */
  addSoon(table: string, row: Record<string, Value>): void {
    const waiting = this.waiting.get(table) ?? { columns: Object.keys(row), values: [] };
    this.waiting.set(table, waiting);
    const { columns, values } = waiting;
    for (const column of columns) values.push(row[column]);
    if (values.length === ROWS_AT_ONCE * columns.length) this.insert(table, columns, values.splice(0));
  }

  /** Many rows of one collector. `next` writes a row's values from `at` on, until it returns false. */
  addAll(
    table: string,
    collectorId: number,
    own: readonly string[],
    next: (values: Value[], at: number) => boolean,
  ): void {
    const columns = ['collector_id', ...own];
    const values = new Array<Value>(ROWS_AT_ONCE * columns.length).fill(collectorId);
    let rows = 0;
    while (next(values, rows * columns.length + 1)) {
      if (++rows < ROWS_AT_ONCE) continue;
      this.insert(table, columns, values);
      rows = 0;
    }
    this.insert(table, columns, values.slice(0, rows * columns.length));
  }

  flush(): void {
    for (const [table, { columns, values }] of this.waiting) this.insert(table, columns, values.splice(0));
  }

  /** The rows from here on are provisional. */
  beginProvisional(): void {
    this.flush();
    this.statements.clear();
    this.provisional = true;
  }

  /** Takes back one collector's provisional rows, from every table that has such. Rows that refer to them follow. */
  removeProvisional(collectorId: number): void {
    const tables = this.db
      .prepare<[], { name: string; byPeer: number }>(
        `SELECT name, EXISTS (SELECT 1 FROM pragma_table_info(t.name) WHERE name = 'peer_id') AS byPeer
         FROM sqlite_schema AS t
         WHERE type = 'table' AND EXISTS (SELECT 1 FROM pragma_table_info(t.name) WHERE name = 'provisional')`,
      )
      .all();
    for (const { name, byPeer } of tables) {
      const owner = byPeer ? 'peer_id IN (SELECT id FROM peers WHERE collector_id = ?)' : 'collector_id = ?';
      this.db.prepare(`DELETE FROM ${name} WHERE provisional AND ${owner}`).run(collectorId);
    }
  }

  private insert(table: string, columns: readonly string[], values: Value[]): void {
    if (values.length > 0) this.statement(table, columns, values.length / columns.length).run(...values);
  }

  private statement(table: string, columns: readonly string[], rows: number): Sqlite.Statement {
    const key = `${table} ${columns} ${rows}`;
    let statement = this.statements.get(key);
    if (!statement) {
      const row = `(${'?, '.repeat(columns.length)}${Number(this.provisional)})`;
      statement = this.db.prepare(
        `INSERT INTO ${table} (${columns.join(', ')}, provisional) VALUES ${Array(rows).fill(row).join(', ')}`,
      );
      this.statements.set(key, statement);
    }
    return statement;
  }
}
