import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { report } from '../../src/api/report.js';
import { formatTime, parseTime } from '../../src/base/time.js';
import { dataPath, describeWithData, expected } from '../support/data.js';
import { analyzed } from '../support/run.js';

const T = 1_600_000_020;
const A = { ip: '192.0.2.1', asn: 64500 };
const B = { ip: '192.0.2.2', asn: 64501 };
const TABLE = manyPrefixes(2000);
const withRib = (prefixes = TABLE) =>
  new Trace().rib(
    T,
    prefixes.map((prefix) => [A, prefix, '1']),
  );
const total = (classes) => Object.values(classes).reduce((a, b) => a + b, 0);

function burst(trace, start, prefixes, route = '1', { peer = A, seconds = 40 } = {}) {
  for (let i = 0; i < prefixes.length; i += 20)
    trace.announce(start + Math.floor((seconds * i) / prefixes.length), peer, prefixes.slice(i, i + 20), route);
  return trace;
}

/** A duplicate every ten seconds, so that there is no silence to go by. */
function chatter(trace, end) {
  for (let time = T + 5; time < end; time += 10) trace.announce(time, A, TABLE[1000], '1');
  return trace.sort();
}

async function transfersOf(trace, options) {
  const result = await analyzed(trace, options);
  return {
    ...result,
    transfers: report('transfers', { db: result.db }),
    sessions: report('sessions', { db: result.db }),
  };
}

describe('logged transfers', () => {
  test('compare the table sent with the one that was lost', async () => {
    const trace = withRib()
      .drop(T + 100, A)
      .up(T + 160, A);
    burst(trace, T + 161, TABLE.slice(0, 1900));
    trace
      .announce(T + 205, A, TABLE.slice(1900, 1950), '2')
      .announce(T + 206, A, manyPrefixes(7, 5000), '1')
      .endOfRib(T + 207, A);
    const { transfers } = await transfersOf(trace.announce(T + 900, A, manyPrefixes(1, 6000), '1'));
    expect(transfers).toMatchObject([
      {
        source: 'logged',
        kind: 'reset',
        start: formatTime(T + 160),
        end: formatTime(T + 207),
        routes: 1958,
        unchanged: 1900,
        changed: 50,
        added: 8,
        gone: 50,
        complete: true,
      },
    ]);
  });

  test('one that a drop cuts short claims nothing as gone, and leaves the next with a partial table', async () => {
    const trace = burst(
      withRib()
        .drop(T + 100, A)
        .up(T + 160, A),
      T + 161,
      TABLE.slice(0, 500),
    )
      .drop(T + 210, A)
      .up(T + 300, A);
    const { transfers } = await transfersOf(burst(trace, T + 301, TABLE).endOfRib(T + 350, A));
    expect(transfers).toMatchObject([
      { complete: false, gone: null, table_known: true },
      { complete: true, table_known: false },
    ]);
  });

  test('a drop of a peer that was not up is no reset', async () => {
    const trace = new Trace()
      .drop(T, A)
      .drop(T + 60, A)
      .announce(T + 70, A, TABLE[0], '1')
      .drop(T + 120, A)
      .drop(T + 180, A);
    expect((await transfersOf(trace)).sessions).toMatchObject([{ down: formatTime(T + 120), up: null }]);
  });

  test.each([
    [true, { table_exchange: 2, new: 1, duplicate: 1 }],
    [false, { duplicate: 2, dpath: 1, new: 1 }],
  ])('a refresh purges what it leaves out of its own family (inference %s)', async (inferResets, classes) => {
    const marker = (subtype) => Buffer.of(0, 1, subtype, 1);
    const trace = withRib([...TABLE.slice(0, 3), '2001:db8::/32']).message(T + 10, A, 5, marker(1));
    trace
      .announce(T + 11, A, TABLE[0], '1')
      .announce(T + 11, A, TABLE[1], '2')
      .message(T + 12, A, 5, marker(2));
    const result = await transfersOf(
      trace.announce(T + 20, A, TABLE[2], '1').announce(T + 20, A, '2001:db8::/32', '1'),
      { inferResets },
    );
    expect(result).toMatchObject({
      sessions: [],
      transfers: [{ source: 'logged', kind: 'refresh', routes: 2, changed: 1, gone: 1 }],
    });
    expect(result.classes).toEqual(classes);
  });
});

