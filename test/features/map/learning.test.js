import { expect, test } from 'vitest';
import { encodeUpdate } from '../../../fixtures/encode.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { parsePrefix } from '../../../src/formats/bgp/address.js';
import { analyze } from '../../../src/runs/analyze/analyze.js';
import { analyzed, query, tempFile } from '../../support/run.js';
import { DAY, HOUR, iso, mapOf, peersOf, randomMap, T } from './support.js';

const [A, B] = peersOf(2);
const P = '10.0.0.0/24';
const OTHER = '10.9.0.0/16';

function expectPlain(db, plain) {
  const { owners, links } = mapOf(db);
  const keyed = (rows, keyOf) => Object.fromEntries(rows.map((row) => [keyOf(row), row]));
  expect([owners.length, links.length]).toEqual([plain.owners.size, plain.links.size]);
  expect(keyed(owners, (row) => `${row.prefix} ${row.origin_asn}`)).toMatchObject(plain.rows(plain.owners));
  expect(keyed(links, (row) => `${row.asn} ${row.neighbour_asn}`)).toMatchObject(plain.rows(plain.links));
}

test.each([1, 2, 3])('owners and links are those of a plain map (seed %i)', async (seed) => {
  const { trace, plain } = randomMap(seed);
  expectPlain((await analyzed(trace, { inferResets: false, jobs: 1 })).db, plain);
});

test('the peers are counted at a collector with over 64 of them', async () => {
  const { trace, plain } = randomMap(4, { peers: peersOf(150), steps: 60 });
  expectPlain((await analyzed(trace, { inferResets: false, jobs: 1 })).db, plain);
});

test('a peer with more paths than are numbered at once loses no link', async () => {
  const prefixes = manyPrefixes(20_000);
  const trace = new Trace().rib(
    T,
    prefixes.map((prefix, i) => [A, prefix, `64501 ${1000 + (i >> 1)}`]),
  );
  for (const [i, prefix] of prefixes.entries())
    if (i % 200 > 1) trace.announce(T + 60, A, prefix, `64501 7 ${1000 + (i >> 1)}`);
  const { db } = await analyzed(trace, { history: false });
  const held = (asn) => report('links', { db, asn }).filter(({ live }) => live).length;
  expect([held(64501), held(7)]).toEqual([100 + 1, 9900 + 1]);
});

const normalOrigins = (db) =>
  report('owners', { db, prefix: P })
    .filter(({ normal }) => normal)
    .map(({ origin_asn }) => origin_asn);

test.each([
  ['is in the opening table', 1, [], 1, [1]],
  ['has been held for under an hour', 2, [[100]], 100 + HOUR - 1, [1]],
  ['has been held for an hour', 2, [[100]], 100 + HOUR, [1, 2]],
  ['came for hours, and went', 2, [[100, 5 * HOUR]], 2 * DAY, [1]],
  [
    'came briefly on several days',
    2,
    [
      [100, 3000],
      [DAY, DAY + 3000],
      [2 * DAY, 2 * DAY + 3000],
    ],
    3 * DAY,
    [1],
  ],
  [
    'lasted, and was back the next day',
    2,
    [
      [100, 2 * HOUR],
      [2 * DAY, 2 * DAY + 60],
    ],
    3 * DAY,
    [1, 2],
  ],
  ['has been gone for 90 days', 2, [[100, 2 * DAY]], 92 * DAY, [1, 2]],
  ['has been gone for longer', 2, [[100, 2 * DAY]], 92 * DAY + 1, [1]],
  ['is back after that', 2, [[100, 2 * DAY], [93 * DAY]], 93 * DAY + 60, [1]],
])('whether an origin is normal that %s', async (_, origin, spells, end, normal) => {
  const trace = new Trace().rib(T, [[A, P, '64501 1']]);
  for (const [from, to] of spells) {
    trace.announce(T + from, B, P, `64502 ${origin}`);
    if (to) trace.withdraw(T + to, B, P);
  }
  for (let time = DAY; time < end; time += DAY) trace.withdraw(T + time, A, OTHER);
  expect(normalOrigins((await analyzed(trace.withdraw(T + end, A, OTHER).sort(), { inferResets: false })).db)).toEqual(
    normal,
  );
});

