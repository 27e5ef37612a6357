import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Sqlite from 'better-sqlite3';
import { BgptraceError, messageOf } from '../base/errors.js';

export type Database = Sqlite.Database;

export const DEFAULT_DATABASE = 'bgptrace.db';
/** "BGPT". */
const APPLICATION_ID = 0x42475054;
/** Each format version is a folder here, whose files turn the version before it into that one. */
const MIGRATIONS = new URL('../../sql/migrations/', import.meta.url);
const HEADER_SIZE = 100;
const LOCK_WAIT_MS = 5000;

export const FORMAT_VERSION: number = readdirSync(MIGRATIONS).length;

/** `read` and `write` need a database to be there; `create` makes one if there is none. */
export type Access = 'read' | 'write' | 'create';

/** The version in the file's header; 0 for no file or an empty one. SQLite itself might write to a stranger's file. */
function storedVersion(path: string): number {
  if (!existsSync(path)) return 0;
  if (statSync(path).isDirectory()) throw new BgptraceError(`${path} is a folder; give --db the name of a file`);
  const header = Buffer.alloc(HEADER_SIZE);
  const file = openSync(path, 'r');
  const size = readSync(file, header);
  closeSync(file);
  if (size === 0) return 0;
  const isSqlite = header.toString('latin1', 0, 16) === 'SQLite format 3\0';
  if (!isSqlite || header.readUInt32BE(68) !== APPLICATION_ID) {
    const what = isSqlite ? "another program's SQLite database" : 'not an SQLite database';
    throw new BgptraceError(`${path} is ${what}, and was left untouched; name another file with --db`);
  }
  return header.readUInt32BE(60);
}

function checkVersion(path: string, version: number): void {
  if (version <= FORMAT_VERSION) return;
  throw new BgptraceError(
    `${path} has format version ${version}, newer than this bgptrace's ${FORMAT_VERSION}, and was left untouched; upgrade bgptrace`,
  );
}

function migrate(db: Database): void {
  db.transaction(() => {
    for (const version of readdirSync(MIGRATIONS)
      .sort()
      .slice(db.pragma('user_version', { simple: true }) as number)) {
      const folder = new URL(`${version}/`, MIGRATIONS);
      for (const file of readdirSync(folder).sort()) db.exec(readFileSync(new URL(file, folder), 'utf8'));
    }
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${FORMAT_VERSION}`);
  }).immediate();
}

/** Opens one of our databases, migrating an older one. Anything else is refused. */
export function openDatabase(path: string, access: Access): Database {
  let db: Database | undefined;
  try {
    const version = storedVersion(path);
    checkVersion(path, version);
    if (version === 0 && access !== 'create') {
      throw new BgptraceError(`there is no database at ${path}; run \`bgptrace analyze\` first, or name one with --db`);
    }
    const Connection: typeof Sqlite = createRequire(import.meta.url)('better-sqlite3');
    // A reader is not opened read-only, so that it can roll back what a killed writer left.
    db = new Connection(path, { timeout: LOCK_WAIT_MS });
    const current = db.pragma('user_version', { simple: true }) as number;
    checkVersion(path, current);
    if (current < FORMAT_VERSION) migrate(db);
    // SQLite sorts on other threads only what does not fit its cache, so a small cache makes large reports quicker.
    if (access === 'read') db.exec('PRAGMA query_only = ON; PRAGMA threads = 2; PRAGMA cache_size = -2000');
    return db;
  } catch (error) {
    db?.close();
    throw explainStoreError(path, error);
  }
}

/** Runs `use` on a database that is open for just that long, and that does not change meanwhile if only read. */
export function withDatabase<T>(path: string, access: Access, use: (db: Database) => T): T {
  const db = openDatabase(path, access);
  try {
    return access === 'read' ? db.transaction(use)(db) : use(db);
  } catch (error) {
    throw explainStoreError(path, error);
  } finally {
    db.close();
  }
}

/** Turns what SQLite and the file system throw into an error for users; passes the rest through. */
export function explainStoreError(path: string, error: unknown): unknown {
  if (error instanceof BgptraceError) return error;
  const code = String((error as { code?: unknown } | undefined)?.code ?? '');
  if (code.startsWith('SQLITE_BUSY'))
    return new BgptraceError(`${path} is being written by another bgptrace; wait for it to finish`);
  if (/^(SQLITE_FULL|SQLITE_IOERR|ENOSPC|EDQUOT|EFBIG)/.test(code)) {
    return new BgptraceError(
      `${path}: cannot write, probably for lack of disk space (${messageOf(error)}); free some and run the same command again`,
    );
  }
  if (
    /^(SQLITE_(CORRUPT|NOTADB|CANTOPEN|READONLY)|EACCES|EROFS)/.test(code) ||
    /directory does not exist/.test(messageOf(error))
  ) {
    return new BgptraceError(`${path}: ${messageOf(error)}; check the file and its folder, or name another with --db`);
  }
  return error;
}
