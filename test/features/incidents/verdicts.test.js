import { describe, expect, test } from 'vitest';
import { incidents } from '../../../src/api/incidents.js';
import { analyzed, tempFile } from '../../support/run.js';
import { brief, everywhere, FOUR, LATER, T, verdicts, visit } from './staging.js';
import { DAY, HOUR, INSIDE, iso, LARGE, MINUTE, ORIGINS, PEERS, T0, tableOf, VICTIM, World } from './world.js';

const vrps = (roas, aspas = []) => tempFile(JSON.stringify({ roas, aspas }), 'vrps.json');

describe('who is blamed for a path', () => {
  test.each([
    ['a private origin', '20 666 65001', 'hijack 666 listed'],
    ['two private ASes', '20 666 65001 65002', 'hijack 666 listed'],
    ['AS 0', '20 666 0', 'hijack 666 listed'],
    ['an AS_SET', '20 666 {7,8}', 'hijack 666 listed'],
    ['a count behind a stranger', '20 666 3', 'hijack 666 listed'],
    ['a hijacker that poisons the owner', '20 666 1000 666', 'hijack 666 listed'],
    ['an owner that poisons another', '10 1000 777 1000', 'forged_path 1000 poisoning'],
    ['a count behind the owner', '10 1000 3', 'hijack 1000 prepending_mistake'],
    ['a customer', '10 1000 777', 'hijack 777 customer'],
    ['a beacon', '20 12654', 'hijack 12654 beacon'],
    ['a scrubber', '20 32787', 'hijack 32787 scrubber'],
    ['a known origin behind a small AS that never carried it', '20 1001 1002', 'hijack  listed'],
    ['one true hop', '20 1001 1000', 'forged_path 1001 listed'],
  ])('%s', async (_, tail, verdict) => {
    expect(await verdicts(visit(tail), { kind: ['hijack', 'forged_path'] })).toEqual([verdict]);
  });

  test("the owner's provider, behind a small AS that never carried it", async () => {
    expect(await verdicts(visit('10 1000 20', '11.0.5.0/24'), { kind: ['hijack', 'forged_path'] })).toEqual([
      'forged_path 1000 listed',
    ]);
  });

  test('a forger that keeps three true hops, or invents a link further on', async () => {
    const deep = () => new World(everywhere('13.0.0.0/16', '10 30 40 50'));
    for (const tail of ['20 1001 30 40 50', '20 1001 1003 50'])
      expect(await verdicts(visit(tail, '13.0.1.0/24', deep()), { kind: 'forged_path' })).toEqual([
        'forged_path 1001 listed',
      ]);
  });

  test('the user can name a scrubber, but an invalid route stays listed', async () => {
    const world = visit('20 666');
    expect(await verdicts(world, { scrubber: 666 })).toEqual(['hijack 666 scrubber']);
    const vrpFile = vrps([{ asn: 1000, prefix: VICTIM.prefix, maxLength: 22 }]);
    expect(await verdicts(world, { scrubber: 666, vrpFile })).toEqual(['hijack 666 listed']);
  });

  test.each([
    ['20 666 {7,8}', 666],
    ['20 666 65001', 666],
  ])('%s is RPKI-invalid, though a ROA names AS%i', async (tail, asn) => {
    const [row] = await visit(tail).incidents({ vrpFile: vrps([{ asn, prefix: VICTIM.prefix, maxLength: 24 }]) });
    expect(row.reasons).toContain('rpki_invalid');
  });

  test('a peering that the ASPAs allow gains no points', async () => {
    const world = new World().spread(T, VICTIM.prefix, '20 1000', FOUR).until(LATER);
    const aspas = [
      { customer_asid: 1000, providers: [10] },
      ...PEERS.map(({ asn }) => ({ customer_asid: asn, providers: [10, 20] })),
    ];
    const plain = await world.incidents({ all: true });
    expect(brief(plain)).toEqual(['forged_path 20 low']);
    expect(
      await world.incidents({ all: true, vrpFile: vrps([{ asn: 1, prefix: '1.0.0.0/24', maxLength: 24 }], aspas) }),
    ).toEqual(plain);
  });
});

