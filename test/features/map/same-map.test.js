import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { mergeDatabases } from '../../../src/runs/merge/merge.js';
import { tempDir } from '../../support/data.js';
import { analyzed, query, start, tempFile } from '../../support/run.js';
import { HOUR, mapOf, peersOf, randomMap, T } from './support.js';

const newDb = () => join(tempDir(), 'a.db');

function merged(shards) {
  const db = newDb();
  mergeDatabases(db, shards);
  return db;
}

function cutsOf(seed, end, count) {
  const random = seeded(seed);
  return [T, ...Array.from({ length: count }, () => T + 1 + Math.floor(random() * (end - T))).sort(), end + 1];
}

test.each([1, 2])('the map is the same for 1, 2 and 7 lanes (seed %i)', async (seed) => {
  const file = tempFile(randomMap(seed).trace);
  const [one, ...others] = await Promise.all([1, 2, 7].map(async (jobs) => mapOf((await analyzed(file, { jobs })).db)));
  expect(one.links.filter(({ relationship }) => relationship !== 'unknown').length).toBeGreaterThan(10);
  expect(others).toEqual([one, one]);
});

test.each([3, 4])('it is the same after kills, with other lanes each time (seed %i)', async (seed) => {
  const { trace, end } = randomMap(seed);
  const cuts = cutsOf(seed, end, 14);
  const files = cuts
    .slice(1)
    .map((to, i) => trace.bytes(cuts[i], to))
    .filter(({ length }) => length > 0)
    .map((bytes) => tempFile(bytes));
  const db = newDb();
  await analyzed(files[0], { db });
  for (const [inputs, jobs] of [
    [3, 7],
    [6, 2],
  ]) {
    const { child, done } = start(['analyze', ...files, '--db', db, '--checkpoint-every', '0s', '--jobs', `${jobs}`]);
    while (query(db, 'SELECT count(*) AS n FROM inputs')[0].n < inputs) await sleep(2);
    child.kill('SIGKILL');
    await done;
  }
  await analyzed(files, { db, jobs: 1 });
  expect(mapOf(db)).toEqual(mapOf((await analyzed(trace)).db));
});

test.each([5, 6, 7, 8])('merged shards give the map of one run, however they are grouped (seed %i)', async (seed) => {
  const { trace, end } = randomMap(seed);
  const file = tempFile(trace);
  const cuts = cutsOf(seed, end, 4);
  const shards = [];
  for (const [i, to] of cuts.slice(1).entries()) shards.push((await analyzed(file, { start: cuts[i], end: to })).db);
  const whole = mapOf((await analyzed(file)).db);
  expect(mapOf(merged(shards))).toEqual(whole);
  expect(mapOf(merged([merged(shards.slice(2)), merged(shards.slice(0, 2))]))).toEqual(whole);
  expect(mapOf(merged([merged(shards.filter((_, i) => i !== 2)), shards[2]]))).toEqual(whole);
});

test("a hijack in a later shard's own dump does not become normal", async () => {
  const [A, B] = peersOf(2);
  const [P, cut] = ['10.0.0.0/24', T + 2 * HOUR];
  const first = new Trace()
    .rib(T, [[A, P, '64501 1']])
    .announce(cut - 600, B, P, '64502 666')
    .withdraw(cut - 1, A, '10.9.0.0/16');
  const dump = new Trace().rib(cut + 3, [
    [A, P, '64501 1'],
    [B, P, '64502 666'],
  ]);
  const rest = new Trace().withdraw(cut + 600, B, P);
  const shards = [await analyzed(first, { end: cut }), await analyzed([dump, rest], { start: cut })];
  const db = merged(shards.map((shard) => shard.db));
  expect(report('owners', { db })).toMatchObject([{ normal: true }, { origin_asn: 666, seconds: 1200, normal: false }]);
  expect(mapOf(db)).toEqual(mapOf((await analyzed([first, rest])).db));
});

test('collectors join by earliest, latest and their peers, in one database or merged', async () => {
  const [A] = peersOf(1);
  const traces = [0, 100].map((lag) =>
    new Trace().announce(T + lag, A, '10.0.0.0/24', '64501 1').withdraw(T + 500 + 3 * lag, A, '10.0.0.0/24'),
  );
  const shards = await Promise.all(traces.map((trace, i) => analyzed(trace, { collectors: [`rrc0${i}`] })));
  const db = merged(shards.map((shard) => shard.db));
  expect(report('owners', { db })).toMatchObject([{ seconds: 700, peers: 2 }]);
  expect(report('owners', { db, collector: 'rrc00' })).toMatchObject([{ seconds: 500, peers: 1 }]);
  await analyzed(traces[1], { db: shards[0].db, collectors: ['rrc01'] });
  expect(report('owners', { db: shards[0].db })).toEqual(report('owners', { db }));
});
