/**
 * A small SQLite file beside the database, for what a kill must not undo: the alerts and the live filter. The
 * database itself goes back to its last checkpoint, and a checkpoint takes too long to make one for each alert.
 */
import { createRequire } from 'node:module';
import type Sqlite from 'better-sqlite3';
import { BgptraceError } from '../../base/errors.js';
import type { SavedState } from '../../features/path-filter/live/saved-state.js';
import { explainStoreError } from '../../store/database.js';

/** "BGPM". */
const APPLICATION_ID = 0x4247504d;
const VERSION = 1;
const SCHEMA = `
  CREATE TABLE state (section TEXT, key TEXT, value TEXT NOT NULL, PRIMARY KEY (section, key)) WITHOUT ROWID;
  CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, body TEXT NOT NULL);
  CREATE INDEX outbox_by_destination ON outbox (destination, id);
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${VERSION};`;

export type AlertDestination = 'output' | 'webhook';

export interface Letter {
  id: number;
  body: string;
}

export class Journal implements SavedState {
  readonly path: string;
  private readonly db: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement>();

  /** Holds the file's lock until it is closed, which keeps a second monitor out. */
  constructor(database: string) {
    this.path = `${database}.monitor`;
    const Connection: typeof Sqlite = createRequire(import.meta.url)('better-sqlite3');
    let db: Sqlite.Database | undefined;
    try {
      db = new Connection(this.path, { timeout: 0 });
      this.db = db;
      this.prepareFile();
    } catch (error) {
      db?.close();
      throw explainStoreError(this.path, error);
    }
  }

  load<T>(section: string): [string, T][] {
    const rows = this.sql('SELECT key, value FROM state WHERE section = ?').raw().all(section) as string[][];
    return rows.map(([key, value]) => [key, JSON.parse(value)]);
  }

  put(section: string, key: string, value: unknown): void {
    if (value === undefined) this.sql('DELETE FROM state WHERE section = ? AND key = ?').run(section, key);
    else this.sql('INSERT OR REPLACE INTO state VALUES (?, ?, ?)').run(section, key, JSON.stringify(value));
  }

  /** All that `write` does is on the disk when this returns, or none of it is. */
  atomically(write: () => void): void {
    this.db.transaction(write)();
  }

  post(destination: AlertDestination, body: string): void {
    this.sql('INSERT INTO outbox VALUES (NULL, ?, ?)').run(destination, body);
  }

  oldest(destination: AlertDestination): Letter | undefined {
    const sql = 'SELECT id, body FROM outbox WHERE destination = ? ORDER BY id LIMIT 1';
    return this.sql(sql).get(destination) as Letter | undefined;
  }

  waiting(destination: AlertDestination): number {
    return this.sql('SELECT count(*) FROM outbox WHERE destination = ?').pluck().get(destination) as number;
  }

  remove({ id }: Letter): void {
    this.sql('DELETE FROM outbox WHERE id = ?').run(id);
  }

  /** Drops all but the newest letters, and says how many went. */
  trim(destination: AlertDestination, keep: number): number {
    const older = 'SELECT id FROM outbox WHERE destination = ? ORDER BY id DESC LIMIT -1 OFFSET ?';
    return this.sql(`DELETE FROM outbox WHERE id IN (${older})`).run(destination, keep).changes;
  }

  close(): void {
    this.db.close();
  }

  private prepareFile(): void {
    const { db } = this;
    db.pragma('locking_mode = EXCLUSIVE');
    const isEmpty = db.pragma('page_count', { simple: true }) === 0;
    if (isEmpty) db.exec(`BEGIN; ${SCHEMA} COMMIT`);
    const [id, version] = ['application_id', 'user_version'].map((name) => db.pragma(name, { simple: true }));
    if (id !== APPLICATION_ID || version !== VERSION) {
      const message = `${this.path} was not written by this version of bgptrace monitor, and was left untouched; name another --db`;
      throw new BgptraceError(message, { code: 'bad_database' });
    }
    db.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT');
  }

  private sql(text: string): Sqlite.Statement {
    const statement = this.statements.get(text) ?? this.db.prepare(text);
    this.statements.set(text, statement);
    return statement;
  }
}
