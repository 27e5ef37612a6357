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

/**
 * Gives the connection an empty table for each that the file lacks, and the newest views. False if that will not do,
 * because a table lacks columns.
 */
export function addStandIns(db: Database): boolean {
  if (versionOf(db) === FORMAT_VERSION) return true;
  const own = schemaOf(db);
  const wanted = [...newestSchema()];
  if (wanted.some(([name, { columns }]) => own.has(name) && own.get(name)?.columns !== columns)) return false;
  // A view in the file sees only the file's tables and views, so all are made again.
  for (const [name, { type, sql }] of wanted)
    if (type === 'view' || !own.has(name)) db.exec(sql.replace(/^CREATE/, 'CREATE TEMP'));
  return true;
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
