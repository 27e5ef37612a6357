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
    { prefix: P, first_seen: iso(T - DAY), last_seen: iso(T + 100), seconds: 700, gone_at: null, normal: true },
    { prefix: Q, seconds: 500, peers: 1, normal: true },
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

test('a map from after the trace gets a warning', async () => {
  const { warnings } = await analyzed(day(T - 2 * DAY), { map: await earlier() });
  expect(warnings).toEqual([expect.stringContaining('after the trace began')]);
});

test.each([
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
