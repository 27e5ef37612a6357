/** A small trace in pieces, databases made of it, and doing what an error advises. */
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { Trace } from '../../fixtures/trace.js';
import { storedUpdates } from '../../src/api/history.js';
import { migrationsIn } from '../../src/store/migrations.js';
import { tempDir } from '../support/data.js';
import { analyzed, query, tempFile } from '../support/run.js';

export const T0 = 1_600_000_200;
export const STEP = 200;
const PEER = { ip: '192.0.2.1', asn: 64501 };

/** Files of one update each. The origins count up from `origin`. */
export const pieces = (count, origin = 100) =>
  Array.from({ length: count }, (_, i) =>
    tempFile(new Trace().announce(T0 + STEP * i, PEER, '10.0.0.0/8', `64501 ${origin + i}`)),
  );

export const from = (first, count) => Array.from({ length: count }, (_, i) => first + i);
export const originsIn = (db, options) => [...storedUpdates({ db, ...options })].map((row) => row.origin_asn);
export const segmentsIn = (db) => readdirSync(`${db}.history`).filter((file) => file.endsWith('.segment'));
export const namedSegments = (db) => query(db, 'SELECT file FROM history_segments ORDER BY id').map(({ file }) => file);

/** A folder with a database of the first three of five pieces. */
export async function begun(name = 'a.db', origin = 100, folder = tempDir()) {
  const inputs = pieces(5, origin);
  const { db } = await analyzed(inputs.slice(0, 3), { db: join(folder, name) });
  return { folder, db, inputs };
}

/** Each file below a folder, with a hash of its bytes. SQLite's index of its log holds no data. */
export function contentsOf(folder) {
  const files = readdirSync(folder, { recursive: true }).filter(
    (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile() && !name.endsWith('-shm'),
  );
  const hashOf = (name) =>
    createHash('sha1')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  return Object.fromEntries(files.map((name) => [name, hashOf(name)]));
}

export const messageOf = async (work) => {
  try {
    await work();
  } catch (error) {
    return error.message;
  }
  throw new Error('it did not fail');
};

/** Moves, renames or copies the files as a message says. */
export function follow(advice) {
  for (const path of /move (.*) away/.exec(advice)?.[1].split(/, | and /) ?? []) renameSync(path, `${path}.away`);
  for (const [, source, target] of advice.matchAll(/(\/\S+) to (\/[^\s,]+)/g)) {
    if (/\bcopy \//.test(advice)) cpSync(source, target, { recursive: true });
    else renameSync(source, target);
  }
}

/** Takes from a database and its folders what ties them together, as in format 2. */
export function asReleased(path) {
  const db = new Sqlite(path);
  const released = new Sqlite(':memory:');
  for (const { files } of migrationsIn(new URL('../../sql/migrations/', import.meta.url)).slice(0, 2))
    for (const file of files) released.exec(readFileSync(file, 'utf8'));
  const partsOf = (one) =>
    one.prepare("SELECT type || ' ' || name FROM sqlite_schema WHERE sql NOT NULL").pluck().all();
  const kept = partsOf(released);
  for (const part of partsOf(db).filter((each) => !kept.includes(each)))
    db.exec(`DROP ${part.replace(' ', ' IF EXISTS ')}`);
  const columnsOf = (one, table) => one.prepare('SELECT name FROM pragma_table_info(?)').pluck().all(table);
  for (const table of kept.filter((part) => part.startsWith('table ')).map((part) => part.split(' ')[1]))
    for (const column of columnsOf(db, table).slice(columnsOf(released, table).length))
      db.exec(`ALTER TABLE ${table} DROP ${column}`);
  db.exec('PRAGMA user_version = 2').close();
  for (const folder of [`${path}.checkpoint`, `${path}.history`].filter(existsSync))
    for (const name of readdirSync(folder)) if (name.startsWith('mark-')) rmSync(join(folder, name));
  return path;
}

/** A copy of what a kill would leave at this moment. */
export function asKilled(db) {
  const folder = tempDir();
  cpSync(dirname(db), folder, { recursive: true });
  return join(folder, basename(db));
}

/** Returns the error. */
export async function expectRefused(folder, inputs, db) {
  const before = contentsOf(folder);
  const message = await messageOf(() => analyzed(inputs, { db }));
  expect(contentsOf(folder)).toEqual(before);
  return message;
}

/** Returns the warnings, but for those about inputs. */
export async function expectWhole(db, inputs, origin = 100) {
  const { warnings } = await analyzed(inputs, { db });
  expect(originsIn(db)).toEqual(from(origin, inputs.length));
  return warnings.filter((warning) => !/already holds|counted twice|upgraded/.test(warning));
}
