import { describe, expect, test } from 'vitest';
import { incidents } from '../../../src/api/incidents.js';
import { analyzed, tempFile } from '../../support/run.js';
import { DAY, HOUR, INSIDE, iso, LARGE, MINUTE, ORIGINS, PEERS, T0, tableOf, VICTIM, World } from './world.js';

const T = T0 + 2 * HOUR;
const onlyOf = async (world, options) => {
  const rows = await world.incidents(options);
  expect(rows).toHaveLength(1);
  return rows[0];
};

describe('hijacks', () => {
  test.each([
    ['a more-specific', INSIDE],
    ['the same prefix', VICTIM.prefix],
    ['an IPv6 more-specific', '2001:db8:7::/48'],
  ])('of %s', async (_, prefix) => {
    const world = new World().spread(T, prefix, '20 4200000').retract(T + 90 * MINUTE, prefix);
    const row = await onlyOf(world, { all: true, kind: 'hijack' });
    expect(row).toMatchObject({ suspect_asn: 4200000, victim_asns: '1000', prefix, peers: 6, unlisted_because: null });
    expect([row.start, row.end]).toEqual([iso(T), iso(T + 90 * MINUTE + 5)]);
    expect(row.reasons.split(' ').reduce((sum, term) => sum + Number(term.split(':')[1]), 0)).toBe(row.score);
    expect(await world.incidents({ all: true, kind: 'outage' })).toEqual([]);
  });

  test("the owner's answer is evidence, and no incident, even over a new link", async () => {
    const world = new World().spread(T, INSIDE, '20 666').spread(T + HOUR, [INSIDE, '11.0.1.0/25'], '30 1000');
    expect((await onlyOf(world, { all: true })).reasons).toContain('owner_answered');
  });

  test.each([
    ['a customer of the owner', '10 1000 777', /run through AS1000/],
    ['a private AS behind the owner', '10 1000 65001', /run through AS1000/],
    ['the provider of the owner', '10', /under 50/],
  ])('%s is listed only with --all', async (_, tail, because) => {
    const world = new World().spread(T, INSIDE, tail);
    expect(await world.incidents()).toEqual([]);
    expect((await onlyOf(world, { all: true })).unlisted_because).toMatch(because);
  });

  test('many prefixes within the hour are one incident, and a later one is another', async () => {
    const world = new World().spread(T + 5 * HOUR, ORIGINS[99].prefix, '20 666');
    for (let i = 0; i < 30; i++) world.spread(T + i * MINUTE, ORIGINS[i].prefix, '20 666');
    expect((await world.incidents()).map((row) => row.prefixes)).toEqual([30, 1]);
    expect((await onlyOf(world, { prefix: '11.1.4.9' })).prefixes).toBe(30);
    expect((await onlyOf(world, { asn: 1099 })).prefixes).toBe(1);
    expect((await onlyOf(world, { end: T + HOUR })).prefixes).toBe(30);
  });

  test('a culprit that one peer had in the starting table is no owner', async () => {
    const world = new World([[PEERS[0], INSIDE, '101 20 666']]).spread(T, INSIDE, '20 666', PEERS.slice(1));
    expect(await onlyOf(world)).toMatchObject({ suspect_asn: 666, start: iso(T) });
  });

  test('age does not make an owner of a suspect', async () => {
    const world = new World().spread(T, INSIDE, '20 666').until(T + 10 * DAY);
    world.spread(T + 11 * DAY, INSIDE, '10 1000').spread(T + 12 * DAY, '11.0.1.0/25', '10 777');
    const rows = await world.incidents({ all: true, kind: 'hijack' });
    expect(rows.map((row) => `${row.suspect_asn} ${row.victim_asns}`).sort()).toEqual(['666 1000', '777 1000']);
  });

  test('unused space is reported only where a dump proves it, and invalid makes it grave', async () => {
    const unused = (world) => world.spread(T, '13.0.0.0/16', '20 666');
    expect(await unused(new World(null)).incidents({ all: true })).toEqual([]);
    const vrpFile = tempFile('ASN,IP Prefix,Max Length\nAS0,13.0.0.0/8,24\n', 'vrps.csv');
    expect(await unused(new World()).incidents()).toEqual([]);
    expect((await onlyOf(unused(new World()), { vrpFile })).reasons).toMatch(/unused_space.*rpki_invalid/);
  });

  test('with no dump, two origins that contest a prefix are both named, and not listed', async () => {
    const world = new World(null).spread(T, INSIDE, '10 1000').spread(T + 10 * MINUTE, INSIDE, '20 666');
    expect(await world.incidents()).toEqual([]);
    expect((await onlyOf(world, { all: true })).evidence).toMatch(
      /AS666 announced.*and AS1000 had too.*does not show which owns it/,
    );
  });

  test('what several collectors saw is one incident, even where one of them knows no owner', async () => {
    const { db } = await analyzed(new World().spread(T + 9, INSIDE, '20 666').sort(), { collectors: ['a'] });
    const [{ id }] = await incidents({ db });
    await analyzed(new World(null).spread(T, INSIDE, '20 666').sort(), { db, collectors: ['b'] });
    expect(await incidents({ db })).toMatchObject([{ start: iso(T), peers: 12, collectors: 'a b' }]);
    expect(await incidents({ db, id })).toEqual(await incidents({ db }));
  });
});

