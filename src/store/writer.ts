import { randomUUID } from 'node:crypto';
import { BgptraceError } from '../base/errors.js';
import { connectAsIs, upgrade } from './database.js';
import { isMonitored } from './journal-file.js';
import { OwnedFolder } from './owned-folder.js';
import { checkFolders, foldersOf, type Identity, identityOf, namedFiles } from './ownership.js';
import { type Database, explainStoreError, inodeOf } from './sqlite.js';
import { WRITER_WAIT_MS, WriterLock } from './writer-lock.js';

/** A database and its companions, held for the length of a run. It is made if there is none. Close it when done. */
export class Writer {
  readonly db!: Database;
  private readonly lock!: WriterLock;
  private readonly inode: string | undefined;
  private folders: OwnedFolder[] = [];
  private readonly warned = new Set<string>();

  constructor(
    path: string,
    private readonly onWarning: (message: string) => void,
  ) {
    try {
      const db = connectAsIs(path, 'create');
      this.db = db;
      // A monitor of files holds the database only while it reads one.
      if (isMonitored(path)) {
        const message = `${path} is being written by another bgptrace, a monitor; stop it, or name another --db`;
        throw new BgptraceError(message, { code: 'database_busy' });
      }
      this.inode = inodeOf(path);
      db.pragma(`busy_timeout = ${WRITER_WAIT_MS}`);
      // So that a refusal leaves the file as it was. It is checked again under the lock.
      upgrade(db, this.warn, () => checkFolders(db));
      this.lock = new WriterLock(db);
      this.folders = foldersOf(db).map((folder) => new OwnedFolder(db, folder, this.warn));
      this.claim(this.folders);
      for (const folder of this.folders) folder.sweep(this.mark);
    } catch (error) {
      this.close();
      throw explainStoreError(path, error);
    }
  }

  /** Tells the user, once however often it is called. */
  readonly warn = (message: string): void => {
    if (!this.warned.has(message)) this.onWarning(message);
    this.warned.add(message);
  };

  /**
   * Commits, and then removes the files that the database no longer names. The files that it newly names must be on the
   * disk. `goOn` begins the next transaction's work, and must name every file that was written for that one.
   */
  commit(goOn?: () => void): void {
    const { db } = this;
    if (inodeOf(db.name) !== this.inode) {
      const message = `${db.name} was moved or replaced during the run; put it back, and run the same command again to resume`;
      throw new BgptraceError(message, { code: 'bad_database' });
    }
    // A new database learns only during the run whether it has a history.
    const kinds = foldersOf(db);
    for (const folder of this.folders) if (!kinds.includes(folder.kind)) folder.removeIfEmpty();
    this.folders = this.folders.filter(({ kind }) => kinds.includes(kind));
    // Someone may have removed or replaced a folder since the last commit.
    const unmarked = this.folders.filter((folder) => !folder.hasMark(this.mark));
    if (unmarked.length > 0) this.claim(unmarked);

    const mark = randomUUID().replaceAll('-', '');
    db.prepare('UPDATE identity SET mark = ?').run(mark);
    for (const folder of this.folders) folder.prepare(mark);
    const committed = this.folders.map(({ kind }) => namedFiles(db, kind));
    this.lock.commit();
    goOn?.();
    for (const [i, folder] of this.folders.entries()) folder.sweep(mark, committed[i]);
  }

  /** Undoes what is not committed. */
  close(): void {
    try {
      for (const folder of this.folders) folder.close();
      this.lock?.release();
    } finally {
      this.db?.close();
    }
  }

  private get mark(): string {
    return (identityOf(this.db) as Identity).mark;
  }

  private claim(folders: OwnedFolder[]): void {
    checkFolders(
      this.db,
      folders.map(({ kind }) => kind),
    );
    for (const folder of folders) folder.claim(this.mark);
  }
}
