/** Connections to SQLite files, and their errors in the user's terms. */
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Sqlite from 'better-sqlite3';
import { BgptraceError, messageOf } from '../base/errors.js';

export type Database = Sqlite.Database;

/** The connections of this thread, with the file of each. */
const connections = new Map<Database, string | undefined>();

/** The same under each name of a file, and undefined if there is none. */
export function inodeOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.dev}:${stats.ino}`;
}

export function connect(file: string, options?: Sqlite.Options): Database {
  const Connection: typeof Sqlite = createRequire(import.meta.url)('better-sqlite3');
  for (const db of connections.keys()) if (!db.open) connections.delete(db);
  const db = new Connection(file, options);
  connections.set(db, inodeOf(file));
  return db;
}

/** One that this thread has open. */
export function connectionTo(path: string): Database | undefined {
  const inode = inodeOf(path);
  return inode === undefined ? undefined : [...connections].find(([db, file]) => db.open && file === inode)?.[0];
}

/** Such a file must not be opened in any other way: closing it would end all locks that the process has on it. */
export const isConnected = (path: string): boolean => connectionTo(path) !== undefined;

export const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code ?? '');

/** Turns what SQLite and the file system throw into an error for users; passes the rest through. */
export function explainStoreError(path: string, error: unknown): unknown {
  if (error instanceof BgptraceError) return error;
  const code = codeOf(error);
  if (code.startsWith('SQLITE_BUSY'))
    return new BgptraceError(`${path} is being written by another bgptrace; wait for it to finish`, {
      code: 'database_busy',
    });
  if (/^(SQLITE_FULL|SQLITE_IOERR|ENOSPC|EDQUOT|EFBIG)/.test(code)) {
    return new BgptraceError(
      `${path}: cannot write, probably for lack of disk space (${messageOf(error)}); free some and run the same command again`,
      { code: 'cannot_write' },
    );
  }
  if (
    /^(SQLITE_(CORRUPT|NOTADB|CANTOPEN|READONLY)|EACCES|EROFS)/.test(code) ||
    /directory does not exist/.test(messageOf(error))
  ) {
    return new BgptraceError(`${path}: ${messageOf(error)}; check the file and its folder, or name another with --db`, {
      code: /CORRUPT|NOTADB/.test(code) ? 'bad_database' : 'cannot_write',
    });
  }
  return error;
}
