import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { formatTime } from '../../../src/base/time.js';
import { dataFiles, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf } from '../../support/run.js';
import { T0 } from './support.js';

const PEERS = Array.from({ length: 10 }, (_, i) => ({ ip: `192.0.2.${i + 1}`, asn: i + 1 }));
const [KEEPER, ...OTHERS] = PEERS;
const P = '10.0.0.0/8';
const LAST = 400;
/** Times in this file are minutes. */
const time = (minute) => T0 + 60 * minute;

/** An event is a minute, a peer, and the path after the peer's AS, `withdraw`, `drop`, `up`, or `talk` of another prefix. */
function traceOf(table, events) {
  const trace = new Trace();
  if (table)
    trace.rib(
      T0,
      PEERS.map((peer, i) => [peer, table[i] ? P : '11.0.0.0/8', `${peer.asn} ${table[i] ?? 99}`]),
    );
  for (const [minute, peer, what] of events) {
    if (what === 'drop' || what === 'up') trace[what](time(minute), peer);
    else if (what === 'withdraw') trace.withdraw(time(minute), peer, P);
    else if (what === 'talk') trace.announce(time(minute), peer, '172.16.0.0/12', `${peer.asn} 99`);
    else trace.announce(time(minute), peer, P, `${peer.asn} ${what}`);
  }
  return trace.sort();
}

const all = (minute, peers, what) => peers.map((peer) => [minute, peer, what]);
const talking = (peers, from, to) =>
  Array.from({ length: (to - from) / 20 + 1 }, (_, i) => all(from + 20 * i, peers, 'talk')).flat();
const USUAL = PEERS.map(() => '100 200');
const WAVE = all(30, OTHERS, 'withdraw');
const TALK = talking(PEERS, 0, LAST);

async function stuckIn(inputs, options) {
  const { db } = await analyzed(inputs, { inferResets: false });
  return report('stuck', { db, ...options });
}

const brief = (rows) =>
  rows.map((row) => [row.peer_asn, (Date.parse(row.start) / 1000 - T0) / 60, row.seconds / 60, row.ended_by]);

describe('report stuck', () => {
  test('has a row for the route, in the command and the library, and filters only choose rows', async () => {
    const { db } = await analyzed(traceOf(USUAL.with(0, '2 100 200'), [...WAVE, ...TALK, [150, KEEPER, 'withdraw']]));
    const row = {
      collector: 'local',
      peer_ip: KEEPER.ip,
      peer_asn: 1,
      prefix: P,
      path_id: null,
      origin_asn: 200,
      as_path: '1 2 100 200',
      start: formatTime(time(30)),
      end: formatTime(time(150)),
      seconds: 7200,
      ended_by: 'withdrawal',
      withdrawn_peers: 9,
      keeping_peers: 1,
      denied_by_asn: 2,
    };
    expect(await rowsOf(['report', 'stuck', '--db', db])).toEqual([row]);
    for (const filter of [
      {},
      { peerAsn: 1 },
      { prefix: P },
      { asPath: '^1 2' },
      { originAsn: 200 },
      { start: time(140) },
      { end: time(31) },
    ])
      expect(report('stuck', { db, ...filter })).toEqual([row]);
    for (const filter of [
      { peerAsn: 2 },
      { prefix: '10.0.0.0/9' },
      { originAsn: 100 },
      { ipVersion: 6 },
      { start: time(151) },
      { end: time(30) },
    ])
      expect(report('stuck', { db, ...filter })).toEqual([]);
  });

  test.each([
    ['was withdrawn after 89 minutes', USUAL, [...WAVE, ...TALK, [119, KEEPER, 'withdraw']]],
    ['was announced again', USUAL, [...WAVE, ...TALK, [60, KEEPER, '100 200']]],
    ['is back at another peer', USUAL, [...WAVE, ...TALK, [100, OTHERS[0], '100 200']]],
    [
      'is back at a peer that withdrew it late',
      USUAL,
      [...WAVE.slice(1), ...TALK, [40, OTHERS[0], 'withdraw'], [100, OTHERS[0], '100 200']],
    ],
    ['comes straight from the origin', USUAL.with(0, '200'), [...WAVE, ...TALK]],
    ['comes through another upstream', USUAL.with(0, '300 200'), [...WAVE, ...TALK]],
    [
      'leaves the others before the link that failed',
      PEERS.map((_, i) => (i ? '50 100 200' : '100 200')),
      [...WAVE, ...TALK],
    ],
    ['has a silent peer', USUAL, [...WAVE, ...talking(OTHERS, 0, LAST), [LAST, KEEPER, 'talk']]],
    [
      'has a peer that went down',
      USUAL,
      [...WAVE, ...talking(OTHERS, 0, LAST), [50, KEEPER, 'talk'], [100, KEEPER, 'drop']],
    ],
    ['the others lost with their sessions', USUAL, [...all(30, OTHERS, 'drop'), ...talking([KEEPER], 0, LAST)]],
    ['the others gave up one by one', USUAL, [...OTHERS.map((peer, i) => [10 * i + 1, peer, 'withdraw']), ...TALK]],
    [
      'half of the peers may have unseen',
      undefined,
      [...all(1, PEERS.slice(0, 5), '100 200'), ...WAVE.slice(0, 4), ...TALK],
    ],
  ])('does not accuse a route that %s', async (_, table, events) => {
    expect(await stuckIn(traceOf(table, events))).toEqual([]);
  });

  test('counts no time in a gap, and trusts no route from before one', async () => {
    const around = (first, gap, wave) => [
      traceOf(USUAL, [...talking(PEERS, 0, first), ...(wave < first ? all(wave, OTHERS, 'withdraw') : [])]),
      traceOf(undefined, [
        ...talking(PEERS, first + gap, LAST),
        ...(wave > first ? all(wave, OTHERS, 'withdraw') : []),
      ]),
    ];
    expect(brief(await stuckIn(around(160, 20, 30)))).toEqual([[1, 30, 130, 'gap']]);
    expect(await stuckIn(around(100, 20, 30))).toEqual([]);
    expect(await stuckIn(around(100, 20, 130))).toEqual([]);
  });

  test('with ADD-PATH, a peer has withdrawn only when its last path is gone', async () => {
    const withPaths = (withdrawn) => {
      const trace = traceOf(undefined, TALK);
      for (const peer of PEERS) trace.announce(time(1), peer, [`${P}#1`, `${P}#2`], `${peer.asn} 100 200`);
      for (const peer of OTHERS) trace.withdraw(time(30), peer, withdrawn);
      return trace.sort();
    };
    expect(await stuckIn(withPaths([`${P}#1`]))).toEqual([]);
    expect((await stuckIn(withPaths([`${P}#1`, `${P}#2`]))).map((row) => row.path_id)).toEqual([1, 2]);
  });
});

