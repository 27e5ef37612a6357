/** Reading a database of an earlier format as if it had the newest, with no change to its file. */
import { chmodSync, copyFileSync, existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { LOGS, realFile } from './companions.js';
import { FORMAT_VERSION, migrate, versionOf } from './migrations.js';
import { connect, type Database, inodeOf } from './sqlite.js';

interface Definition {
  type: 'table' | 'view';
  sql: string;
  /** Of a table, with commas between them. */
  columns: string | null;
}

function schemaOf(db: Database): Map<string, Definition> {
  const rows = db.prepare<[], Definition & { name: string }>(
    `SELECT name, type, sql, iif(type = 'table', (SELECT group_concat(name) FROM pragma_table_info(t.name)), NULL) AS columns
     FROM main.sqlite_schema AS t WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY rowid`,
  );
  return new Map(rows.all().map((row) => [row.name, row]));
}

let newest: Map<string, Definition> | undefined;

function newestSchema(): Map<string, Definition> {
  if (newest) return newest;
  const db = connect(':memory:');
  migrate(db);
  newest = schemaOf(db);
  db.close();
  return newest;
}

/** The migrations after this format add columns only at the end of a table, and leave them NULL. */
const FIRST_THAT_ONLY_GAINS = 2;

/** Whether the file's own tables can be read as they are, with NULL for the columns that they lack. */
export const isReadInPlace = (db: Database): boolean => versionOf(db) >= FIRST_THAT_ONLY_GAINS;

/** Gives the connection a stand-in for each table that the file lacks or has with fewer columns, and the newest views. */
export function addStandIns(db: Database): void {
  if (versionOf(db) === FORMAT_VERSION) return;
  const own = schemaOf(db);
  // A view in the file sees only the file's tables and views, so all are made again.
  for (const [name, { type, sql, columns }] of newestSchema()) {
    const had = own.get(name)?.columns?.split(',');
    const lacking = columns?.split(',').filter((column) => !had?.includes(column)) ?? [];
    if (type === 'view' || !had) db.exec(sql.replace(/^CREATE/, 'CREATE TEMP'));
    else if (lacking.length > 0)
      db.exec(
        `CREATE TEMP VIEW ${name} AS SELECT rowid AS rowid, *, ${lacking.map((column) => `NULL AS ${column}`)} FROM main.${name}`,
      );
  }
}

/** By the path of the original. Each lasts until that changes, or the process ends. */
const copies = new Map<string, { state: string; folder: string }>();

const remove = ({ folder }: { folder: string }): void => rmSync(folder, { recursive: true, force: true });
const removeCopies = (): void => copies.forEach(remove);

/** A temporary copy in the newest format, without what a killed writer left half done. */
export function upgradedCopy(path: string): string {
  const file = resolve(realFile(path));
  const endings = ['', ...LOGS].filter((end) => existsSync(file + end));
  const state = [inodeOf(file), ...endings.map((end) => statSync(file + end).mtimeMs)].join();
  const known = copies.get(file);
  if (known?.state === state) return join(known.folder, 'copy.db');
  if (known) remove(known);
  if (copies.size === 0) process.once('exit', removeCopies);
  const made = { state: 'unfinished', folder: mkdtempSync(join(tmpdir(), 'bgptrace-')) };
  copies.set(file, made);
  const copy = join(made.folder, 'copy.db');
  for (const end of endings) {
    copyFileSync(file + end, copy + end);
    chmodSync(copy + end, 0o600);
  }
  const db = connect(copy);
  try {
    if (versionOf(db) < FORMAT_VERSION) migrate(db);
  } finally {
    db.close();
  }
  made.state = state;
  return copy;
}
