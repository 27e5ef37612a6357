import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeLargeTrace } from '../../../bench/large-trace.js';
import { tempDir } from '../../support/data.js';
import { analyzed } from '../../support/run.js';

test('an AS that brings a whole table over new links is followed for only some of its routes', async () => {
  const file = join(tempDir(), 'new-links.mrt');
  writeLargeTrace(file, { peers: 3, prefixes: 20_000, updates: 60_000 });
  const { query } = await analyzed(file, { history: false });
  expect(
    query("SELECT suspect_asn, count(*) AS routes FROM suspect_routes WHERE kind = 'forged_path' GROUP BY 1"),
  ).toEqual([
    { suspect_asn: 101, routes: 1000 },
    { suspect_asn: 102, routes: 1000 },
  ]);
});