test('a forged path names the AS at the new link', async () => {
  const world = new World().spread(T, VICTIM.prefix, '20 666 1000').spread(T + HOUR, VICTIM.prefix, '10 1000');
  const expected = { kind: 'forged_path', suspect_asn: 666, victim_asns: '1000', end: iso(T + HOUR + 5) };
  expect(await onlyOf(world)).toMatchObject(expected);
});

describe('leaks', () => {
  test('a leak is one incident, with the more-specifics that it showed, and is found again', async () => {
    const world = new World().leak(T).leak(T + 5 * HOUR);
    world.spread(T + 20, INSIDE, '20 666 10 777').retract(T + 10 * MINUTE, INSIDE);
    const rows = await world.incidents();
    expect(rows.map(({ kind, suspect_asn, start }) => [kind, suspect_asn, start])).toEqual([
      ['leak', 666, iso(T)],
      ['leak', 666, iso(T + 5 * HOUR)],
    ]);
    expect(rows[1]).toMatchObject({ prefixes: 250, peers: 6, end: iso(T + 5 * HOUR + 10 * MINUTE + 5) });
    expect((await onlyOf(world, { all: true, kind: 'hijack' })).unlisted_because).toContain(rows[0].id);
    expect(await world.incidents({ asn: ORIGINS[299].asn })).toHaveLength(2);
  });

  test('relationships confirm a valley, or explain it away', async () => {
    const world = new World().leak(T);
    const withRelations = (text) => onlyOf(world, { all: true, kind: 'leak', asRel: tempFile(text, 'rel.txt') });
    expect((await withRelations('20|666|-1\n10|666|-1\n')).reasons).toContain('valley');
    expect((await withRelations('666|20|-1\n')).unlisted_because).toMatch(/provider of AS20/);
  });

  test('a peer that fails over to its other transit is none', async () => {
    const world = new World();
    for (const { prefix, asn } of ORIGINS) world.spread(T, prefix, `20 10 ${asn}`, [PEERS[0]]);
    expect(await world.incidents({ kind: 'leak' })).toEqual([]);
  });
});

describe('outages', () => {
  const down = (world, time, seconds) =>
    world.retract(time, LARGE.prefixes).spread(time + seconds, LARGE.prefixes, '10 5000');

  test('an origin that flaps is one incident', async () => {
    const world = new World();
    for (let i = 0; i < 5; i++) down(world, T + i * 20 * MINUTE, 10 * MINUTE);
    const row = await onlyOf(world, { all: true });
    expect(row).toMatchObject({ kind: 'outage', victim_asns: '5000', prefixes: 24, peers: 6, unlisted_because: null });
    expect(row.evidence).toContain('5 times');
  });

  test('prefixes under a covering route are still reachable', async () => {
    const world = down(new World(PEERS.map((peer) => [peer, '12.0.0.0/8', `${peer.asn} 10`])), T, HOUR);
    expect((await onlyOf(world, { all: true })).unlisted_because).toMatch(/still covered/);
  });

  test('session resets and their table transfers raise nothing', async () => {
    const world = new World();
    for (const peer of PEERS) {
      world.drop(T, peer).up(T + HOUR, peer);
      for (const [, prefix, path] of tableOf(peer)) world.announce(T + HOUR + 1, peer, prefix, path);
    }
    expect(await world.until(T + 3 * HOUR).incidents({ all: true })).toEqual([]);
  });
});
