/** The `.monitor` file: a small SQLite database for what a kill must not undo. */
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
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { BgptraceError } from '../base/errors.js';
import { companionPath, LOGS, placesOf, realFile } from './companions.js';
import { withDatabase } from './database.js';
import { hasBytes, moveFile } from './disk.js';
import { checkFolders, type Identity, identityOf, strayLog } from './ownership.js';
import { codeOf, connect, connectionTo, type Database, explainStoreError, isConnected } from './sqlite.js';

/** "BGPM". */
const APPLICATION_ID = 0x4247504d;
const VERSION = 1;
const SCHEMA = `
  CREATE TABLE state (section TEXT, key TEXT, value TEXT NOT NULL, PRIMARY KEY (section, key)) WITHOUT ROWID;
  CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, body TEXT NOT NULL);
  CREATE INDEX outbox_by_destination ON outbox (destination, id);
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${VERSION};`;

type Warn = (message: string) => void;

/** The id of the database that it belongs to; undefined if an earlier release wrote it. */
function ownerOf(file: Database, path = file.name): string | undefined {
  const [id, version] = ['application_id', 'user_version'].map((name) => file.pragma(name, { simple: true }));
  if (id !== APPLICATION_ID || version !== VERSION) {
    const message = `${path} was not written by this version of bgptrace monitor, and was left untouched; name another --db`;
    throw new BgptraceError(message, { code: 'bad_database' });
  }
  const isMarked = file.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'owner'").get();
  return isMarked ? file.prepare<[], string>('SELECT id FROM owner').pluck().get() : undefined;
}

function claim(file: Database, db: Database): void {
  const { id, isUpgraded } = identityOf(db) as Identity;
  const mark = (schema: string): void =>
    file.transaction(() => {
      file.exec(`${schema} CREATE TABLE owner (id TEXT NOT NULL)`).prepare('INSERT INTO owner VALUES (?)').run(id);
    })();
  if (file.pragma('page_count', { simple: true }) === 0) mark(SCHEMA);
  const owner = ownerOf(file);
  if (owner === id) return;
  if (owner !== undefined || !isUpgraded) {
    throw new BgptraceError(
      `${file.name} holds the alerts of another database than ${db.name}, and was left untouched; ` +
        'rename it to go with that one, or name another --db',
      { code: 'bad_database' },
    );
  }
  mark('');
}

function open(path: string, db: Database): Database {
  let file: Database | undefined;
  try {
    if (!hasBytes(path) && hasBytes(`${path}-wal`)) throw strayLog(path);
    file = connect(path, { timeout: 0 });
    file.pragma('locking_mode = EXCLUSIVE');
    claim(file, db);
    return file.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT');
  } catch (error) {
    file?.close();
    throw explainStoreError(path, error);
  }
}

/** A monitor that began anew would never close its open alerts, and would trust whatever routes it finds. */
function checkLoss(db: Database, path: string, warn: Warn): void {
  const name = db.prepare<[], string | null>('SELECT monitored_as FROM identity').pluck().get();
  if (!name || hasBytes(path)) return;
  const former = join(dirname(path), name);
  const left = ['', ...LOGS].filter((end) => hasBytes(`${former}.monitor${end}`));
  if (left.length > 0 && !existsSync(former)) {
    const steps = left.map((end) => `${former}.monitor${end} to ${path}${end}`).join(' and ');
    throw new BgptraceError(
      `${db.name} is not beside its alerts and its filter, and nothing was changed; rename ${steps}`,
      {
        code: 'bad_database',
      },
    );
  }
  warn(
    `${path} is missing, so the filter starts again from today's routes, and the alerts that were open will not close`,
  );
}

/** Holds the file's lock until it is closed, which keeps out a second monitor, and any other run. */
export function openJournalFile(database: string, warn: Warn = () => {}): Database {
  return withDatabase(database, 'create', (db) => {
    // The folders tell whether the database was parted from its files, which a file with no mark cannot.
    checkFolders(db);
    const [path, ...besideLinks] = placesOf(database, 'monitor');
    const misplaced = existsSync(path) ? undefined : besideLinks.find(hasBytes);
    if (misplaced !== undefined) {
      // Closing it empties its log, so that there is one file to move.
      open(misplaced, db).close();
      moveFile(misplaced, path);
    }
    checkLoss(db, path, warn);
    const file = open(path, db);
    try {
      db.prepare('UPDATE identity SET monitored_as = ?').run(basename(realFile(database)));
    } catch (error) {
      file.close();
      throw error;
    }
    return file;
  });
}

/** Whether a monitor of another process holds the file now. One that runs, or was killed, has a log. */
export function isMonitored(database: string): boolean {
  const path = companionPath(database, 'monitor');
  if (!hasBytes(path) || !existsSync(`${path}-wal`) || isConnected(path)) return false;
  let file: Database | undefined;
  try {
    file = connect(path, { timeout: 0, readonly: true });
    file.pragma('schema_version');
    return false;
  } catch (error) {
    return codeOf(error).startsWith('SQLITE_BUSY');
  } finally {
    file?.close();
  }
}

/** The head of SQLite's log changes whenever the log starts anew. Until then, it has every page that the file may be given. */
const LOG_HEAD_BYTES = 32;
const MOST_COPIES = 20;

function generationOf(path: string): string {
  if (!hasBytes(`${path}-wal`)) return String(statSync(path).mtimeMs);
  const head = Buffer.alloc(LOG_HEAD_BYTES);
  const log = openSync(`${path}-wal`, 'r');
  try {
    readSync(log, head);
  } finally {
    closeSync(log);
  }
  return head.toString('hex');
}

/** False if a monitor has spoiled the copy meanwhile. */
function copyWhole(path: string, copy: string): boolean {
  try {
    const generation = generationOf(path);
    rmSync(`${copy}-wal`, { force: true });
    for (const end of hasBytes(`${path}-wal`) ? ['', '-wal'] : ['']) {
      copyFileSync(path + end, copy + end);
      chmodSync(copy + end, 0o600);
    }
    return generation === generationOf(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return false;
    throw error;
  }
}

/** Reads the file as it is now. A monitor keeps it locked, so `read` gets a copy. Undefined if the database has no such file. */
export function readJournalFile<T>(database: string, read: (file: Database) => T): T | undefined {
  const { id } = withDatabase(database, 'read', identityOf) ?? {};
  const path = placesOf(database, 'monitor').find(hasBytes);
  if (path === undefined) return undefined;
  const readOwn = (file: Database): T | undefined => ((ownerOf(file, path) ?? id) === id ? read(file) : undefined);
  const own = connectionTo(path);
  if (own) return readOwn(own);
  const folder = mkdtempSync(join(tmpdir(), 'bgptrace-'));
  const copy = join(folder, 'copy');
  let file: Database | undefined;
  try {
    for (let tries = 1; !copyWhole(path, copy); tries++)
      if (tries === MOST_COPIES)
        throw new BgptraceError(`${path} changes too fast to be read; try again`, { code: 'database_busy' });
    file = connect(copy);
    return readOwn(file);
  } catch (error) {
    throw explainStoreError(path, error);
  } finally {
    file?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
