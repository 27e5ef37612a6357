import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { formatTime, parseTime } from '../../../src/base/time.js';
import { analyzed } from '../../support/run.js';

const T = parseTime('2001-09-18');
const [A, B, C, D] = [1, 2, 3, 4].map((n) => ({ ip: `192.0.2.${n}`, asn: n }));
const [P, Q, R, S] = manyPrefixes(4);
const rows = async (name, traces, options) => report(name, { db: (await analyzed(traces)).db, ...options });

test("path exploration in the dissertation's Figure 4.11: two paths in 86 s", async () => {
  const at = (time) => parseTime(`2001-09-18T${time}Z`);
  const prefix = '66.133.177.0/24';
  const [origin, peer] = [
    { ...A, asn: 3549 },
    { ...B, asn: 1103 },
  ];
  const trace = new Trace()
    .announce(at('14:04:23'), origin, prefix, '3549')
    .announce(at('14:04:37'), peer, prefix, '1103 3549')
    .withdraw(at('14:05:10'), origin, prefix)
    .announce(at('14:05:36'), peer, prefix, '1103 8297 6453 3549')
    .announce(at('14:06:34'), peer, prefix, '1103 8297 6453 1239 3549')
    .withdraw(at('14:07:02'), peer, prefix);
  expect(await rows('exploration', trace)).toMatchObject([
    { peer_asn: 1103, withdrawals: 1, explored: 1, paths: 2, mean_seconds: 86 },
    { peer_asn: 3549, withdrawals: 1, explored: 0 },
  ]);
});

test('a path that stayed is no exploration', async () => {
  const trace = new Trace()
    .announce(T, A, P, '1')
    .announce(T + 10, A, P, '2')
    .withdraw(T + 1000, A, P);
  expect(await rows('exploration', trace)).toMatchObject([{ withdrawals: 1, explored: 0 }]);
});

test('each SPATH is put down to the attributes that changed', async () => {
  const steps = [
    { med: 1 },
    { med: 2, communities: ['1:1'] },
    { nextHop: '192.0.2.9' },
    { origin: 2 },
    { localPref: 5 },
    { atomicAggregate: true },
  ];
  const others = [
    [16, 8],
    [32, 12],
    [99, 1],
  ].map(([type, size]) => ({ type, value: new Uint8Array(size) }));
  steps.push(...others.map((_, i) => ({ others: others.slice(0, i + 1) })), {});
  let route = { path: '1' };
  const trace = new Trace().announce(T, A, P, route);
  for (const step of steps) {
    route = { ...route, ...step };
    trace.announce(T, A, P, route);
  }
  const once = {
    communities: 1,
    next_hop: 1,
    origin: 1,
    local_pref: 1,
    aggregation: 1,
    extended_communities: 1,
    large_communities: 1,
    other: 1,
  };
  expect(await rows('spath', trace)).toMatchObject([{ spath: 9, med: 2, ...once }]);
  expect(await rows('duplicates', trace)).toMatchObject([{ duplicate_share: 1 / 11, spath_share: 1 }]);
});

test('a spike names the link that most routes left', async () => {
  const prefixes = manyPrefixes(900);
  const path = (i, via) => `1 ${via} ${via} ${100 + (i % 7)}`;
  const trace = new Trace().rib(
    T,
    prefixes.map((prefix, i) => [A, prefix, path(i, i < 300 ? 20 : 30)]),
  );
  for (const [i, prefix] of prefixes.slice(0, 400).entries()) trace.announce(T + 3610, A, prefix, path(i, 40));
  expect(await rows('spikes', trace)).toMatchObject([
    { start: formatTime(T + 3600), dpaths: 400, link_from_asn: 1, link_to_asn: 20, link_share: 0.75 },
  ]);
});

