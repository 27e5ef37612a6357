import { describe, expect, it } from 'vitest';
import { initiation, keepalive, peer, update } from './messages.js';
import { readBmp } from './read.js';

const T = 1_700_000_000;
const DAY = 86_400;
const one = peer();
const frr = (version = '10.3') => initiation('edge', `FRRouting ${version}`);
const pathsOf = (stream, view) => readBmp(stream, view).routes.map((line) => line.split(' ').slice(2).join(' '));
const timesOf = (stream) =>
  readBmp(stream)
    .events.filter(({ line }) => /^[AW] /.test(line))
    .map(({ time }) => time - T);

describe("FRR's own ASes", () => {
  const migrated = peer({ ownAsn: 64999 });

  it.each([
    ['local-as', '10.3', [64999, 64500, 64999]],
    ['local-as no-prepend', '10.3', [64999, 64500]],
    ['local-as no-prepend replace-as', '8.4.4', [64999]],
    ['local-as', '10.7.0', [64999]],
    ['local-as no-prepend', '11.0', []],
  ])('are removed with %s in version %s', (_, version, added) => {
    const stream = [frr(version), migrated.up(), migrated.announce('10.0.0.0/8', [...added, 64501, 64510])];
    expect(pathsOf(stream)).toEqual(['64501 64510']);
  });

  it("are told from the first ASes of a route server's paths", () => {
    const routes = [
      migrated.announce('10.0.0.0/8', [64999, 64500, 7, 8]),
      one.with({ ip: '192.0.2.3' }).announce('10.0.0.0/8', [64500, 7, 64500]),
    ];
    expect(pathsOf([frr(), migrated.up(), one.with({ ip: '192.0.2.3' }).up(), ...routes])).toEqual(['7 8', '7 64500']);
    expect(pathsOf([frr('10.7'), one.up(), one.announce('10.0.0.0/8', [64500, 7])])).toEqual(['64500 7']);
  });

  it('are removed in the Loc-RIB, with or without its Peer Up', () => {
    const rib = peer({ ip: '0.0.0.0', type: 3, asn: 64500 });
    const routes = [[64500], [64999, 64500, 64999], [64999, 64500], [64999], []].map((added) =>
      rib.announce('10.0.0.0/8', [...added, 64501, 64510]),
    );
    for (const start of [[], [rib.up()]])
      expect(pathsOf([frr(), migrated.up(), ...start, ...routes], 'loc-rib')).toEqual(Array(5).fill('64501 64510'));
  });
});

describe("FRR's notice of lost mirror messages", () => {
  const other = peer({ ip: '192.0.2.3', asn: 64502 });
  const mirrored = (from, prefix) => from.mirror(update([prefix], [7]));
  const monitored = (from, prefix) => from.announce(prefix, [64500, 7]);
  const both = (from, prefix) => [mirrored(from, prefix), monitored(from, prefix)];
  const start = [frr(), ...[one, other].flatMap((from) => [from.up(), from.endOfRib(), ...both(from, '10.0.0.0/8')])];
  const lost = peer({ ip: '0.0.0.0', asn: 0, id: 0 }).mirrorLost();

  it('makes route monitoring count for every neighbour, also once the mirror goes on, and nothing twice', () => {
    const after = [
      monitored(one, '11.0.0.0/8'),
      ...both(other, '12.0.0.0/8'),
      monitored(other, '13.0.0.0/8'),
      other.withdraw('10.0.0.0/8'),
    ];
    const { routes, damage, events } = readBmp([...start, lost, ...after]);
    expect(routes.slice(2)).toEqual(['A 11.0.0.0/8 7', 'A 12.0.0.0/8 7', 'A 13.0.0.0/8 7', 'W 10.0.0.0/8']);
    expect(damage).toEqual([expect.objectContaining({ detail: expect.stringContaining('buffer-limit') })]);
    expect(events.map(({ ip }) => ip)).not.toContain('0.0.0.0');
  });

  it('is forgotten when the router has had time to catch up', () => {
    const later = one.with({ time: T + 3600 });
    const { routes } = readBmp([...start, lost, mirrored(later, '11.0.0.0/8'), later.withdraw('12.0.0.0/8')]);
    expect(routes.slice(2)).toEqual(['A 11.0.0.0/8 7']);
  });
});

