import { describe, expect, test } from 'vitest';
import { DAY, HOUR, parseTime } from '../../../src/base/time.js';
import { dnsServers } from '../../../src/features/path-filter/dns-servers.js';
import { delayRows } from '../../../src/features/path-filter/views/delays.js';
import { peerRows } from '../../../src/features/path-filter/views/peers.js';
import { rejectedRows } from '../../../src/features/path-filter/views/rejected.js';
import { onePathRows, targetRows } from '../../../src/features/path-filter/views/totals.js';
import { announce, fault, figures, NET, replayOne, replayPeers, rib, withdraw } from './history.js';

const WEEK = 7 * DAY;
const asked = ({ outcomes }) => outcomes[0].verifications.map(({ time, pair, cause }) => [time, pair.path, cause]);
const stays = ({ outcomes }) => outcomes[0].memberships.map(({ pair, from, until }) => [pair.path, from, until]);

describe('cases from Wang 2004', () => {
  test('Figure 6.6: three transient paths are rejected, and 445 s without a route become 563 s', () => {
    const at = (clock) => parseTime(`2001-06-19T${clock}Z`);
    const primary = '3549 19836 19836 19836 19836';
    const replay = replayOne(
      [
        announce(at('12:35:30'), primary),
        announce(at('16:06:32'), '3549 10913 10913 10913 10913 10913 10913 10913 19836'),
        announce(at('16:06:59'), '3549 1239 10913 19836'),
        announce(at('16:07:30'), '3549 701 10913 10913 19836'),
        withdraw(at('16:08:30')),
        announce(at('16:15:55'), primary),
      ],
      { start: at('12:35:30'), end: at('17:00:00') },
    );
    const all = at('17:00:00') - at('12:35:30');
    expect(figures(replay)).toEqual([1, 1, 3, all, all - 445, all - 563]);
    expect(rejectedRows(replay).map((row) => `${row.reason} ${row.rejected_seconds}`)).toEqual([
      'transient 60',
      'transient 31',
      'transient 27',
    ]);
  });

  test('§6.4.5: a pair with U = 1 leaves at the end of the ninth idle period', () => {
    const replay = replayOne([rib(0, { [NET]: '1 9' }), withdraw(200 * WEEK)], { end: 220 * WEEK });
    expect(stays(replay)).toEqual([['1 9', 0, 209 * WEEK]]);
  });

  test('§6.5.1.1: a false origin that stays three hours is rejected for one, then reaches the verifier', () => {
    const events = [rib(0, { [NET]: '1 9' }), announce(DAY, '1 666'), announce(DAY + 3 * HOUR, '1 9')];
    const replay = replayOne(events, { end: 2 * DAY });
    expect(asked(replay)).toEqual([[DAY + HOUR, '1 666', 'admit']]);
    expect(rejectedRows(replay)).toMatchObject([{ reason: 'new origin', origin_asn: 666, rejected_seconds: HOUR }]);
    expect(figures(replay)).toEqual([0, 1, 1, 2 * DAY, 2 * DAY, 2 * DAY - HOUR]);
  });
});

describe('the start', () => {
  test('every covering route of the RIB is trusted, and nothing is seeded', () => {
    const events = [rib(0, { [NET]: '1 9', '192.0.0.0/16': '1 8' }), announce(10, '1 7'), announce(20, '1 9')];
    expect(figures(replayOne(events, { end: 100 }))).toEqual([0, 1, 1, 100, 100, 100]);
  });

  test('a RIB with no route to the target leaves it unreachable, and trusts no first announcement', () => {
    expect(figures(replayOne([rib(0, {}), announce(40, '1 666')], { end: 100 }))).toEqual([0, 0, 1, 100, 60, 0]);
  });

  test('with no RIB, the time before the first announcement is not observed', () => {
    expect(figures(replayOne([withdraw(10), announce(40, '1 9')], { end: 100 }))).toEqual([1, 0, 0, 60, 60, 60]);
  });

  test('an IPv4 RIB says nothing about an IPv6 target', () => {
    const events = [
      rib(0, { [NET]: '1 9' }),
      announce(30, '1 9', '2001:db8::/32'),
      announce(50, '1 6', '2001:db8::/48'),
    ];
    events.push(withdraw(80, '2001:db8::/32'));
    expect(figures(replayOne(events, { end: 100, targets: ['2001:db8::1'] }))).toEqual([1, 0, 1, 70, 70, 50]);
  });

  test('a later table corrects the routes and gives no trust', () => {
    const events = [rib(0, { [NET]: '1 9' }), rib(30, { '192.0.2.0/25': '1 666' }), rib(70, {})];
    expect(figures(replayOne(events, { end: 100 }))).toEqual([0, 0, 0, 100, 70, 30]);
  });
});

