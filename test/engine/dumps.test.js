import { describe, expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { analyzed } from '../support/run.js';

const T = 1_700_000_000;
const A = { ip: '192.0.2.1', asn: 64501 };
const B = { ip: '192.0.2.2', asn: 64502 };
const PATH = '64501 64510';
const [P, Q, R] = manyPrefixes(3);
const other = (type, ...bytes) => ({ type, value: Uint8Array.from(bytes) });
const EXTENDED = other(16, 0, 2, 0, 1, 0, 0, 0, 1);
const UNKNOWN = other(99, 1, 2, 3);
const LARGE = other(32, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3);
const route = (attributes) => ({ path: PATH, ...attributes });
const saidOnce = ({ warnings }) => warnings.filter((warning) => warning.includes('are not compared')).length;

describe.each([
  ['adds LOCAL_PREF', { localPref: 100 }, {}],
  ['drops extended communities', {}, { others: [EXTENDED] }],
  ['drops unknown attributes', { others: [LARGE] }, { others: [EXTENDED, LARGE, UNKNOWN] }],
])('a dump that %s', (_, dumped, sent) => {
  const dump = (trace, time) =>
    trace.rib(
      time,
      [P, Q, R].map((prefix) => [A, prefix, route(dumped)]),
    );

  test('makes no change of a repeat, a flap or a transfer, and says so once', async () => {
    const trace = dump(new Trace(), T)
      .announce(T + 100, A, P, route(sent))
      .withdraw(T + 101, A, Q)
      .announce(T + 102, A, Q, route(sent))
      .drop(T + 200, A)
      .up(T + 300, A)
      .announce(T + 301, A, [P, Q, R], route(sent))
      .endOfRib(T + 302, A);
    const result = await analyzed(trace);
    expect(result.classes).toEqual({ duplicate: 1, withdrawal: 1, flap: 1, table_exchange: 3 });
    expect(result.query('SELECT unchanged, changed FROM transfers')).toEqual([{ unchanged: 3, changed: 0 }]);
    expect(saidOnce(result)).toBe(1);
  });

  test('hides no real change, and is blamed for none', async () => {
    const { classes, query } = await analyzed(dump(new Trace(), T).announce(T + 100, A, P, route({ ...sent, med: 5 })));
    expect(classes).toEqual({ spath: 1 });
    expect(query('SELECT med, local_pref, extended_communities, other FROM spath_changes')).toEqual([
      { med: 1, local_pref: 0, extended_communities: 0, other: 0 },
    ]);
  });

  test('is no finding of an audit, and leaves the route that the peer sent', async () => {
    const trace = dump(dump(new Trace(), T).announce(T + 100, A, [P, Q], route(sent)), T + 3600)
      .announce(T + 3700, A, P, route(sent))
      .announce(T + 3700, A, Q, route(dumped));
    const { classes, query } = await analyzed(trace);
    expect(query('SELECT different, in_flight FROM audits')).toEqual([{ different: 0, in_flight: 0 }]);
    expect(classes).toEqual({ duplicate: 3, spath: 1 });
  });
});

test.each([1, 2])(
  'a dump in which any route has extended communities is trusted for them, with %i lanes',
  async (jobs) => {
    const trace = new Trace()
      .rib(T, [
        [A, P, PATH],
        [B, P, route({ others: [EXTENDED] })],
      ])
      .announce(T + 100, A, P, route({ others: [EXTENDED] }));
    const result = await analyzed(trace, { jobs });
    expect([result.classes, saidOnce(result)]).toEqual([{ spath: 1 }, 0]);
  },
);

test('a next hop that a dump lacks is no change, and another next hop is one', async () => {
  const trace = new Trace().rib(
    T,
    [P, Q].map((prefix) => [A, prefix, PATH]),
  );
  const nextHopAttribute = Buffer.from('400304c0000201', 'hex');
  const { bytes } = trace.records[1];
  // The first entry's NEXT_HOP becomes a second ORIGIN, which is ignored.
  bytes[bytes.indexOf(nextHopAttribute) + 1] = 1;
  trace.announce(T + 100, A, [P, Q], route({ nextHop: '192.0.2.9' }));
  expect((await analyzed(trace)).classes).toEqual({ duplicate: 1, spath: 1 });
});

test.each([1, 2])('a bad entry leaves the dump whole for the other peers, with %i lanes', async (jobs) => {
  const trace = new Trace().rib(T, [
    [A, P, PATH],
    [B, P, PATH],
    [B, Q, PATH],
  ]);
  const { bytes } = trace.records.at(-1);
  bytes[bytes.indexOf(Buffer.from('400304', 'hex')) + 2] = 200;
  trace.announce(T + 100, A, R, PATH).announce(T + 100, B, R, PATH);
  const { classes, damage } = await analyzed(trace, { jobs });
  expect([classes, damage]).toEqual([{ new: 1, unknown: 1 }, 1]);
});

test('peers that a dump lists as AS 0 are those of the updates, whichever comes first', async () => {
  const entries = [[{ ...A, asn: 0 }, P, PATH]];
  const trace = new Trace()
    .rib(T, entries)
    .announce(T + 100, A, [P, Q], PATH)
    .rib(T + 3600, entries);
  const { classes, query } = await analyzed(trace);
  expect(classes).toEqual({ duplicate: 1, new: 1 });
  expect(query('SELECT asn, routes FROM peers')).toEqual([{ asn: A.asn, routes: 1 }]);
});
