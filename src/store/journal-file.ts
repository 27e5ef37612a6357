/** The `.monitor` file: a small SQLite database for what a kill must not undo. */
import { createRequire } from 'node:module';
import type Sqlite from 'better-sqlite3';
import { BgptraceError } from '../base/errors.js';
import { companionPath } from './companions.js';
import { explainStoreError } from './database.js';

/** "BGPM". */
const APPLICATION_ID = 0x4247504d;
const VERSION = 1;
const SCHEMA = `
  CREATE TABLE state (section TEXT, key TEXT, value TEXT NOT NULL, PRIMARY KEY (section, key)) WITHOUT ROWID;
  CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, body TEXT NOT NULL);
  CREATE INDEX outbox_by_destination ON outbox (destination, id);
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${VERSION};`;

function prepare(file: Sqlite.Database): void {
  file.pragma('locking_mode = EXCLUSIVE');
  const isEmpty = file.pragma('page_count', { simple: true }) === 0;
  if (isEmpty) file.exec(`BEGIN; ${SCHEMA} COMMIT`);
  const [id, version] = ['application_id', 'user_version'].map((name) => file.pragma(name, { simple: true }));
  if (id !== APPLICATION_ID || version !== VERSION) {
    const message = `${file.name} was not written by this version of bgptrace monitor, and was left untouched; name another --db`;
    throw new BgptraceError(message, { code: 'bad_database' });
  }
  file.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT');
}

/** Holds the file's lock until it is closed, which keeps a second monitor out. */
export function openJournalFile(database: string): Sqlite.Database {
  const path = companionPath(database, 'monitor');
  const Connection: typeof Sqlite = createRequire(import.meta.url)('better-sqlite3');
  let file: Sqlite.Database | undefined;
  try {
    file = new Connection(path, { timeout: 0 });
    prepare(file);
    return file;
  } catch (error) {
    file?.close();
    throw explainStoreError(path, error);
  }
}