/** The manual's rules, tried at each minute on tables that are worked out afresh. */
function plainStuck(table, events) {
  const own = (peer) => [
    ...(table[peer.asn - 1] ? [[0, peer, table[peer.asn - 1]]] : []),
    ...events.filter(([, one, what]) => one === peer && what !== 'talk' && what !== 'up'),
  ];
  const isPath = (event) => /^\d/.test(event?.[2]);
  const routeAt = (peer, minute) => [own(peer).findLast(([at]) => at <= minute)].find(isPath);
  const losses = (peer) => own(peer).filter((event, i, list) => !isPath(event) && isPath(list[i - 1]));
  const withdrawal = (peer, minute) =>
    [losses(peer).findLast(([at]) => at <= minute)].find((loss) => loss?.[2] === 'withdraw');
  const holders = (minute) => PEERS.filter((peer) => routeAt(peer, minute));
  const withdrawers = (since, minute) =>
    PEERS.filter((peer) => !routeAt(peer, minute) && withdrawal(peer, minute)?.[0] > since);
  const hops = ([, peer, path]) => [...new Set([peer.asn, ...path.split(' ').map(Number)])];
  const rows = [];
  for (let start = 1; start <= LAST; start++) {
    const kept = holders(start);
    if (
      kept.length === 0 ||
      withdrawers(start - 1, start).length === 0 ||
      withdrawers(start - 15, start).length < 4 * kept.length
    )
      continue;
    const isBack = (event) =>
      isPath(event) &&
      event[0] > start &&
      (!kept.includes(event[1]) || (event[0] > start + 5 && withdrawers(0, event[0] - 1).includes(event[1])));
    const back = events.find(isBack)?.[0] ?? Number.POSITIVE_INFINITY;
    if (back < start + 90) continue;
    const [gone, staying] = [withdrawers(start - 15, start + 89), holders(start + 89)];
    const lost = gone.flatMap((peer) =>
      own(peer)
        .filter((event, i, list) => isPath(event) && event[0] < start + 90 && list[i + 1][0] > start - 15)
        .map(hops),
    );
    for (const peer of staying) {
      const route = routeAt(peer, start + 5);
      if (!route) continue;
      let heard = start;
      for (const [at, one, what] of events)
        if (one === peer && !/drop|up/.test(what) && at > heard && at - heard < 60) heard = at;
      const end = Math.min(heard, back, own(peer).find(([at]) => at > route[0])?.[0] ?? LAST);
      const isCutOff = hops(route).some((asn, i, way) => {
        const tail = ` ${way.slice(i).join(' ')}`;
        const told = gone.filter((one) =>
          lost.some((path) => ` ${path.join(' ')}`.endsWith(` ${one.asn}${tail}`)),
        ).length;
        const isDenied =
          gone.some((one) => one.asn === asn) && lost.some((path) => ` ${path.join(' ')}`.endsWith(tail));
        return (
          !staying.some((one) => one.asn === asn) &&
          (isDenied || told === gone.length || (i === 1 && way.length > 2 && told >= 2))
        );
      });
      if (end - start >= 90 && isCutOff) rows.push([peer.asn, start, end - start, gone.length, staying.length]);
    }
    start = back - 1;
  }
  return rows;
}

