import { existsSync } from 'node:fs';
import { BgptraceError } from '../base/errors.js';
import { realFile } from './companions.js';
import type { Database } from './sqlite.js';

/** Another writer is a run that may last for hours, so waiting for it is of little use. */
export const WRITER_WAIT_MS = 1000;
/** The log cannot be switched on while a report is being read. */
const READER_WAIT_MS = 30_000;

/** For a reader: the last run has not put the log away. Asking for the lock would tell more, but could disturb that run. */
export const isLeftOpen = (db: Database): boolean => db.pragma('main.journal_mode', { simple: true }) === 'wal';

/** Ask before opening the database, since a reader of one that was left open makes a log too. */
export const seemsInUse = (path: string): boolean => existsSync(`${realFile(path)}-wal`);

/**
 * Keeps a write transaction open for the length of a run. That shuts out a second writer, lets rows be
 * written at any time, and makes a kill undo exactly what came after the last commit. The write-ahead
 * log lets reports be read meanwhile.
 */
export class WriterLock {
  private readonly dataVersion: unknown;

  constructor(private readonly db: Database) {
    db.pragma(`busy_timeout = ${READER_WAIT_MS}`);
    db.pragma('journal_mode = WAL');
    db.exec(`PRAGMA busy_timeout = ${WRITER_WAIT_MS}; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 0`);
    db.exec('BEGIN IMMEDIATE');
    this.dataVersion = db.pragma('data_version', { simple: true });
  }

  /** Empties the log into the file unless a reader is in the way, so that after a kill the file alone is whole. */
  commit(): void {
    this.db.exec('COMMIT; PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
    this.db.exec(`PRAGMA busy_timeout = ${WRITER_WAIT_MS}; BEGIN IMMEDIATE`);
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