describe('what is ordinary', () => {
  test('a default route has no owner and no outage', async () => {
    const world = new World(everywhere('0.0.0.0/0', '', [PEERS[0]])).spread(T0 + 10, '0.0.0.0/0', '20', PEERS.slice(1));
    expect(await verdicts(world.retract(T, '0.0.0.0/0'))).toEqual([]);
  });

  test.each(['{8}', '{7,8}', ''])("an aggregate's AS_SET becomes '%s'", async (set) => {
    const world = new World(everywhere('13.0.0.0/16', '10 900 {7}')).spread(T, '13.0.0.0/16', `10 900 ${set}`.trim());
    expect(await verdicts(world)).toEqual(set ? ['hijack 900 aggregation'] : []);
  });

  test('a move is one event, and does not say that the owner stayed', async () => {
    const world = new World().retract(T, LARGE.prefixes).spread(T + 20, LARGE.prefixes, '20 777');
    expect(await verdicts(world)).toEqual(['hijack 777 move']);
    expect((await world.incidents({ all: true }))[0].reasons).not.toContain('contested');
  });

  test('the owner of a moved prefix may leave some time after the heir has come', async () => {
    const world = new World().spread(T, VICTIM.prefix, '20 777', FOUR).spread(T + 20 * MINUTE, VICTIM.prefix, '20 777');
    expect(await verdicts(world)).toEqual(['hijack 777 move']);
  });

  test('a failover does not hide a hijack by the same AS, and each has an id', async () => {
    const world = visit('20 777')
      .retract(T, LARGE.prefixes)
      .spread(T + 20, LARGE.prefixes, '20 777')
      .spread(LATER, LARGE.prefixes, '10 5000');
    const rows = await world.incidents({ all: true });
    expect(rows).toMatchObject([
      { prefixes: 1, unlisted_because: null },
      { prefixes: 24, cause: 'failover', id: `${rows[0].id}-failover` },
    ]);
    for (const row of rows) expect(await world.incidents({ id: row.id })).toEqual([row]);
  });

  const MANY = Array.from({ length: 16 }, (_, i) => ({ ip: `192.0.2.${101 + i}`, asn: 201 + i }));
  const table = () => new World(null).rib(T0, MANY.flatMap(tableOf));
  const takeAll = (world, origins) => {
    for (const { prefix, transit, asn } of origins)
      world.spread(T, prefix, '20 777', MANY).spread(LATER, prefix, `${transit} ${asn}`, MANY);
    return world.sort();
  };

  test('winning all of many peers is a failover, unless there are several victims or another collector kept the owner', async () => {
    expect(await verdicts(takeAll(table(), [VICTIM]))).toEqual(['hijack 777 failover']);
    expect(await verdicts(takeAll(table(), ORIGINS.slice(0, 3)))).toEqual(['hijack 777 listed']);
    const { db } = await analyzed(takeAll(table(), [VICTIM]), { collectors: ['a'] });
    await analyzed(new World().until(LATER), { db, collectors: ['b'] });
    expect(brief(await incidents({ db }))).toEqual(['hijack 777 listed']);
  });

  test('so it is where only an earlier map knows the owner', async () => {
    const { db: map } = await analyzed(table());
    const { db } = await analyzed(takeAll(new World(null), [VICTIM]), { map });
    expect(brief(await incidents({ db, all: true }))).toEqual(['hijack 777 failover']);
  });

  test('an origin that the table had at one peer is gone when it is back to that', async () => {
    const others = PEERS.slice(1);
    const world = new World(everywhere(INSIDE, '20 666', [PEERS[0]]))
      .spread(T, INSIDE, '20 666', others)
      .retract(LATER, INSIDE, others);
    expect(await world.incidents()).toMatchObject([{ end: iso(LATER + 4) }]);
  });

  test('a failover is one event', async () => {
    const world = new World().retract(T, LARGE.prefixes).spread(T + 20, LARGE.prefixes, '20 777');
    expect(await verdicts(world.spread(LATER, LARGE.prefixes, '10 5000'))).toEqual(['hijack 777 failover']);
  });

  test.each([
    ['all', () => '', 101],
    ['the end', () => '30', 30],
  ])('a peer that strips %s of its paths is at fault, and no hijacker', async (_, cut, suspect) => {
    const far = Array.from({ length: 25 }, (_, i) => [`13.${i}.0.0/16`, `30 40 ${2000 + i}`]);
    const world = new World(far.flatMap((route) => everywhere(...route)));
    for (const [prefix, tail] of far)
      world.spread(T, prefix, cut(), [PEERS[0]]).spread(LATER, prefix, tail, [PEERS[0]]);
    expect(await verdicts(world)).toEqual([`hijack ${suspect} faulty_peer`]);
  });

  test('an outage ends when an aggregate comes in place of its prefixes', async () => {
    const world = new World().retract(T, LARGE.prefixes).spread(LATER, '12.0.0.0/19', '10 5000');
    expect(await world.until(LATER + HOUR).incidents({ kind: 'outage' })).toMatchObject([
      { prefixes: 24, end: iso(LATER) },
    ]);
  });

  test("one peer's own route neither owns nor covers", async () => {
    const covered = () => new World(everywhere('12.0.0.0/15', '', [PEERS[0]]));
    expect(await verdicts(covered().spread(T, '12.1.0.0/24', '20 777'))).toEqual([]);
    expect(await verdicts(covered().retract(T, LARGE.prefixes))).toEqual(['outage  listed']);
  });

  test('prefixes that are joined or split are no outage', async () => {
    const halves = LARGE.prefixes.flatMap((prefix) => [prefix.replace('/24', '/25'), prefix.replace('0/24', '128/25')]);
    for (const instead of [['12.0.0.0/20', '12.0.16.0/21'], halves])
      expect(await verdicts(new World().retract(T, LARGE.prefixes).spread(T + 200, instead, '10 5000'))).toEqual([
        'outage  aggregation',
      ]);
  });
});

