/**
 * A small SQLite file beside the database, for what a kill must not undo: the alerts and the live filter. The
 * database itself goes back to its last checkpoint, and a checkpoint takes too long to make one for each alert.
 */
import type Sqlite from 'better-sqlite3';
import { openJournalFile } from '../../store/journal-file.js';
import type { SavedState } from '../../store/saved-state.js';

/** The name of an outbox: `output`, `webhook`, or one that the notifier chose. */
export type AlertDestination = string;

export interface Letter {
  id: number;
  body: string;
}

export class Journal implements SavedState {
  private readonly db: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement>();

  constructor(database: string, warn?: (message: string) => void) {
    this.db = openJournalFile(database, warn);
  }

  load<T>(section: string): [string, T][] {
    const rows = this.sql('SELECT key, value FROM state WHERE section = ?').raw().all(section) as string[][];
    return rows.map(([key, value]) => [key, JSON.parse(value)]);
  }

  put(section: string, key: string, value: unknown): void {
    if (value === undefined) this.sql('DELETE FROM state WHERE section = ? AND key = ?').run(section, key);
    else this.sql('INSERT OR REPLACE INTO state VALUES (?, ?, ?)').run(section, key, JSON.stringify(value));
  }

  /** Drops all of a section but the keys that sort last. */
  keepLast(section: string, count: number): void {
    const first = 'SELECT key FROM state WHERE section = @section ORDER BY key DESC LIMIT 1 OFFSET @count';
    this.sql(`DELETE FROM state WHERE section = @section AND key <= (${first})`).run({ section, count });
  }

  /** All that `write` does is on the disk when this returns, or none of it is. */
  atomically<T>(write: () => T): T {
    return this.db.transaction(write)();
  }

  post(destination: AlertDestination, body: string): void {
    this.sql('INSERT INTO outbox VALUES (NULL, ?, ?)').run(destination, body);
  }

  oldest(destination: AlertDestination): Letter | undefined {
    const sql = 'SELECT id, body FROM outbox WHERE destination = ? ORDER BY id LIMIT 1';
    return this.sql(sql).get(destination) as Letter | undefined;
  }

  lettersAfter(destination: AlertDestination, id: number): Letter[] {
    const sql = 'SELECT id, body FROM outbox WHERE destination = ? AND id > ? ORDER BY id';
    return this.sql(sql).all(destination, id) as Letter[];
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

  private sql(text: string): Sqlite.Statement {
    const statement = this.statements.get(text) ?? this.db.prepare(text);
    this.statements.set(text, statement);
    return statement;
  }
}
