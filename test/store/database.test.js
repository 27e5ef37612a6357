import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { migrationsIn } from '../../src/store/migrations.js';
import { tempDir } from '../support/data.js';
import { analyzed, BIN, bgptrace, rowsOf, tempFile } from '../support/run.js';
import { hasTool } from '../support/tools.js';

function changed(path, sql) {
  new Sqlite(path).exec(sql).close();
  return path;
}

test.each([
  ['newer than', async () => changed((await analyzed('fixtures/demo')).db, 'PRAGMA user_version = 99')],
  [
    "another program's",
    async () => changed(join(tempDir(), 'a.db'), 'PRAGMA journal_mode = WAL; CREATE TABLE peers (x)'),
  ],
  ['not an SQLite', async () => tempFile('some notes')],
])('a file that is %s is refused, and left untouched', async (reason, make) => {
  const db = await make();
  const state = () => [readFileSync(db).toString('base64'), readdirSync(dirname(db))];
  const before = state();
  for (const command of [['analyze', 'fixtures/demo'], ['report']]) {
    expect(await bgptrace([...command, '--db', db])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(reason),
    });
  }
  expect(state()).toEqual(before);
});

test('a report makes no database', async () => {
  const cwd = tempDir();
  expect(await bgptrace(['report'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('run `bgptrace analyze` first'),
  });
  expect(readdirSync(cwd)).toEqual([]);
});

test.runIf(hasTool('sqlite3'))('the sqlite3 shell reads every view, and their totals agree', async () => {
  const { db, updates, query } = await analyzed('fixtures/demo');
  const shell = (sql) => execFileSync('sqlite3', [db, sql]).toString().trim();
  for (const { name } of query("SELECT name FROM sqlite_schema WHERE type = 'view'")) {
    expect(Number(shell(`SELECT count(*) FROM ${name}`))).toBe(query(`SELECT * FROM ${name}`).length);
  }
  for (const view of ['timeline', 'peer_totals', 'prefix_totals', 'origin_totals'])
    expect(Number(shell(`SELECT sum(updates) FROM ${view}`))).toBe(updates);
  expect(shell('PRAGMA integrity_check; PRAGMA foreign_key_check')).toBe('ok');
});

test('a database in a folder that is not there is refused, and named once', async () => {
  const { status, stderr } = await bgptrace(['analyze', 'fixtures/bird', '--db', 'no-such-folder/a.db']);
  expect([status, stderr.match(/no-such-folder/g).length]).toEqual([1, 1]);
});

test('stray files among the migrations are ignored', () => {
  const root = tempDir();
  for (const folder of ['001', '002', '002.orig', '003']) mkdirSync(join(root, folder));
  const stray = ['.DS_Store', '004', '001/._a.sql', '001/a.sql~', '001/README', '002.orig/b.sql'];
  for (const file of ['001/a.sql', '002/b.sql', ...stray]) writeFileSync(join(root, file), '');
  const found = migrationsIn(pathToFileURL(`${root}/`));
  expect(found.map(({ version, files }) => [version, files.length])).toEqual([
    [1, 1],
    [2, 1],
  ]);
});

test('a released database that may not be written is read from a copy', async () => {
  const db = join(tempDir(), 'a.db');
  copyFileSync('fixtures/released/e5ce6b3/stopped.db', db);
  chmodSync(db, 0o444);
  const before = readFileSync(db);
  // File modes do not stop root, unless it gives up that right.
  const asUser = process.getuid() === 0 ? ['setpriv', '--bounding-set', '-dac_override'] : [];
  const [program, ...args] = [...asUser, process.execPath, BIN, 'report', 'gaps', '--format', 'json', '--db', db];
  const rows = JSON.parse(execFileSync(program, args));
  expect(readFileSync(db)).toEqual(before);
  chmodSync(db, 0o644);
  expect(rows).toEqual(await rowsOf(['report', 'gaps', '--db', db]));
});
