import { join } from 'node:path';
import { expect, test } from 'vitest';
import { replay, report } from '../../src/index.ts';
import { mergeDatabases } from '../../src/runs/merge/merge.js';
import { withDatabase } from '../../src/store/database.js';
import { FORMAT_VERSION } from '../../src/store/migrations.js';
import { releases } from '../released/fixtures.js';
import { tempDir } from '../support/data.js';
import { analyzed } from '../support/run.js';
import { contentsOf, pieces } from './support.js';

const copyOf = (commit) => releases.find((release) => release.commit === commit).copy();
const DATABASES = [
  ['e5ce6b3', 'stopped.db'],
  ['e5ce6b3', 'merged.db'],
  ['8d8e98c', 'stopped.db'],
  ['8d8e98c', 'killed.db'],
];

/** The rows of every table and view, but for the two that an upgrade itself fills. */
function everything(db) {
  const sql = `SELECT DISTINCT name FROM pragma_table_list WHERE name NOT GLOB 'sqlite_*' AND name NOT IN ('identity', 'missing_map') ORDER BY 1`;
  const rowsOf = (name) =>
    db
      .prepare(`SELECT * FROM ${name}`)
      .all()
      .map(({ rowid: _, ...row }) => String(Object.values(row)))
      .sort();
  return db
    .prepare(sql)
    .pluck()
    .all()
    .map((name) => [name, rowsOf(name)]);
}

test.each(DATABASES)('reading and merging change no byte of what %s wrote as %s', (commit, name) => {
  const folder = copyOf(commit);
  const [db, output, before] = [join(folder, name), join(tempDir(), 'out.db'), contentsOf(folder)];
  const summary = report('summary', { db });
  mergeDatabases(output, [db]);
  expect(contentsOf(folder)).toEqual(before);
  expect(report('summary', { db: output })).toEqual(summary);
});

test.each(DATABASES)('what %s wrote as %s reads as it does after an upgrade', (commit, name) => {
  const db = join(copyOf(commit), name);
  expect(withDatabase(db, 'read', everything)).toEqual(withDatabase(db, 'write', everything));
});

test.each(['stopped.db', 'killed.db'])('%s of format 2 is read without a copy', (name) => {
  const db = join(copyOf('8d8e98c'), name);
  expect(withDatabase(db, 'read', (open) => open.pragma('database_list')[0].file)).toBe(db);
});

test.each([
  ['replay', (db, onWarning) => replay({ db, onWarning })],
  [
    'analyze',
    (db, onWarning) => analyzed(pieces(1), { db, onWarning, collectors: ['new'], watch: ['203.0.113.0/24'] }),
  ],
])('%s upgrades a database, and says so once', async (_, write) => {
  const [db, warnings] = [join(copyOf('e5ce6b3'), 'stopped.db'), []];
  for (const _ of [1, 2]) await write(db, (message) => warnings.push(message));
  expect(warnings.filter((message) => /upgraded/.test(message))).toEqual([
    expect.stringContaining(`${db} was upgraded to format ${FORMAT_VERSION}`),
  ]);
});
