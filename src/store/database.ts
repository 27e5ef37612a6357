import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { BgptraceError } from '../base/errors.js';
import { LOGS, realFile } from './companions.js';
import { hasBytes } from './disk.js';
import { APPLICATION_ID, FORMAT_VERSION, migrate, versionOf } from './migrations.js';
import { addStandIns, isReadInPlace, upgradedCopy } from './old-formats.js';
import { refuseLeftovers, strayLog } from './ownership.js';
import { beginSnapshot, type Snapshot } from './snapshot.js';
import { codeOf, connect, type Database, explainStoreError, isConnected } from './sqlite.js';

export { type Database, explainStoreError } from './sqlite.js';

export const DEFAULT_DATABASE = 'bgptrace.db';
const LOCK_WAIT_MS = 5000;
/** SQLite's header, and the places of its fields. */
const HEADER = { size: 100, writeVersion: 18, userVersion: 60, applicationId: 68 };
const WRITE_VERSION_WITH_LOG = 2;

/** `read` and `write` need a database to be there; `create` makes one if there is none. */
export type Access = 'read' | 'write' | 'create';

type Warn = (message: string) => void;

/** The version in the file's header; 0 for no file or an empty one. SQLite itself might write to a stranger's file. */
function storedVersion(path: string): number {
  const file = realFile(path);
  if (!existsSync(file)) return 0;
  if (statSync(file).isDirectory())
    throw new BgptraceError(`${path} is a folder; give --db the name of a file`, { code: 'bad_database' });
  const hadLog = hasBytes(`${file}-wal`);
  const header = Buffer.alloc(HEADER.size);
  const descriptor = openSync(file, 'r');
  const size = readSync(descriptor, header);
  closeSync(descriptor);
  if (size === 0) return 0;
  const isSqlite = header.toString('latin1', 0, 16) === 'SQLite format 3\0';
  if (!isSqlite || header.readUInt32BE(HEADER.applicationId) !== APPLICATION_ID) {
    const what = isSqlite ? "another program's SQLite database" : 'not an SQLite database';
    throw new BgptraceError(`${path} is ${what}, and was left untouched; name another file with --db`, {
      code: 'bad_database',
    });
  }
  // The log is looked for twice, since a writer may just be starting or ending.
  if (hadLog && header[HEADER.writeVersion] !== WRITE_VERSION_WITH_LOG && hasBytes(`${file}-wal`)) throw strayLog(file);
  return header.readUInt32BE(HEADER.userVersion);
}

function checkVersion(path: string, version: number): void {
  if (version <= FORMAT_VERSION) return;
  throw new BgptraceError(
    `${path} has format version ${version}, newer than this bgptrace's ${FORMAT_VERSION}, and was left untouched; upgrade bgptrace`,
    { code: 'bad_database' },
  );
}

/** Connects to one of our databases, in the format that it has. Anything else is refused. */
export function connectAsIs(path: string, access: Access): Database {
  const version = isConnected(realFile(path)) ? FORMAT_VERSION : storedVersion(path);
  checkVersion(path, version);
  if (version === 0 && access !== 'create') {
    const lack = existsSync(path)
      ? `${path} is an empty file, so there is no database at that path`
      : `there is no database at ${path}`;
    throw new BgptraceError(`${lack}; run \`bgptrace analyze\` first, or name one with --db`, {
      code: 'no_database',
    });
  }
  if (version === 0) refuseLeftovers(path);
  // Other readers may write, so that the last of them finishes what a writer had to leave in its log.
  const readonly = access === 'read' && version < FORMAT_VERSION && LOGS.some((log) => hasBytes(realFile(path) + log));
  const db = connect(path, { timeout: LOCK_WAIT_MS, readonly });
  return closingOnError(db, () => checkVersion(path, versionOf(db)));
}

function closingOnError(db: Database, work: () => void): Database {
  try {
    work();
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** Brings a database to the newest format, and says so. If `check` throws, it stays as it was. */
export function upgrade(db: Database, warn: Warn | undefined, check?: () => void): void {
  const work = (): number => {
    const version = versionOf(db);
    if (version < FORMAT_VERSION) migrate(db);
    check?.();
    return version;
  };
  const version = db.transaction(work).immediate();
  if (version > 0 && version < FORMAT_VERSION)
    warn?.(`${db.name} was upgraded to format ${FORMAT_VERSION}, which earlier releases of bgptrace cannot open`);
}

/** Undefined if it can be read only from a copy: it is too old, or it needs a repair that may not be written. */
function connectInPlace(path: string): Database | undefined {
  try {
    const db = connectAsIs(path, 'read');
    return closingOnError(db, () => (isReadInPlace(db) ? addStandIns(db) : db.close())).open ? db : undefined;
  } catch (error) {
    if (/^SQLITE_(READONLY|CANTOPEN)/.test(codeOf(error))) return undefined;
    throw error;
  }
}

function connectToRead(path: string): Database {
  // A copy's companions are found, and messages are worded, by the name of the original.
  const db: Database = connectInPlace(path) ?? Object.create(connect(upgradedCopy(path)), { name: { value: path } });
  return closingOnError(db, () => {
    checkVersion(path, versionOf(db));
    // SQLite sorts on other threads only what does not fit its cache, so a small cache makes large reports quicker.
    db.exec('PRAGMA query_only = ON; PRAGMA threads = 2; PRAGMA cache_size = -2000');
  });
}

/** Whatever its format, it looks like the newest. Only access to write upgrades the file, and tells `warn`. */
export function openDatabase(path: string, access: Access, warn?: Warn): Database {
  try {
    if (access === 'read') return connectToRead(path);
    const db = connectAsIs(path, access);
    return closingOnError(db, () => versionOf(db) < FORMAT_VERSION && upgrade(db, warn));
  } catch (error) {
    throw explainStoreError(path, error);
  }
}

/** The file to ATTACH for reading a database. It may lack tables of the newest format, and columns that are then NULL. */
export function fileToAttach(path: string): string {
  return withDatabase(path, 'read', (db) =>
    db.readonly ? upgradedCopy(path) : (db.pragma('database_list') as { file: string }[])[0].file,
  );
}

/** Runs `use` on a database that is open for just that long. To a reader, it and its history do not change meanwhile. */
export function withDatabase<T>(path: string, access: Access, use: (db: Database) => T, warn?: Warn): T {
  const db = openDatabase(path, access, warn);
  let snapshot: Snapshot | undefined;
  try {
    if (access === 'read') snapshot = beginSnapshot(db);
    return use(db);
  } catch (error) {
    throw explainStoreError(path, error);
  } finally {
    db.close();
    snapshot?.close();
  }
}
