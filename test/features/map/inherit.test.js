import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { planCommands } from '../../../src/runs/cluster/commands.js';
import { mergeDatabases } from '../../../src/runs/merge/merge.js';
import { Rig, table } from '../../runs/monitor/rig.js';
import { asReleased } from '../../store/support.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, tempFile } from '../../support/run.js';
import { DAY, iso, mapOf, peersOf, randomMap, T } from './support.js';

const [A] = peersOf(1);
const [P, Q] = ['10.0.0.0/24', '10.0.1.0/24'];
const earlier = async () =>
  (
    await analyzed(
      new Trace()
        .rib(T - DAY, [
          [A, P, '64501 1'],
          [A, Q, '64501 2'],
        ])
        .withdraw(T - DAY + 500, A, Q),
    )
  ).db;
const day = (start) => new Trace().announce(start, A, P, '64501 1').withdraw(start + 100, A, Q);

test('--map adds what another database has learned, once however often it is named', async () => {
  const map = await earlier();
  const { db, warnings } = await analyzed(day(T), { map });
  await analyzed(day(T + 100), { db, map });
  expect(warnings).toEqual([]);
  expect(report('owners', { db })).toMatchObject([
    { prefix: P, first_seen: iso(T - DAY), last_seen: iso(T + 100), seconds: 700, live: true, normal: true },
    { prefix: Q, live: false, seconds: 500, peers: 1, normal: true },
  ]);
  expect(report('owners', { db, collector: 'local' })).toMatchObject([{ first_seen: iso(T), normal: false }]);
  await expect(analyzed(day(T + DAY), { db, map: await earlier() })).rejects.toThrow('can take no other');
});

test('it brings the relationships along', async () => {
  const { trace, end } = randomMap(1);
  const { db: map } = await analyzed(trace);
  const { db } = await analyzed(new Trace().withdraw(end, A, Q), { map });
  const verdicts = (one) =>
    mapOf(one).links.map(({ asn, neighbour_asn, relationship, normal }) => [asn, neighbour_asn, relationship, normal]);
  expect(verdicts(db)).toEqual(verdicts(map));
});

test('shards that began with one map merge to what one run with it gives, as do those that get it in the merge', async () => {
  const map = await earlier();
  const file = tempFile(day(T).withdraw(T + 200, A, Q));
  const whole = mapOf((await analyzed(file, { map })).db);
  for (const [forShards, forMerge] of [[map], [undefined, map]]) {
    const shards = await Promise.all(
      [{ end: T + 50 }, { start: T + 50 }].map((range) => analyzed(file, { ...range, map: forShards })),
    );
    const db = join(tempDir(), 'all.db');
    mergeDatabases(
      db,
      shards.map((shard) => shard.db),
      undefined,
      forMerge,
    );
    expect(mapOf(db)).toEqual(whole);
  }
  const [command] = planCommands({
    collectors: ['rrc00'],
    start: T,
    end: T + 60,
    shardDir: 's',
    db: 'a.db',
    map: 'my map.db',
  });
  expect(command).toContain("--map 'my map.db'");
});

test('a monitor starts from it too', async () => {
  const rig = await Rig.bmp({ map: await earlier() });
  await rig.routerWith(table());
  await rig.stop();
  expect(report('owners', { db: rig.db }).map(({ origin_asn }) => origin_asn)).toEqual([1, 2, 64510, 64510]);
});

test('what was live at the end of that map is not said to be gone, until it is seen to go', async () => {
  const { db } = await analyzed(new Trace().withdraw(T, A, Q), { map: await earlier() });
  expect(report('owners', { db, prefix: P })).toMatchObject([{ held_until: iso(T - DAY + 500), live: null }]);
  await analyzed(day(T + 60).withdraw(T + 200, A, P), { db });
  expect(report('owners', { db, prefix: P })).toMatchObject([{ held_until: iso(T + 200), live: false }]);
});

test('a shard from before the map leaves a hole that is told of, and nothing is said to have gone in it', async () => {
  const file = tempFile(
    day(T)
      .withdraw(T + 200, A, Q)
      .withdraw(T + 300, A, Q),
  );
  const shard = async (start, end) => (await analyzed(file, { start: T + start, end: T + end })).db;
  const [first, old, last] = [await shard(0, 150), asReleased(await shard(150, 250)), await shard(250, 400)];
  const [two, all, warnings] = [join(tempDir(), 'two.db'), join(tempDir(), 'all.db'), []];
  mergeDatabases(two, [first, old], (warning) => warnings.push(warning));
  expect(warnings).toEqual([expect.stringContaining('The map lacks the time of local from')]);
  expect(report('owners', { db: two })).toMatchObject([{ held_until: iso(T + 100), live: null }]);
  const { stdout, stderr } = await bgptrace(['report', 'owners', '--db', two, '--start', T + 160]);
  expect(stdout + stderr).toContain('The map lacks');
  mergeDatabases(all, [two, last]);
  expect(report('owners', { db: all })).toMatchObject([{ first_seen: iso(T), seconds: 150, live: true }]);
});

test('a map from long before the trace gets a warning', async () => {
  const { warnings } = await analyzed(day(T + 100 * DAY), { map: await earlier() });
  expect(warnings).toEqual([expect.stringContaining('nothing in it counts as normal')]);
});

test('a map from after the trace gets a warning', async () => {
  const { warnings } = await analyzed(day(T - 2 * DAY), { map: await earlier() });
  expect(warnings).toEqual([expect.stringContaining('after the trace began')]);
});

test.each([
  ['is no database', () => tempFile('1|2|-1'), /^--map: .* is not an SQLite database; name a database/],
  ['is not there', () => join(tempDir(), 'typo.db'), '--map: there is no database at'],
  ['is from before the map', async () => asReleased(await earlier()), 'has no map, since an earlier release made it'],
])('a --map that %s is refused before a database is made', async (_, make, why) => {
  const db = join(tempDir(), 'new.db');
  await expect(analyzed(day(T), { db, map: await make() })).rejects.toThrow(why);
  expect(existsSync(db)).toBe(false);
});

test('a database from before the map says that it has none', async () => {
  const { status, stderr } = await bgptrace(['report', 'links', '--db', asReleased(await earlier())]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('has no map')]);
});
