import { pruneCheckpoints } from './checkpoint/files.js';
import { storedCheckpoints } from './collectors.js';
import { type Database, openDatabase } from './database.js';
import { pruneHistory } from './segments.js';
import { WriterLock } from './writer-lock.js';

/** A database and its companions, held for the length of a run. It is made if there is none. Close it when done. */
export class Writer {
  readonly db: Database;
  private readonly lock: WriterLock;

  constructor(
    path: string,
    readonly warn: (message: string) => void,
  ) {
    this.db = openDatabase(path, 'create', warn);
    try {
      this.lock = new WriterLock(this.db);
    } catch (error) {
      this.db.close();
      throw error;
    }
  }

  /** Commits, and then removes the files that the database no longer names. No lane may be writing one meanwhile. */
  commit(): void {
    const { db } = this;
    this.lock.commit();
    pruneCheckpoints(db.name, [...storedCheckpoints(db).values()]);
    pruneHistory(db);
  }

  /** Undoes what is not committed. */
  close(): void {
    this.lock.release();
    this.db.close();
  }
}
