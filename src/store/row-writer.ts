import type Sqlite from 'better-sqlite3';
import type { Database } from './database.js';

export type Value = number | string | Uint8Array | null;
export type Row = Record<string, Value>;

/** A row of another table that belongs to a row, and holds its id in `idColumn`. */
export interface RowDetail {
  table: string;
  idColumn: string;
  row: Row;
}

/** Crossing into SQLite costs more than inserting a row, so many rows go in one statement. */
export const ROWS_AT_ONCE = 64;

/** Inserts the rows of one run's results. */
export class RowWriter {
  /** What the column `provisional` gets. */
  private provisional = 0;
  /** By table, the rows that do not yet fill a statement. */
  private readonly waiting = new Map<string, { columns: string[]; values: Value[] }>();
  private readonly statements = new Map<string, Sqlite.Statement>();
  /** From `hold` to `release`, the writes that wait. */
  private held: (() => void)[] | undefined;
  private lastPeerId: number;

  constructor(private readonly db: Database) {
    this.lastPeerId = db.prepare<[], number | null>('SELECT max(id) FROM peers').pluck().get() ?? 0;
  }

  /** Returns its id in the table `peers`. */
  addPeer(collectorId: number, ip: string, asn: number): number {
    const id = ++this.lastPeerId;
    const sql = 'INSERT INTO peers (id, collector_id, ip, asn) VALUES (?, ?, ?, ?)';
    this.write(() => this.db.prepare(sql).run(id, collectorId, ip, asn));
    return id;
  }

  /** All rows of a table must have the same columns. A row may wait until `flush`. */
  add(table: string, row: Row, detail?: RowDetail): void {
    this.write(() => {
      if (!detail) return this.addSoon(table, row);
      const id = this.insert(table, Object.keys(row), Object.values(row));
      const detailRow = { ...detail.row, [detail.idColumn]: id };
      this.insert(detail.table, Object.keys(detailRow), Object.values(detailRow));
    });
  }

  flush(): void {
    for (const [table, { columns, values }] of this.waiting)
      if (values.length > 0) this.insert(table, columns, values.splice(0));
  }

  /** The rows that `work` adds are provisional. */
  provisionally(work: () => void): void {
    this.flush();
    this.provisional = 1;
    work();
    this.flush();
    this.provisional = 0;
  }

  /** Keeps the rows from here on out of the database, since they are not to be in the next commit. */
  hold(): void {
    this.held = [];
  }

  release(): void {
    const { held = [] } = this;
    this.held = undefined;
    for (const write of held) write();
  }

  /** Takes back one collector's provisional rows, from every table but some. Rows that refer to them follow. */
  removeProvisional(collectorId: number, except: readonly string[] = []): void {
    const tables = this.db
      .prepare<[], { name: string; byPeer: number }>(
        `SELECT name, EXISTS (SELECT 1 FROM pragma_table_info(t.name) WHERE name = 'peer_id') AS byPeer
         FROM sqlite_schema AS t
         WHERE type = 'table' AND EXISTS (SELECT 1 FROM pragma_table_info(t.name) WHERE name = 'provisional')`,
      )
      .all();
    for (const { name, byPeer } of tables.filter((table) => !except.includes(table.name))) {
      const owner = byPeer ? 'peer_id IN (SELECT id FROM peers WHERE collector_id = ?)' : 'collector_id = ?';
      this.db.prepare(`DELETE FROM ${name} WHERE provisional AND ${owner}`).run(collectorId);
    }
  }

  private write(work: () => void): void {
    if (this.held) this.held.push(work);
    else work();
  }

  private addSoon(table: string, row: Row): void {
    const waiting = this.waiting.get(table) ?? { columns: Object.keys(row), values: [] };
    this.waiting.set(table, waiting);
    const { columns, values } = waiting;
    for (const column of columns) values.push(row[column]);
    if (values.length === ROWS_AT_ONCE * columns.length) this.insert(table, columns, values.splice(0));
  }

  /** Returns the id of the last row. */
  private insert(table: string, columns: readonly string[], values: Value[]): number {
    const rows = values.length / columns.length;
    const row = `(${'?, '.repeat(columns.length)}${this.provisional})`;
    const key = `${table} ${columns} ${rows} ${this.provisional}`;
    let statement = this.statements.get(key);
    if (!statement) {
      statement = this.db.prepare(
        `INSERT INTO ${table} (${columns.join(', ')}, provisional) VALUES ${Array(rows).fill(row).join(', ')}`,
      );
      this.statements.set(key, statement);
    }
    return Number(statement.run(...values).lastInsertRowid);
  }
}