test("a spike keeps its paths when the peer's unused attributes are released before its bin ends", async () => {
  const [restless, ...prefixes] = manyPrefixes(201);
  const trace = new Trace().rib(
    T,
    [restless, ...prefixes].map((prefix) => [A, prefix, prefix === restless ? '1 9' : '1 20 100']),
  );
  for (const prefix of prefixes) trace.announce(T + 3600, A, prefix, '1 40 100');
  for (let med = 1; med <= 10_000; med++)
    trace.announce(T + 3660 + Math.floor(med / 50), A, restless, { path: '1 9', med });
  expect(await rows('spikes', trace)).toMatchObject([
    { dpaths: 200, link_from_asn: 1, link_to_asn: 20, link_share: 1, gained_from_asn: 1, gained_to_asn: 40 },
  ]);
});

test.each([
  ['steady churn after a dump is no spike', [150, 150, 150, 150], []],
  ['a fifth of the table is one even in the first five minutes', [400, 0, 0], [400]],
  ['one quiet bin after a dump is baseline enough', [0, 150], [150]],
])('%s', async (_, movesByBin, spikes) => {
  const prefixes = manyPrefixes(2000);
  const start = T - (T % 300);
  const trace = new Trace().rib(
    start,
    prefixes.map((prefix) => [A, prefix, '1']),
  );
  for (const [bin, moves] of movesByBin.entries())
    trace.announce(start + 300 * bin + 10, A, prefixes.slice(0, moves), `1 ${2 + bin}`);
  expect((await rows('spikes', trace)).map(({ dpaths }) => dpaths)).toEqual(spikes);
});

test("a day's path changes are spread over prefixes, and the next day starts afresh", async () => {
  const trace = new Trace().announce(T, A, [P, Q, R], '1');
  for (let i = 2; i <= 13; i++) trace.announce(T + i, A, i === 2 ? [P, Q, R] : i <= 4 ? [P, Q] : P, `${i}`);
  expect(await rows('unstable', trace.announce(T + 86_400, A, P, '1'))).toMatchObject([
    { dpaths: 16, prefixes: 3, with_1: 1, with_2: 0, with_3: 1, with_10_or_more: 1, unstable_share: 0.75 },
    { dpaths: 1, with_1: 1, with_10_or_more: 0 },
  ]);
});

test('updates sooner than 30 s after the last for their route are counted', async () => {
  const trace = [0, 30, 59, 59]
    .reduce((sofar, time) => sofar.announce(T + time, A, P, '1'), new Trace())
    .withdraw(T + 70, A, [P, Q]);
  expect(await rows('pacing', trace)).toMatchObject([
    { updates: 6, early_announcements: 2, early_withdrawals: 1, under_22s: 2, same_second: 1 },
  ]);
});

test('damping suppresses from the third flap, or the seventh, until the penalty has decayed', async () => {
  const trace = new Trace().announce(T, A, P, '1');
  for (let i = 1; i <= 8; i++) trace.withdraw(T + 10 * i, A, P).announce(T + 10 * i + 5, A, P, '1');
  // The penalty is now about 7,790. It falls to the reuse limit of 750 in 900 × log2(7790 / 750) = 3,039 s.
  trace.announce(T + 3100, A, P, '1').announce(T + 3140, A, P, '1');
  expect(await rows('damping', trace)).toMatchObject([
    { updates: 19, suppressed_rfc2439: 12, suppressed_rfc7196: 4, suppressions_rfc2439: 1, suppressions_rfc7196: 1 },
  ]);
});

test('an origin conflict lasts while two origins are live', async () => {
  const trace = new Trace().rib(T, [
    [A, P, '1 9'],
    [B, P, '2 9'],
    [C, `${P}#5`, '3 9'],
    [A, Q, '1 9'],
  ]);
  trace
    .announce(T + 50, A, Q, '1 8')
    .announce(T + 100, B, P, '2 666')
    .announce(T + 110, D, P, '4 666')
    .withdraw(T + 150, B, P)
    .drop(T + 200, D);
  trace.announce(T + 300, B, Q, '2 7').announce(T + 360, A, R, '1');
  expect(await rows('conflicts', trace)).toMatchObject([
    {
      prefix: P,
      start: formatTime(T + 100),
      seconds: 100,
      origin_asns: '9 666',
      peers: 4,
      minority_peers: `${B.ip} ${D.ip}`,
    },
    { prefix: Q, end: null, seconds: 60, origin_asns: '7 8' },
  ]);
  for (const filter of [{ peerAsn: [4] }, { originAsn: [666] }, { start: T + 150, end: T + 250 }])
    expect(await rows('conflicts', trace, filter)).toMatchObject([{ prefix: P }]);
});

