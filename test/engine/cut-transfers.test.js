import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { analyzed } from '../support/run.js';

const T = 1_700_000_040;
const A = { ip: '192.0.2.1', asn: 64501 };
const PATH = '64501 64510';
const TRANSFERS = 'SELECT routes, complete, gone FROM transfers';

function send(trace, start, prefixes, route = PATH) {
  for (let at = 0; at < prefixes.length; at += 520)
    trace.announce(start + at / 520, A, prefixes.slice(at, at + 520), route);
  return trace;
}

const withTable = (routes) =>
  new Trace().rib(
    T,
    manyPrefixes(routes).map((prefix) => [A, prefix, PATH]),
  );

test('a first table that the trace ends in is not complete, and does not make the table known', async () => {
  const { query } = await analyzed(send(new Trace(), T, manyPrefixes(52_000)));
  expect(query(TRANSFERS)).toEqual([{ routes: 52_000, complete: 0, gone: null }]);
  expect(query('SELECT table_known FROM peers')).toEqual([{ table_known: 0 }]);
});

test('it is found too when it has not reached all the routes that we knew', async () => {
  const trace = new Trace();
  for (let i = 0; i < 900; i++) trace.announce(T + i, A, manyPrefixes(1, i * 72), PATH);
  const { query, classes } = await analyzed(send(trace, T + 985, manyPrefixes(52_000)));
  expect(query(TRANSFERS)).toEqual([{ routes: 52_000, complete: 0, gone: null }]);
  expect(classes).toEqual({ unknown: 900, table_exchange: 52_000 });
});

test.each([2500, 4700])(
  'a transfer of a known table that is cut after %i of 5,000 routes removes none',
  async (sent) => {
    const { query } = await analyzed(send(withTable(5000), T + 600, manyPrefixes(sent)));
    expect(query(TRANSFERS)).toEqual([{ routes: sent, complete: 0, gone: null }]);
    expect(query('SELECT routes FROM peers')).toEqual([{ routes: 5000 }]);
  },
);

test('more input completes it', async () => {
  const trace = send(withTable(5000), T + 600, manyPrefixes(5000));
  const { db } = await analyzed(trace.bytes(0, T + 605));
  const { query } = await analyzed(trace.bytes(T + 605), { db });
  expect(query(TRANSFERS)).toEqual([{ routes: 5000, complete: 1, gone: 0 }]);
});

test('a storm of changes that the trace ends in is no transfer', async () => {
  const { classes } = await analyzed(send(withTable(5000), T + 600, manyPrefixes(2500), '64501 64511'));
  expect(classes).toEqual({ dpath: 2500 });
});
