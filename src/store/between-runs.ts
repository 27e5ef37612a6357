/**
 * A short write that cannot disturb an analysis or a monitor. Those let go of the write lock for an instant at each
 * commit, and fail if another has written meanwhile. So it is not enough to wait for that lock.
 */
import { BgptraceError } from '../base/errors.js';
import { companionPath, realFile } from './companions.js';
import { type Access, connectAsIs, upgrade } from './database.js';
import { hasBytes } from './disk.js';
import { isMonitored } from './journal-file.js';
import { codeOf, type Database, explainStoreError, isConnected } from './sqlite.js';

const inUse = (path: string, user: string, advice: string): BgptraceError =>
  new BgptraceError(`${path} is in use by ${user}, and nothing was changed; ${advice}`, { code: 'database_busy' });

const usedByRun = (path: string): BgptraceError =>
  inUse(path, 'another bgptrace', 'run the same command again when that has finished');

function withoutRun<T>(path: string, access: Access, use: (db: Database) => T): T {
  let db: Database | undefined;
  try {
    db = connectAsIs(path, access);
    // A monitor of files has no lock on the database between its polls.
    if (isMonitored(path) || isConnected(companionPath(path, 'monitor')))
      throw inUse(path, 'a monitor', 'stop the monitor, run the same command, and start it again');
    // A run keeps the write-ahead log on, and SQLite turns that off only for a connection that is alone.
    db.pragma('journal_mode = DELETE');
    return use(db);
  } catch (error) {
    throw codeOf(error).startsWith('SQLITE_BUSY') ? usedByRun(path) : explainStoreError(path, error);
  } finally {
    db?.close();
  }
}

/** Throws what `writeBetweenRuns` would throw now. It makes no database, and upgrades none. */
export function checkNoRun(path: string): void {
  if (hasBytes(realFile(path))) withoutRun(path, 'write', () => {});
}

/** If `work` throws, the database stays as it was, in the format that it had. */
export function writeBetweenRuns<T>(
  path: string,
  access: Exclude<Access, 'read'>,
  work: (db: Database) => T,
  warn?: (message: string) => void,
): T {
  return withoutRun(path, access, (db) => {
    let result: T | undefined;
    upgrade(db, warn, () => {
      // A run may have started just now.
      if (db.pragma('journal_mode', { simple: true }) === 'wal') throw usedByRun(path);
      result = work(db);
    });
    return result as T;
  });
}
