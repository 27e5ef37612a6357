import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  mkdtempSync,
  openSync,
  readSync,
  rmSync,
  statSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { BgptraceError, messageOf } from '../base/errors.js';
import { APPLICATION_ID, FORMAT_VERSION, migrate, versionOf } from './migrations.js';

export type Database = Sqlite.Database;

export const DEFAULT_DATABASE = 'bgptrace.db';
/** What SQLite keeps beside a database, by what it adds to the name. */
const SQLITE_LOGS = ['-wal', '-journal'];
/** All that may lie beside a database, by what it adds to the name. */
export const DATABASE_COMPANIONS: readonly string[] = [...SQLITE_LOGS, '-shm', '.checkpoint', '.history'];
const HEADER_SIZE = 100;
const LOCK_WAIT_MS = 5000;

/** `read` and `write` need a database to be there; `create` makes one if there is none. */
export type Access = 'read' | 'write' | 'create';

/** The version in the file's header; 0 for no file or an empty one. SQLite itself might write to a stranger's file. */
function storedVersion(path: string): number {
  if (!existsSync(path)) return 0;
  if (statSync(path).isDirectory())
    throw new BgptraceError(`${path} is a folder; give --db the name of a file`, { code: 'bad_database' });
  const header = Buffer.alloc(HEADER_SIZE);
  const file = openSync(path, 'r');
  const size = readSync(file, header);
  closeSync(file);
  if (size === 0) return 0;
  const isSqlite = header.toString('latin1', 0, 16) === 'SQLite format 3\0';
  if (!isSqlite || header.readUInt32BE(68) !== APPLICATION_ID) {
    const what = isSqlite ? "another program's SQLite database" : 'not an SQLite database';
    throw new BgptraceError(`${path} is ${what}, and was left untouched; name another file with --db`, {
      code: 'bad_database',
    });
  }
  return header.readUInt32BE(60);
}

function checkVersion(path: string, version: number): void {
  if (version <= FORMAT_VERSION) return;
  throw new BgptraceError(
    `${path} has format version ${version}, newer than this bgptrace's ${FORMAT_VERSION}, and was left untouched; upgrade bgptrace`,
    { code: 'bad_database' },
  );
}

function connect(file: string, name: string, warn?: (message: string) => void): Database {
  const Connection: typeof Sqlite = createRequire(import.meta.url)('better-sqlite3');
  // A reader is not opened read-only, so that it can roll back what a killed writer left.
  const db = new Connection(file, { timeout: LOCK_WAIT_MS });
  try {
    checkVersion(name, versionOf(db));
    const version = versionOf(db);
    if (version < FORMAT_VERSION) migrate(db);
    if (version > 0 && version < FORMAT_VERSION) warn?.(`${name} was upgraded to format ${FORMAT_VERSION}`);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** By the state of the original. They last as long as the process. */
const copies = new Map<string, string>();

function temporaryCopy(path: string): string {
  const suffixes = ['', ...SQLITE_LOGS].filter((suffix) => existsSync(path + suffix));
  const state = [resolve(path), ...suffixes.map((suffix) => statSync(path + suffix).mtimeMs)].join();
  const known = copies.get(state);
  if (known) return known;
  const folder = mkdtempSync(join(tmpdir(), 'bgptrace-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const copy = join(folder, 'copy.db');
  for (const suffix of suffixes) {
    copyFileSync(path + suffix, copy + suffix);
    chmodSync(copy + suffix, 0o600);
  }
  copies.set(state, copy);
  return copy;
}

/** A database that may not be written cannot be migrated or recovered in place, so a copy of it is. */
function connectToRead(path: string): Database {
  try {
    return connect(path, path);
  } catch (error) {
    if (!/^SQLITE_(READONLY|CANTOPEN)/.test(codeOf(error))) throw error;
    // Its companions are found, and messages are worded, by the name of the original.
    return Object.create(connect(temporaryCopy(path), path), { name: { value: path } });
  }
}

/** Opens one of our databases, migrating an older one. Anything else is refused. */
export function openDatabase(path: string, access: Access, warn?: (message: string) => void): Database {
  try {
    const version = storedVersion(path);
    checkVersion(path, version);
    if (version === 0 && access !== 'create') {
      throw new BgptraceError(
        `there is no database at ${path}; run \`bgptrace analyze\` first, or name one with --db`,
        { code: 'no_database' },
      );
    }
    if (access !== 'read') return connect(path, path, warn);
    const db = connectToRead(path);
    // SQLite sorts on other threads only what does not fit its cache, so a small cache makes large reports quicker.
    db.exec('PRAGMA query_only = ON; PRAGMA threads = 2; PRAGMA cache_size = -2000');
    return db;
  } catch (error) {
    throw explainStoreError(path, error);
  }
}

/** The file to ATTACH for reading a database in the newest format: the database itself, or a copy if it is read-only. */
export function fileToAttach(path: string): string {
  return withDatabase(path, 'read', (db) => (db.pragma('database_list') as { file: string }[])[0].file);
}

const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code ?? '');

/** Runs `use` on a database that is open for just that long, and that does not change meanwhile if only read. */
export function withDatabase<T>(
  path: string,
  access: Access,
  use: (db: Database) => T,
  warn?: (message: string) => void,
): T {
  const db = openDatabase(path, access, warn);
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