describe('inferred transfers', () => {
  test('the first announcement of each route is a table exchange in every report, and what is left out is gone', async () => {
    const trace = burst(withRib(), T + 1000, TABLE.slice(4)).announce(T + 1041, A, TABLE[10], '1');
    trace
      .withdraw(T + 1200, A, TABLE[0])
      .announce(T + 1230, A, TABLE[1], '1')
      .announce(T + 3000, A, TABLE[2], '1');
    const { classes, transfers, db } = await transfersOf(trace);
    expect(classes).toEqual({ table_exchange: 1996, duplicate: 1, duplicate_withdrawal: 1, new: 2 });
    expect(transfers).toMatchObject([{ source: 'inferred', start: formatTime(T + 1000), routes: 1996, gone: 4 }]);
    expect(report('origins', { db, originAsn: [1] })).toMatchObject([{ table_exchange: 1996, duplicate: 1 }]);
    expect(report('pacing', { db })).toMatchObject([{ updates: 4 }]);
    expect(report('peers', { db })).toMatchObject([{ routes: 1998 }]);
    expect(await transfersOf(trace, { inferResets: false })).toMatchObject({
      transfers: [],
      classes: { duplicate: 1999, withdrawal: 1 },
    });
  });

  test.each([
    ['in which every route changes', (trace) => burst(trace, T + 1000, TABLE, { path: '1', med: 5 }), [1000]],
    ['that takes twenty minutes', (trace) => burst(trace, T + 1000, TABLE, '1', { seconds: 1200 }), [1000]],
    ['twice in six minutes', (trace) => burst(burst(trace, T + 1000, TABLE), T + 1360, TABLE), [1000, 1360]],
    [
      'right after a storm',
      (trace) => burst(burst(trace, T + 940, TABLE.slice(0, 1972), { path: '1', med: 5 }), T + 1000, TABLE),
      [1000],
    ],
    [
      'and no storm over 98.6% of the table',
      (trace) => burst(trace, T + 1000, TABLE.slice(28), { path: '1', med: 5 }),
      [],
    ],
    ['and no storm of duplicates over 97%', (trace) => burst(trace, T + 1000, TABLE.slice(60)), []],
  ])('amid other churn, a transfer is found %s', async (_, build, starts) => {
    const { transfers } = await transfersOf(chatter(build(withRib()), T + 3000));
    expect(transfers.map(({ start, routes }) => [parseTime(start) - T, routes])).toEqual(
      starts.map((start) => [start, 2000]),
    );
  });

  test('a handful of routes may all change, or repeat', async () => {
    const few = TABLE.slice(0, 8);
    expect(
      (
        await transfersOf(
          withRib(few)
            .announce(T + 600, A, few, '2')
            .announce(T + 1200, A, few, '2'),
        )
      ).transfers,
    ).toEqual([]);
  });

  test('End-of-RIB marks even a small one', async () => {
    const few = TABLE.slice(0, 8);
    expect(
      (
        await transfersOf(
          withRib(few)
            .announce(T + 600, A, few, '2')
            .endOfRib(T + 601, A),
        )
      ).classes,
    ).toEqual({ table_exchange: 8 });
  });

  test('without a RIB, a peer that first appears with a full table has one, and its table is known after it', async () => {
    const trace = burst(new Trace().announce(T, B, TABLE[0], '1'), T + 900, TABLE).announce(
      T + 2000,
      A,
      manyPrefixes(1, 9000),
      '1',
    );
    const { transfers, classes, sessions } = await transfersOf(trace);
    expect([transfers, sessions]).toMatchObject([[{ kind: 'initial', routes: 2000 }], []]);
    expect(classes).toEqual({ unknown: 1, table_exchange: 2000, new: 1 });
  });

  test('a peer that first appears with a small part of what others have has none', async () => {
    const trace = burst(new Trace(), T, manyPrefixes(20_000), '1', { peer: B, seconds: 600 });
    expect((await transfersOf(burst(trace, T + 900, TABLE))).transfers).toEqual([]);
  });

  test('a logged transfer is not found a second time', async () => {
    const trace = burst(
      withRib()
        .drop(T + 100, A)
        .up(T + 160, A)
        .announce(T + 160, A, [TABLE[0], TABLE[0]], '1'),
      T + 161,
      TABLE,
    ).endOfRib(T + 202, A);
    expect((await transfersOf(trace)).transfers).toMatchObject([{ source: 'logged' }]);
  });
});

describeWithData('transfers in real data', () => {
  test('the four of routeviews-2008 are found, and none of its storms', async () => {
    const { transfers, classes } = await transfersOf(dataPath('routeviews-2008'));
    const labelled = [
      ['81.209.156.1', '02:30:26'],
      ['81.209.156.1', '07:32:00'],
      ['67.17.82.12', '20:12:58'],
      ['67.17.82.12', '22:29:32'],
    ];
    expect(transfers.map(({ peer_ip }) => peer_ip)).toEqual(labelled.map(([ip]) => ip));
    for (const [i, [, time]] of labelled.entries())
      expect(Math.abs(parseTime(transfers[i].start) - parseTime(`2008-02-19T${time}Z`))).toBeLessThanOrEqual(30);
    expect(total(classes)).toBe(total(expected().classes.find(({ inputs }) => inputs === 'routeviews-2008/*').classes));
  });

  test('an extract of a few hundred routes does not turn those storms into transfers', async () => {
    const { transfers } = await transfersOf(dataPath('routeviews-2008-dns.mrt.gz'));
    const thatDay = transfers.filter(({ start }) => start.startsWith('2008-02-19'));
    expect(thatDay.map(({ start }) => start.slice(11, 16))).toEqual(['07:32']);
  });

  test('a logged one is still found without its state records and OPEN', async () => {
    const whole = gunzipSync(readFileSync(dataPath('oddities/updates.et-header.2015.gz')));
    const records = [];
    for (let at = 0; at < whole.length; at += records.at(-1).length)
      records.push(whole.subarray(at, at + 12 + whole.readUInt32BE(at + 8)));
    const { transfers, classes } = await transfersOf(
      Buffer.concat(records.filter((record) => record.readUInt16BE(6) === 4)),
    );
    expect(transfers).toMatchObject([{ source: 'inferred' }]);
    expect(Math.abs(classes.table_exchange / 577_706 - 1)).toBeLessThan(0.001);
  });

  test("rrc12's drops of peers that are never up are no resets", async () => {
    expect(await transfersOf(dataPath('ris-rrc12-2021'))).toMatchObject({ sessions: [], transfers: [] });
  });
});