describe('covering routes', () => {
  test.each([
    ['192.0.2.1', '192.0.0.0/8', 1],
    ['192.0.2.1', '192.0.0.0/7', 0],
    ['192.0.2.1', '192.0.2.128/25', 0],
    ['192.0.2.0/24', '192.0.2.128/25', 1],
    ['2001:db8::1', '2001::/16', 1],
    ['2001:db8::1', '2000::/15', 0],
    ['32.1.13.184', '2001:db8::/32', 0],
  ])('target %s, route %s: %i', (target, prefix, seeded) => {
    expect(figures(replayOne([announce(0, '1 9', prefix)], { end: 9, targets: [target] }))[0]).toBe(seeded);
  });

  test('a pair under two ADD-PATH ids is live until both are withdrawn, and its time counts once', () => {
    const events = [rib(0, {}), announce(0, '1 9', NET, 1), announce(0, '1 9', NET, 2), withdraw(70, NET, 1)];
    const replay = replayOne([...events, withdraw(90, NET, 2)], { end: 100, admitAfter: 60 });
    expect(figures(replay)).toEqual([0, 0, 2, 100, 90, 30]);
  });
});

describe('adaptation', () => {
  const start = rib(0, { [NET]: '1 9' });

  test('time adds up across spells, and an update at the instant of admission is accepted', () => {
    const events = [start, announce(10, '1 2 9'), announce(30, '1 9'), announce(50, '1 2 9'), announce(60, '1 2 9')];
    const replay = replayOne(events, { end: 100, admitAfter: 30 });
    expect(figures(replay)).toEqual([0, 2, 2, 100, 100, 70]);
    expect(delayRows(replay)).toMatchObject([{ first_seen: '1970-01-01T00:00:10Z', delay_seconds: 30 }]);
  });

  test('the clock starts again with each period', () => {
    const replay = replayOne([start, announce(995, '1 2 9')], { end: 1500, period: 1000, admitAfter: 30 });
    expect(delayRows(replay)).toMatchObject([{ admitted: '1970-01-01T00:17:10Z', delay_seconds: 35 }]);
  });

  test('a little-used pair leaves at the period’s end; a base path that never reached Tr enters then', () => {
    const events = [start, announce(50, '1 2 9')];
    expect(stays(replayOne(events, { end: 1500, period: 1000 }))).toEqual([
      ['1 9', 0, 1000],
      ['1 2 9', 1000, Infinity],
    ]);
  });

  test('a starting pair is verified at the first period’s end, and then with the chance Pv', () => {
    const count = (reverify, seed) => asked(replayOne([start], { end: 100_000, period: 100, reverify, seed }));
    expect(count(0)).toEqual([[100, '1 9', 'period_end']]);
    expect(count(1)).toHaveLength(1000);
    expect(count(0.1).length).toBeGreaterThan(70);
    expect(count(0.1).length).toBeLessThan(130);
    expect(count(0.1, 1)).toEqual(count(0.1, 1));
    expect(count(0.1, 1)).not.toEqual(count(0.1, 2));
  });

  test('a pair that fails when verified again leaves, and is asked about once more at Tr', () => {
    const options = { end: 290, period: 100, admitAfter: 20, reverify: 1, verifier: ({ time }) => time < 200 };
    const replay = replayOne([start], options);
    expect(asked(replay).map(([time, , cause]) => `${time} ${cause}`)).toEqual([
      '100 period_end',
      '200 reverify',
      '220 admit',
    ]);
    expect(figures(replay)).toEqual([0, 0, 0, 290, 290, 200]);
  });

  test('the one-path filter keeps each period’s most used pair', () => {
    const events = [start, announce(70, '1 2 9'), announce(160, '1 9'), withdraw(190)];
    expect(onePathRows(replayOne(events, { end: 200, period: 100 }))[0].reachable_one_path_seconds).toBe(70 + 60);
  });
});