describe("FRR's withdrawal of a route that its policy rejects", () => {
  const other = peer({ ip: '192.0.2.3' });
  const table = [frr(), one.up(), other.up(), one.announce('10.0.0.0/8', [7]), one.endOfRib()];

  it("is ignored once any peer's message has been mirrored", () => {
    const { routes, caveats } = readBmp([...table, other.mirror(keepalive), one.withdraw('10.0.0.0/8')]);
    expect([routes, caveats]).toEqual([['A 10.0.0.0/8 7'], []]);
  });

  it('brings no advice to set a mirror that is set', () => {
    const { caveats } = readBmp([...table, one.withdraw('10.0.0.0/8'), other.mirror(keepalive)]);
    expect(caveats).toEqual([expect.stringContaining('before anything showed')]);
  });
});

describe('a recorded session that comes up with an old stamp, or none', () => {
  const late = (time) => peer({ ip: '192.0.2.3', time });
  const upAfter = (stamp, ...next) =>
    readBmp([
      frr(),
      one.up(),
      one.announce('10.0.0.0/8', [7]),
      one.endOfRib(),
      late(0).down(),
      late(stamp).up(),
      ...next,
    ]).events.find(({ line }) => line === 'up').time - T;
  const route = (seconds) => late(T + seconds).announce('10.0.0.0/8', [7]);

  it.each([4, 3600, 3 * DAY])('gets the time of its first message, %i s later', (seconds) => {
    expect([upAfter(0, route(seconds)), upAfter(T - DAY, route(seconds))]).toEqual([seconds, seconds]);
  });

  it("does not get a wild time, nor that of another peer's routes", () => {
    expect(upAfter(0, route(90 * DAY), route(5))).toBe(0);
    expect(upAfter(0, one.with({ time: T + 900 }).withdraw('10.0.0.0/8'))).toBe(0);
  });
});

describe('a peer', () => {
  const whose = (stream, view) =>
    readBmp(stream, view)
      .events.filter(({ line }) => /^(A |down)/.test(line))
      .map(({ collector, ip, asn, line }) => `${collector} ${ip} ${asn} ${line[0]}`);

  it.each([
    ['fe80::1', { asn: 64502, id: 3 }, 'fe80::1 64502'],
    ['fe80::1', { asn: 64502 }, 'fe80::1 64502'],
    ['fe80::1', { id: 0x0b000002 }, 'fe80::1%2 64501'],
    ['169.254.0.1', { id: 3 }, '169.254.0.1%2 64501'],
  ])('at %s is not mixed with one that has %j', (ip, fields, name) => {
    const [a, b] = [peer({ ip }), peer({ ip, ...fields })];
    const stream = [
      a.up(),
      b.up(),
      a.announce('10.0.0.0/8', [1]),
      b.announce('10.0.0.0/8', [1]),
      a.down(),
      b.announce('11.0.0.0/8', [1]),
    ];
    expect(whose(stream)).toEqual([
      `router ${ip} 64501 A`,
      `router ${name} A`,
      `router ${ip} 64501 d`,
      `router ${name} A`,
    ]);
  });

  it('keeps its name when link-local peers are listed in another order, or when it gets another identifier', () => {
    const [a, b] = [2, 3].map((id) => peer({ ip: 'fe80::1', id }));
    expect(whose([initiation(), a.up(), b.up(), initiation(), b.up(), a.up(), b.down()])).toEqual([
      'edge fe80::1%2 64501 d',
    ]);
    const renamed = one.with({ id: 9 });
    const stream = [one.up(), one.with({ id: 0 }).down(), renamed.up(), renamed.announce('10.0.0.0/8', [1])];
    expect(whose(stream)).toEqual(['router 192.0.2.2 64501 d', 'router 192.0.2.2 64501 A']);
  });

  it("that is the router itself has the router's AS, though its headers have 0", () => {
    const rib = peer({ ip: '0.0.0.0', type: 3, asn: 0, id: 0, openAsn: 64500 });
    const { events } = readBmp([rib.up(), rib.with({ asn: 64500, id: 1 }).announce('10.0.0.0/8', [1])], 'loc-rib');
    expect(events.map(({ asn }) => asn)).toEqual([64500, 64500]);
    const own = peer({ ip: '0.0.0.0', asn: 0, id: 0, flags: 0x40 });
    expect(whose([one.up(), own.announce('10.0.0.0/8', [])], 'post-policy')).toEqual([
      'router/post-policy 0.0.0.0 64500 A',
    ]);
  });

  it('of a local instance without a distinguisher is in the global one', () => {
    const routes = [0, 7].map((distinguisher) => peer({ type: 2, distinguisher }).announce('10.0.0.0/8', [1]));
    expect(
      readBmp(routes)
        .events.filter(({ line }) => line[0] === 'A')
        .map(({ collector }) => collector),
    ).toEqual(['router', 'router/instance-64500:7']);
  });

  it('without four-byte ASes has its paths read rightly, whether or not the router has rewritten them', () => {
    const old = peer({ hasFourBytes: false });
    // Each of these can be read in both widths.
    const narrow = update(['10.0.0.0/8'], [64501, 64502, 0x0201, 64503], { width: 2 });
    narrow[narrow.indexOf(Buffer.of(2, 4, 0xfb, 0xf5)) + 1] = 2;
    expect(pathsOf([old.up(), old.raw(0, narrow), old.announce('10.0.0.0/8', [64501, 0x0201_0007])])).toEqual([
      '64501 64502 64503',
      '64501 33619975',
    ]);
  });

  it("is not given the router's own routes that are on their way to it", () => {
    expect(pathsOf([one.up(), one.with({ flags: 0x10 }).announce('10.0.0.0/8', [])], 'out-pre-policy')).toEqual([
      '64500',
    ]);
  });

  it('loses the routes of an UPDATE with malformed attributes', () => {
    const broken = update(['10.0.0.0/8'], [64501]);
    broken[broken.indexOf(Buffer.of(2, 1, 0, 0, 0xfb, 0xf5))] = 9;
    for (const last of [one.raw(0, broken), one.mirror(broken)]) {
      const { routes, damage } = readBmp([frr(), one.up(), one.announce('10.0.0.0/8', [64501]), last]);
      expect([routes, damage.length]).toEqual([['A 10.0.0.0/8 64501', 'W 10.0.0.0/8'], 1]);
    }
  });
});