describe('what is grave', () => {
  test('an outage of IPv6 alone', async () => {
    const prefixes = Array.from({ length: 20 }, (_, i) => `2a00:${i + 1}::/32`);
    const world = new World(prefixes.flatMap((prefix) => everywhere(prefix, '10 5000'))).retract(T, prefixes);
    expect(await world.until(LATER).incidents()).toMatchObject([
      { prefixes: 20, evidence: expect.stringContaining('all its 20 known IPv6') },
    ]);
  });

  test('an outage in halves was never whole', async () => {
    const world = new World();
    for (const [i, half] of [LARGE.prefixes.slice(0, 12), LARGE.prefixes.slice(12)].entries())
      world.retract(T + i * 40 * MINUTE, half).spread(T + (i * 40 + 20) * MINUTE, half, '10 5000');
    expect((await world.incidents())[0].evidence).toMatch(
      /each of its 24 known IPv4 prefixes, but never more than 12 at once/,
    );
  });

  test('an outage counts the prefixes that had just failed over among those that the origin had', async () => {
    const world = new World()
      .spread(T, LARGE.prefixes.slice(12), '20 777')
      .retract(T + 30, LARGE.prefixes.slice(0, 12));
    expect((await world.until(LATER).incidents({ kind: 'outage' }))[0].evidence).toContain('lost 12 of its 24');
  });

  test('much unused space', async () => {
    const prefixes = Array.from({ length: 12 }, (_, i) => `15.${i}.0.0/20`);
    expect(await verdicts(visit('20 666', prefixes))).toEqual(['hijack 666 listed']);
  });

  test('a forged more-specific is found again on the same day, and a break is told of', async () => {
    const world = visit('20 666 1000')
      .spread(LATER + 600, INSIDE, '20 666 1000')
      .retract(LATER + 1200, INSIDE);
    const rows = await world
      .until(T + 4 * HOUR)
      .spread(T + 6 * HOUR, INSIDE, '20 666 1000')
      .until(T + 7 * HOUR)
      .incidents();
    expect(rows.map(({ start, evidence }) => [start, evidence.includes('went and came back')])).toEqual([
      [iso(T), true],
      [iso(T + 6 * HOUR), false],
    ]);
  });

  test('peers are counted for each prefix', async () => {
    const world = new World();
    for (const [i, peer] of PEERS.entries()) world.spread(T, ORIGINS[i].prefix, '20 666', [peer]);
    expect((await world.incidents({ all: true }))[0]).toMatchObject({
      peers: 6,
      evidence: expect.stringContaining('1 peer saw each prefix'),
    });
  });

  const leaking = (origins, minutes, peers, attributes) => {
    const world = new World();
    for (const { prefix, asn } of ORIGINS.filter(({ transit }) => transit === 10).slice(0, origins))
      for (const peer of peers)
        world
          .announce(T, peer, prefix, { path: `${peer.asn} 20 1001 10 ${asn}`, ...attributes })
          .spread(T + minutes * MINUTE, prefix, `10 ${asn}`, [peer]);
    return world;
  };

  test('a leak of five origins at one peer, but not paths that are tried for a minute', async () => {
    expect(await verdicts(leaking(5, 12, [PEERS[0]]))).toEqual(['leak 1001 listed']);
    expect(await leaking(5, 1, PEERS).until(LATER).incidents()).toEqual([]);
  });

  test("routes may go to a sibling, but not on to the sibling's provider", async () => {
    const world = leaking(60, 12, PEERS);
    const asOrg = tempFile([20, 1001].map((asn) => `{"asn":${asn},"organizationId":"X"}`).join('\n'), 'org.jsonl');
    const byFile = (line) => verdicts(world, { kind: 'leak', asOrg, asRel: tempFile(line, 'rel.txt') });
    expect([await byFile('20|101|-1'), await byFile('101|20|-1')]).toEqual([
      ['leak 1001 sibling'],
      ['leak 1001 listed'],
    ]);
  });

  test('the OTC attribute makes a leak of one origin grave', async () => {
    const otc = { others: [{ type: 35, value: Uint8Array.of(0, 0, 0, 10) }] };
    expect(await verdicts(leaking(1, 12, [PEERS[0]]), { kind: 'leak' })).toEqual(['leak 1001 low']);
    expect(await verdicts(leaking(1, 12, [PEERS[0]], otc), { kind: 'leak' })).toEqual(['leak 1001 listed']);
  });

  test('a customer that suddenly sends a full table, twice', async () => {
    const customer = { ip: '192.0.2.77', asn: 777 };
    const world = new World([[customer, '13.0.0.0/16', '777']]);
    for (const start of [T, T + DAY])
      for (const { prefix, transit, asn } of ORIGINS)
        world.spread(start, prefix, `${transit} ${asn}`, [customer]).retract(start + 2 * HOUR, prefix, [customer]);
    expect(await world.incidents()).toMatchObject(
      Array(2).fill({ kind: 'leak', suspect_asn: 777, peers: 1, prefixes: 300 }),
    );
  });

  test("a hijack beside a leak is its own, and side data does not move the leak's blame", async () => {
    const world = new World()
      .leak(T)
      .spread(T + MINUTE, INSIDE, '20 1001')
      .retract(T + 9 * MINUTE, INSIDE);
    for (const asRel of [undefined, tempFile('10|20|-1\n20|666|-1\n10|666|-1\n20|1001|-1\n', 'rel.txt')])
      expect(brief(await world.incidents({ asRel })).sort()).toEqual(['hijack 1001 listed', 'leak 666 listed']);
  });
});
