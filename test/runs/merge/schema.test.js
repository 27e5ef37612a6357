import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HOUR } from '../../../src/base/time.js';
import { copyShards } from '../../../src/runs/merge/copy.js';
import { TABLE_RULES } from '../../../src/runs/merge/rules.js';
import { tablesOf } from '../../../src/runs/merge/schema.js';
import { surveyShards } from '../../../src/runs/merge/survey.js';
import { withDatabase } from '../../../src/store/database.js';
import { tempDir } from '../../support/data.js';
import { analyzed, query, rowsOf } from '../../support/run.js';
import { busyFiles, hourly, merged, shard } from './shards.js';

const newDatabase = (use) => withDatabase(join(tempDir(), 'new.db'), 'create', use);

test('every column that holds the id of another row says so, since a merge renumbers by that', () => {
  const undeclared = newDatabase(tablesOf).flatMap(({ name, columns, references }) =>
    columns
      .filter((column) => /_id$/.test(column) && !references.some((reference) => reference.column === column))
      .map((column) => `${name}.${column}`),
  );
  const isCopied = (column) => !TABLE_RULES[column.split('.')[0]]?.hasCopier;
  expect(undeclared.filter(isCopied).filter((column) => !/\.(path|router)_id$/.test(column))).toEqual([]);
});

test('a new table needs no rule', async () => {
  const schema = `CREATE TABLE notes (peer_id INTEGER REFERENCES peers, text TEXT PRIMARY KEY, topic_id REFERENCES topics) WITHOUT ROWID;
    CREATE TABLE topics (id INTEGER PRIMARY KEY, collector_id NOT NULL REFERENCES collectors, parent_id REFERENCES topics)`;
  const paths = [];
  for (const [i, name] of ['a', 'b'].entries()) {
    const { db } = await analyzed(busyFiles(i).slice(0, 2), { collectors: [name] });
    const rows = `INSERT INTO topics VALUES (1, 1, NULL), (2, 1, 1); INSERT INTO notes VALUES (1, '${name}', 2), (NULL, 'no ${name}', NULL)`;
    withDatabase(db, 'write', (open) => open.exec(`${schema}; ${rows}`));
    paths.push(db);
  }
  const notes = newDatabase((db) => {
    copyShards(db.exec(schema), surveyShards(paths), []);
    const sql = `SELECT text, collector, topics.collector_id, parent_id FROM notes
      LEFT JOIN named_peers USING (peer_id) LEFT JOIN topics ON id = topic_id ORDER BY text`;
    return db.prepare(sql).raw().all();
  });
  expect(notes).toEqual([
    ['a', 'a', 1, 1],
    ['b', 'b', 2, 3],
    ['no a', null, null, null],
    ['no b', null, null, null],
  ]);
});

test('a merge carries the history, and needs its shards no more', async () => {
  const files = busyFiles(3);
  const shards = await hourly(files);
  const db = merged(shards);
  for (const path of shards) rmSync(`${path}.history`, { recursive: true });
  const updatesIn = async (path) => (await rowsOf(['dump', '--db', path])).map((row) => JSON.stringify(row)).sort();
  const updates = await updatesIn(db);
  expect(updates.length).toBeGreaterThan(900);
  expect(updates).toEqual(await updatesIn(await shard(files, 0, 3 * HOUR)));

  const warnings = [];
  const without = merged(shards, warnings);
  expect(warnings).toEqual([expect.stringContaining('has no history')]);
  expect([existsSync(`${without}.history`), query(without, 'SELECT * FROM history_segments')]).toEqual([false, []]);
});