describe('faults of the collector', () => {
  const start = rib(0, { [NET]: '1 9' });

  test('a drop is not observed until the route is sent again', () => {
    const events = [start, fault(10, 'drop'), announce(40, '1 9'), fault(60, 'resume')];
    expect(figures(replayOne(events, { end: 100 }))).toEqual([0, 1, 0, 70, 70, 70]);
  });

  test('a route that the transfer leaves out is unreachable from the transfer’s end', () => {
    expect(figures(replayOne([start, fault(10, 'drop'), fault(60, 'resume')], { end: 100 }))).toEqual([
      0, 0, 0, 50, 10, 10,
    ]);
  });

  test('the order in which a transfer brings two routes back costs no reachability', () => {
    const more = '192.0.2.0/25';
    const events = [start, announce(5, '1 6', more), fault(10, 'drop'), announce(30, '1 6', more), announce(40, '1 9')];
    expect(figures(replayOne(events, { end: 100 }))).toEqual([0, 1, 2, 70, 70, 70]);
  });

  test('a gap is not observed, and earns a new route nothing', () => {
    const events = [start, announce(10, '1 6'), fault(20, 'gap-start'), fault(70, 'gap-end')];
    expect(figures(replayOne(events, { end: 100, admitAfter: 30 }))).toEqual([0, 0, 1, 50, 50, 20]);
  });

  test.each([
    ['gap', [fault(5, 'gap-start'), fault(2000, 'gap-end')]],
    ['drop', [fault(5, 'drop'), announce(2000, '1 9')]],
  ])('a long %s costs a trusted route nothing', (_, events) => {
    expect(stays(replayOne([start, ...events], { end: 2100, period: 100 }))).toEqual([['1 9', 0, Infinity]]);
  });
});

describe('a renumbering', () => {
  const day = parseTime('2007-11-01');
  const [start, end] = [day - 2 * DAY, day + 5 * DAY];
  const targets = dnsServers(start, end).filter((target) => target.name === 'l.root-servers.net');

  test('the new address counts from its day, the old for three more, and the two are one server', () => {
    const events = [
      rib(start, { '198.32.64.0/24': '1 20144' }),
      announce(day - DAY, '1 20144', '199.7.83.0/24'),
      withdraw(day + DAY, '198.32.64.0/24'),
      announce(day + 4 * DAY, '1 666', '198.32.64.0/24'),
    ];
    const replay = replayOne(events, { start, end, targets });
    expect(targetRows(replay).map(Object.values)).toEqual([
      ['198.32.64.12', 'l.root-servers.net', 0, 0, 0, 5 * DAY, 3 * DAY, 3 * DAY],
      ['199.7.83.42', 'l.root-servers.net', 0, 0, 0, 5 * DAY, 5 * DAY, 5 * DAY],
    ]);
    expect(peerRows(replay)).toMatchObject([{ out_of: 1, observed_seconds: 7 * DAY, reachable_filtered_share: 1 }]);
  });

  test('a new address with no route on its day is unreachable until one seeds it', () => {
    const events = [rib(start, {}), announce(day + DAY, '1 20144', '199.7.83.0/24')];
    const replay = replayOne(events, { start, end, targets: targets.slice(1) });
    expect(figures(replay)).toEqual([1, 0, 0, 5 * DAY, 4 * DAY, 4 * DAY]);
  });
});

test('a replay of too many filters is refused before it starts', () => {
  const peers = Array.from({ length: 1001 }, () => [rib(0, {})]);
  const targets = Array.from({ length: 1000 }, (_, i) => `10.0.${i >> 8}.${i % 256}`);
  expect(() => replayPeers(peers, { end: 1, targets })).toThrow('1,000 targets at 1,001 peers make over 1,000,000');
});