test('on random traces, report stuck agrees with a plain reading of its rules', async () => {
  const path = fc.constantFrom(
    '100 200',
    '100 200',
    '100 200',
    '100 100 200',
    '50 100 200',
    '3 100 200',
    '300 200',
    '200',
  );
  const somePeer = fc.constantFrom(...PEERS);
  const minute = fc.integer({ min: 1, max: LAST - 30 });
  const wave = fc
    .tuple(
      minute,
      fc.shuffledSubarray(PEERS, { minLength: 7 }),
      fc.constantFrom(0, 0, 1, 2),
      fc.oneof({ weight: 3, arbitrary: fc.constant('withdraw') }, path),
    )
    .map(([at, peers, step, what]) => peers.map((peer, i) => [at + i * step, peer, what]));
  const single = fc
    .tuple(minute, somePeer, fc.oneof(path, fc.constantFrom('withdraw', 'drop')))
    .map((event) => [event]);
  const silence = fc.tuple(somePeer, minute, fc.constantFrom(20, 40, 200));
  let found = 0;
  const property = fc.asyncProperty(
    fc.array(fc.option(path, { freq: 20 }), { minLength: 10, maxLength: 10 }),
    fc.array(wave, { minLength: 1, maxLength: 3 }),
    fc.array(single, { maxLength: 3 }),
    fc.array(silence, { maxLength: 5 }),
    async (table, waves, singles, silences) => {
      const isSilent = ([at, peer]) =>
        at < LAST && silences.some(([one, from, length]) => one === peer && at >= from && at < from + length);
      const events = [...waves.flat(), ...singles.flat(), ...TALK.filter((event) => !isSilent(event))]
        .filter(([at, peer], i, list) => list.findIndex((one) => one[0] === at && one[1] === peer) === i)
        .flatMap((event) => (event[2] === 'drop' ? [event, [event[0], event[1], 'up']] : [event]))
        .sort((a, b) => a[0] - b[0]);
      const rows = await stuckIn(traceOf(table, events));
      found += rows.length;
      expect(brief(rows).map((row, i) => [...row.slice(0, 3), rows[i].withdrawn_peers, rows[i].keeping_peers])).toEqual(
        plainStuck(table, events),
      );
    },
  );
  await fc.assert(property, { numRuns: 100, seed: 25 });
  expect(found).toBeGreaterThan(10);
});

describeWithData('stuck routes of 23 February 2008', () => {
  test('are in the tables 90 minutes later, where nearly no other peer has the prefix', async () => {
    const db = join(tempDir(), 'stuck.db');
    await bgptrace([
      'analyze',
      ...dataFiles('incidents/youtube-2008/*').filter((file) => /0223\.1[2-6]/.test(file)),
      '--db',
      db,
    ]);
    const rows = report('stuck', { db });
    expect(rows).toContainEqual(
      expect.objectContaining({ peer_asn: 3277, prefix: '80.86.232.0/24', denied_by_asn: 1299 }),
    );
    for (const { prefix, start, peer_ip, as_path, keeping_peers } of rows) {
      const table = await rowsOf([
        'rib',
        '--db',
        db,
        '--prefix',
        prefix,
        '--at',
        formatTime(Date.parse(start) / 1000 + 90 * 60 - 1),
      ]);
      expect(table).toHaveLength(keeping_peers);
      expect(table).toContainEqual(expect.objectContaining({ peer_ip, as_path }));
    }
  });
});
