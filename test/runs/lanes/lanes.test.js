import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { replay } from '../../../src/index.ts';
import { dataPath, describeWithData, tempDir } from '../../support/data.js';
import { allReports } from '../../support/reports.js';
import { analyzed, tempFile } from '../../support/run.js';
import { LENGTH, randomTrace, T } from './random-trace.js';

const results = ({ db }) => ({ ...allReports(db), replay: replay({ db, view: 'paths' }) });

test.each([1, 2, 3])('random trace %i gives the same reports with 1, 2 and 7 lanes', async (seed) => {
  const file = tempFile(randomTrace(seed));
  const one = await analyzed(file, { jobs: 1 });
  const expected = results(one);
  for (const name of ['conflicts', 'transfers', 'audit', 'damage'])
    expect(expected[name].length, name).toBeGreaterThan(0);
  for (const jobs of [2, 7]) {
    const many = await analyzed(file, { jobs });
    expect(results(many)).toEqual(expected);
    expect([many.updates, many.damage]).toEqual([one.updates, one.damage]);
  }
});

test('a run resumes under another number of lanes, each time', async () => {
  const file = tempFile(randomTrace(4));
  const db = join(tempDir(), 'pieces.db');
  for (const [i, jobs] of [3, 1, 7, 2].entries()) await analyzed(file, { db, jobs, end: T + ((i + 1) * LENGTH) / 5 });
  expect(results(await analyzed(file, { db, jobs: 4 }))).toEqual(results(await analyzed(file, { jobs: 1 })));
});

test.each([
  [1100, 1],
  [5000, 0],
])("a late peer's first table is judged beside a table of %i routes in another lane", async (routes, transfers) => {
  const [early, late] = [1, 2].map((i) => ({ ip: `192.0.2.${i}`, asn: 64500 + i }));
  const trace = new Trace()
    .announce(T, early, manyPrefixes(routes), '64501')
    .announce(T + 900, late, manyPrefixes(1200), '64502')
    .announce(T + 1800, early, manyPrefixes(1), '64501');
  for (const jobs of [1, 3])
    expect((await analyzed(trace, { jobs })).query('SELECT * FROM transfers')).toHaveLength(transfers);
});

test('a lane that fails stops the run with its error, even while the others wait for it', async () => {
  const file = tempFile(randomTrace(5));
  const { db } = await analyzed(file, { jobs: 2, end: T + 600 });
  const folder = `${db}.checkpoint`;
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.part')))
    truncateSync(join(folder, name), 100);
  // With this many lanes, the first has no peers and so reads no part.
  await expect(analyzed(file, { db, jobs: 8 })).rejects.toMatchObject({ code: 'bad_checkpoint' });
});

describeWithData('a real collector', () => {
  test('gives the same reports with 1, 2 and 7 lanes', async () => {
    const reports = async (jobs) => results(await analyzed(dataPath('ris-rrc04-2021'), { jobs, history: false }));
    const expected = await reports(1);
    for (const jobs of [2, 7]) expect(await reports(jobs)).toEqual(expected);
  });
});
