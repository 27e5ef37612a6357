import { BgptraceError } from '../base/errors.js';
import type { Database } from './database.js';

/**
 * Keeps a write transaction open for the length of a run. That shuts out a second writer, lets rows be
 * written at any time, and makes a kill undo exactly what came after the last commit. The write-ahead
 * log lets reports be read meanwhile.
 */
export class WriterLock {
  private readonly dataVersion: unknown;

  constructor(private readonly db: Database) {
    db.pragma('busy_timeout = 1000');
    db.pragma('journal_mode = WAL');
    db.pragma('synchronous = FULL');
    db.exec('BEGIN IMMEDIATE');
    this.dataVersion = db.pragma('data_version', { simple: true });
  }

  commit(): void {
    this.db.exec('COMMIT; BEGIN IMMEDIATE');
    if (this.db.pragma('data_version', { simple: true }) !== this.dataVersion) {
      throw new BgptraceError(`${this.db.name} was changed by another writer; run the same command again to resume`, {
        code: 'database_busy',
      });
    }
  }

  /** Undoes what is not committed, and leaves the database as one file unless someone is reading it. */
  release(): void {
    if (this.db.inTransaction) this.db.exec('ROLLBACK');
    this.db.pragma('busy_timeout = 0');
    try {
      this.db.pragma('journal_mode = DELETE');
    } catch {
      // A reader or a full disk stands in the way. The database is whole in either mode.
    }
  }
}