test("a session's first table is an opening table, unless the map has long been watching", async () => {
  const trace = new Trace().up(T, A).announce(T, A, P, '64501 1').endOfRib(T, A);
  trace
    .up(T + 2 * HOUR, B)
    .announce(T + 2 * HOUR, B, P, '64502 666')
    .endOfRib(T + 2 * HOUR, B);
  const { db } = await analyzed(trace.withdraw(T + 2 * HOUR + 60, A, P));
  expect(normalOrigins(db)).toEqual([1]);
  expect(query(db, 'SELECT start, ipv4_table_at, ipv6_table_at FROM map_watches')).toEqual([
    { start: T, ipv4_table_at: T, ipv6_table_at: null },
  ]);
});

test('what came and went before --start is not in the map, and what is held then is first seen then', async () => {
  const trace = new Trace()
    .rib(T, [[A, P, '64501 1']])
    .announce(T + 60, B, P, '64502 2')
    .withdraw(T + 120, B, P)
    .withdraw(T + 900, A, P);
  const { db } = await analyzed(trace, { start: T + 600 });
  expect(report('owners', { db })).toMatchObject([{ origin_asn: 1, first_seen: iso(T + 600), seconds: 300, peers: 1 }]);
});

test('what was long gone is freed from memory, comes back whole in the report, and goes with --keep', async () => {
  const days = [
    new Trace()
      .announce(T, A, P, '64501 5 1')
      .announce(T, B, OTHER, '64502 9')
      .withdraw(T + 600, A, P),
    new Trace().withdraw(T + 95 * DAY, A, P),
    new Trace()
      .withdraw(T + 97 * DAY, A, P)
      .announce(T + 98 * DAY, B, P, '64502 1')
      .withdraw(T + 98 * DAY + 30, B, P),
  ].map((trace) => tempFile(trace));
  const { db } = await analyzed(days[0]);
  await analyzed(days.slice(1), { db });
  expect(query(db, 'SELECT count(*) AS n FROM map_owners WHERE prefix = ?', P)).toEqual([{ n: 2 }]);
  expect(report('owners', { db, prefix: P })).toMatchObject([{ first_seen: iso(T), seconds: 630, peers: 2 }]);

  await analyze({ inputs: [tempFile(new Trace().withdraw(T + 99 * DAY, A, P))], db }, { keep: HOUR });
  expect(report('owners', { db })).toMatchObject([{ first_seen: iso(T + 98 * DAY) }, { prefix: OTHER }]);
  expect(report('links', { db, asn: 5 })).toEqual([]);
});

test('a multicast route shows its links, and gives no owner and no relationship', async () => {
  const attributes = { path: [{ type: 2, asns: [64501, 7, 1] }], nextHop: Uint8Array.of(192, 0, 2, 1), origin: 0 };
  const update = encodeUpdate({ family: 2, announced: [parsePrefix(P)], attributes }, 4);
  const { db } = await analyzed(new Trace().message(T, A, 2, update).withdraw(T + 2 * HOUR, A, OTHER));
  const unknown = { first_seen: iso(T), relationship: 'unknown' };
  expect(mapOf(db)).toMatchObject({ owners: [], links: [unknown, unknown], transits: [] });
});

test('filters choose links by AS, family, peer and time', async () => {
  const trace = new Trace()
    .announce(T, A, P, '64501 20 10')
    .announce(T + 60, B, '2001:db8::/32', '64502 20 30')
    .withdraw(T + 120, A, P)
    .withdraw(T + 600, A, OTHER);
  const { db } = await analyzed(trace);
  const pairs = (options) => report('links', { db, ...options }).map((row) => `${row.asn} ${row.neighbour_asn}`);
  expect(pairs({ asn: [20, 30] })).toEqual(['20 10', '20 30', '20 64501', '20 64502']);
  for (const options of [{ ipVersion: 6 }, { peerAsn: 64502 }, { start: T + 121 }])
    expect(pairs(options)).toEqual(['20 30', '20 64502']);
  expect(pairs({ end: T + 60, limit: 1 })).toEqual(['10 20']);
});