describe('a router that sends no routes', () => {
  const bird = (ip) => peer({ ip, time: 0 });

  it('gets advice, which for BIRD names the neighbours', () => {
    const [a, b] = [bird('192.0.2.2'), bird('192.0.2.3')];
    expect(readBmp([a.up()]).caveats).toEqual([expect.stringContaining('`import table on`')]);
    const table = [a.up(), b.up(), a.with({ time: T }).endOfRib()];
    expect(readBmp(table).caveats).toEqual([expect.stringMatching(/from 192.0.2.3; .*import table on/)]);
    const filtered = a.with({ flags: 0x40 }).announce('10.0.0.0/8', [1]);
    expect(readBmp([a.up(), filtered]).caveats).toEqual([
      expect.stringMatching(/--bmp-view post-policy.*import table on/),
    ]);
  });

  it('gets none if its mirror has them', () => {
    expect(readBmp([frr(), one.up(), one.mirror(update(['10.0.0.0/8'], [1]))]).caveats).toEqual([]);
  });

  it('gets none for one silent neighbour, unless it is BIRD', () => {
    expect(readBmp([one.up(), peer({ ip: '192.0.2.3' }).up(), one.endOfRib()]).caveats).toEqual([]);
  });
});

describe('the time of a recorded message', () => {
  const at = (seconds) => one.with({ time: T + seconds }).announce('10.0.0.0/8', [1]);
  const table = [one.up(), at(0), one.with({ time: 0 }).endOfRib()];

  it.each([
    [
      [3 * DAY, 3 * DAY + 1],
      [3 * DAY, 3 * DAY + 1],
    ],
    [[3 * DAY], [3 * DAY]],
    [
      [3 * DAY, 9 * DAY, 20 * DAY],
      [3 * DAY, 9 * DAY, 20 * DAY],
    ],
    [
      [3 * DAY, -50, 3 * DAY],
      [3 * DAY, 3 * DAY, 3 * DAY],
    ],
    [
      [30 * DAY, 60],
      [0, 60],
    ],
    [[9000 * DAY], [0]],
  ])('after a silence, with the stamps %j, is %j', (stamps, times) => {
    const stream = [...table, ...stamps.map(at)];
    expect(timesOf(stream)).toEqual([0, ...times]);
    expect(readBmp(stream).caveats).toHaveLength(Number(times[0] === 0));
  });

  it('is its own if it follows a table that has no End-of-RIB', () => {
    expect(timesOf([one.up(), ...[-900, 0, -70, 3 * DAY, 3 * DAY - 1].map(at)])).toEqual([0, 0, 0, 3 * DAY, 3 * DAY]);
    expect(timesOf([one.up(), ...[0, 600].map(at), one.endOfRib()])).toEqual([600, 600]);
  });
});