test('routes with the communities of graceful restart and shutdown are counted', async () => {
  const marked = (...communities) => ({ path: '1', communities });
  const trace = new Trace()
    .rib(T, [[A, S, marked('65535:7')]])
    .announce(T, A, [P, Q], marked('65535:6', '1:1', '65535:65281'))
    .announce(T, A, P, marked('65535:0'));
  expect(await rows('graceful', trace)).toMatchObject([
    {
      llgr_stale: 2,
      no_llgr: 0,
      graceful_shutdown: 1,
      llgr_stale_routes: 1,
      no_llgr_routes: 1,
      graceful_shutdown_routes: 1,
    },
  ]);
});

test('resets show their downtime and cause, and whether they came together', async () => {
  const trace = new Trace();
  for (const peer of [A, B, C, D]) trace.announce(T, peer, P, '1');
  for (const peer of [A, B, C])
    trace
      .message(T + 100 + 40 * peer.asn, peer, 3, Buffer.of(4, 0), { local: true })
      .drop(T + 100 + 40 * peer.asn, peer);
  trace
    .up(T + 300, A)
    .message(T + 900, D, 3, Buffer.from('\x06\x02\x03bye', 'latin1'))
    .drop(T + 900, D);
  expect(await rows('sessions', trace, { peerAsn: [1, 4] })).toMatchObject([
    { downtime_seconds: 160, cause: 'hold timer expired', sender: 'collector', peers_together: 3, simultaneous: true },
    { up: null, message: 'bye', sender: 'peer', peers_together: 1, simultaneous: false },
  ]);
});

test('a later dump is compared with the table, and the analysis goes on from it', async () => {
  const V6 = '2001:db8::/32';
  const first = new Trace().rib(T, [
    [A, P, '1'],
    [A, Q, '1'],
    [A, R, '1'],
    [A, V6, '1'],
    [B, P, '2'],
  ]);
  const second = new Trace().rib(T + 1000, [
    [A, P, '1'],
    [A, Q, '7'],
    [A, S, '1'],
  ]);
  const updates = new Trace()
    .announce(T + 1100, A, Q, '7')
    .announce(T + 1100, A, [R, S], '1')
    .announce(T + 1100, A, V6, '1')
    .announce(T + 1100, B, P, '2');
  const { db, classes } = await analyzed([first, second, updates]);
  expect(classes).toEqual({ duplicate: 4, new: 1 });
  expect(report('audit', { db })).toMatchObject([
    { peer_asn: 1, dump_routes: 3, stale: 1, missing: 1, different: 1, in_flight: 0 },
  ]);
  expect(report('audit-routes', { db }).map(({ finding, prefix }) => [finding, prefix])).toEqual([
    ['different', Q],
    ['missing', S],
    ['stale', R],
  ]);
});

test('updates that arrive while a dump is running are no findings, and keep their class', async () => {
  const first = new Trace().rib(T, [
    [A, P, '1'],
    [A, Q, '1'],
    [A, R, '1'],
  ]);
  const second = new Trace().rib(T + 1000, [
    [A, P, '2', T + 1040],
    [A, R, '1'],
  ]);
  const updates = new Trace()
    .announce(T + 998, A, R, '3')
    .withdraw(T + 1020, A, Q)
    .announce(T + 1040, A, P, '2')
    .announce(T + 1200, A, R, '3');
  const { db, classes } = await analyzed([first, second, updates]);
  expect(classes).toEqual({ dpath: 2, withdrawal: 1, duplicate: 1 });
  expect(report('audit', { db })).toMatchObject([{ stale: 0, missing: 0, different: 0, in_flight: 3 }]);
});
