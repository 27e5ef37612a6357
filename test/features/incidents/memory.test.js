// What earlier events, shards and other collectors do to a verdict.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { incidents } from '../../../src/api/incidents.js';
import { mergeDatabases } from '../../../src/runs/merge/merge.js';
import { tempDir } from '../../support/data.js';
import { analyzed } from '../../support/run.js';
import { brief, everywhere, FOUR, LATER, T, visit } from './staging.js';
import { DAY, HOUR, INSIDE, iso, ORIGINS, PEERS, T0, tableOf, VICTIM, World } from './world.js';

describe('a repeat is found again', () => {
  const repeated = (prefix, tail, peers, spells) => {
    const world = new World();
    for (const [from, length] of spells) {
      world.spread(T + from, prefix, tail, peers);
      if (prefix === INSIDE) world.retract(T + from + length, prefix, peers);
      else world.spread(T + from + length, prefix, '10 1000', peers);
    }
    // Without updates, the days between would be a gap.
    for (let time = T0 + HOUR; time < T + spells.at(-1)[0] + DAY; time += 6 * HOUR) world.until(time);
    return world;
  };
  const ROUTES = [
    ['a more-specific', INSIDE, '20 666', PEERS],
    ['the same prefix', VICTIM.prefix, '20 666', FOUR],
    ['the same prefix at all peers', VICTIM.prefix, '20 666', PEERS],
  ];

  test.each([
    ...ROUTES,
    ['a forged path', VICTIM.prefix, '20 666 1000', FOUR],
    ['a forged more-specific', INSIDE, '20 666 1000', PEERS],
  ])('%s, for two hours on days 0, 60 and 90', async (_, ...route) => {
    const days = [0, 60, 90].map((day) => day * DAY);
    const rows = await repeated(
      ...route,
      days.map((from) => [from, 2 * HOUR]),
    ).incidents();
    expect(rows.map((row) => [row.suspect_asn, row.start]).sort()).toEqual(days.map((from) => [666, iso(T + from)]));
  });

  test("even if a new peer's first table shows it first", async () => {
    const newcomer = { ip: '192.0.2.9', asn: 109 };
    const again = T + 6 * HOUR;
    const world = visit('20 666')
      .until(T + 4 * HOUR)
      .up(again, newcomer)
      .spread(again, INSIDE, '20 666', [newcomer]);
    expect(
      await world
        .spread(again + 5, INSIDE, '20 666')
        .until(again + HOUR)
        .incidents(),
    ).toHaveLength(2);
  });

  test.each(ROUTES)('%s, after eight days of it', async (_, ...route) => {
    const world = repeated(...route, [
      [0, 8 * DAY],
      [12 * DAY, HOUR],
    ]);
    expect(await world.incidents({ start: T + 11 * DAY })).toMatchObject([
      { suspect_asn: 666, start: iso(T + 12 * DAY) },
    ]);
  });
});

describe('other data', () => {
  test('an event across the cut between two shards keeps its end', async () => {
    const world = visit('20 666')
      .until(LATER + HOUR)
      .sort();
    const shards = [await analyzed(world, { end: T + 600 }), await analyzed(world, { start: T + 600 })];
    const db = join(tempDir(), 'merged.db');
    mergeDatabases(
      db,
      shards.map((shard) => shard.db),
    );
    expect(await incidents({ db })).toMatchObject([{ start: iso(T), end: iso(LATER + 5), peers: 6 }]);
  });

  test('a collector of a year later changes no verdict', async () => {
    const two = PEERS.slice(0, 2);
    const { db } = await analyzed(
      new World(null).rib(T0, two.flatMap(tableOf)).spread(T, INSIDE, '20 666', two).until(LATER),
    );
    const before = await incidents({ db });
    await analyzed(new World(null).rib(T0 + 365 * DAY, PEERS.flatMap(tableOf)).until(T + 365 * DAY), {
      db,
      collectors: ['later'],
    });
    expect(before).toHaveLength(1);
    expect(await incidents({ db })).toEqual(before);
  });

  const week2 = (others) => {
    const world = new World(null);
    for (const { prefix, transit, asn } of ORIGINS.slice(1, others + 2))
      world.spread(T + 7 * DAY, prefix, `${transit} ${asn}`);
    return world
      .spread(LATER + 7 * DAY, VICTIM.prefix, '20 666')
      .spread(LATER + 7 * DAY + HOUR, VICTIM.prefix, '10 1000')
      .sort();
  };
  const HIJACK = [
    {
      suspect_asn: 666,
      victim_asns: '1000',
      start: iso(LATER + 7 * DAY),
      end: iso(LATER + 7 * DAY + HOUR + 5),
      peers: 6,
    },
  ];

  test.each([0, 200])(
    'a shard with no table and %i other prefixes blames the hijacker once it is merged',
    async (others) => {
      const shards = [await analyzed(new World().until(T)), await analyzed(week2(others))].map(({ db }) => db);
      expect(await incidents({ db: shards[1] })).toEqual([]);
      const db = join(tempDir(), 'merged.db');
      mergeDatabases(db, shards);
      expect(await incidents({ db })).toMatchObject(HIJACK);
      expect(brief(await incidents({ db, all: true }))).toEqual(['hijack 666 listed', 'hijack 1000 owner_returning']);
      const [{ id }] = await incidents({ db });
      expect(await incidents({ db, id })).toMatchObject(HIJACK);
    },
  );

  test('an earlier map tells the owner', async () => {
    const { db: map } = await analyzed(new World().until(T));
    expect(await incidents({ db: (await analyzed(week2(0), { map })).db })).toMatchObject(HIJACK);
  });

  test('what another collector has always seen is no news', async () => {
    const valley = ORIGINS.filter(({ transit }) => transit === 10).slice(0, 5);
    const seen = [
      ...valley.flatMap(({ prefix, asn }) => everywhere(prefix, `20 1001 10 ${asn}`)),
      ...everywhere(INSIDE, '20 777'),
    ];
    const world = visit('20 777');
    for (const { prefix, asn } of valley)
      world.spread(T, prefix, `20 1001 10 ${asn}`).spread(LATER, prefix, `10 ${asn}`);
    const { db } = await analyzed(world.sort(), { collectors: ['a'] });
    expect(brief(await incidents({ db })).sort()).toEqual(['hijack 777 listed', 'leak 1001 listed']);
    await analyzed(new World(null).rib(T0, seen).until(LATER), { db, collectors: ['b'] });
    expect(await incidents({ db })).toEqual([]);
    expect(await incidents({ db, collector: 'a' })).toHaveLength(2);
  });
});
