import { beforeAll, expect, test } from 'vitest';
import { report } from '../../../src/api/report.js';
import { groupBy } from '../../../src/base/grouping.js';
import { parseTime } from '../../../src/base/time.js';
import { analyzed, bgptrace, rowsOf } from '../../support/run.js';

const DEMO = 'fixtures/demo';
const [START, END] = ['2024-03-05T00:30:17', '2024-03-05T04:10:41'].map(parseTime);
let db, updates;

beforeAll(async () => {
  ({ db } = await analyzed(DEMO));
  updates = (await rowsOf(['dump', DEMO, '--classify'])).filter((row) => row.class);
});

const secondOf = (row) => Math.floor(Date.parse(row.time) / 1000);
const sizes = (rows, keyOf) => Object.fromEntries([...groupBy(rows, keyOf)].map(([key, own]) => [key, own.length]));
const nonZero = (rows, keyOf, column = 'updates') =>
  Object.fromEntries(rows.filter((row) => row[column] > 0).map((row) => [keyOf(row), row[column]]));

test.each([
  ['a time between minutes', { start: START, end: END }, (row) => secondOf(row) >= START && secondOf(row) < END],
  [
    'a peer and a prefix',
    { peerAsn: 64501, prefix: '10.0.0.0/8', includeSub: true },
    (row) => row.peer_asn === 64501 && row.prefix.startsWith('10.'),
  ],
  ['an AS path', { asPath: '_64510_' }, (row) => row.as_path?.split(' ').includes('64510')],
])('the counting reports agree with the lines of dump, filtered by %s', (_, filters, passes) => {
  const wanted = updates.filter(passes);
  const rows = (name, more) => report(name, { db, ...filters, ...more });
  expect(wanted.length).toBeGreaterThan(10);
  expect(wanted.length).toBeLessThan(updates.length);
  expect(nonZero(rows('summary'), (row) => row.class, 'count')).toEqual(sizes(wanted, (row) => row.class));
  for (const name of ['peers', 'duplicates'])
    expect(nonZero(rows(name), (row) => row.peer_ip)).toEqual(sizes(wanted, (row) => row.peer_ip));
  expect(nonZero(rows('prefixes'), (row) => row.prefix)).toEqual(sizes(wanted, (row) => row.prefix));
  expect(rows('origins').reduce((sum, row) => sum + row.updates, 0)).toBe(wanted.length);
  expect(nonZero(rows('timeline', { bin: 45, by: 'peer' }), (row) => `${secondOf(row)} ${row.peer_ip}`)).toEqual(
    sizes(wanted, (row) => `${secondOf(row) - (secondOf(row) % 45)} ${row.peer_ip}`),
  );
});

test.each(['prefixes', 'origins', 'timeline'])('%s is the same from the history as from the sums', (name) => {
  expect(report(name, { db, start: 1 })).toEqual(report(name, { db }));
});

test('tables has the sizes of what rib prints', async () => {
  const routes = await rowsOf(['rib', DEMO, '--at', String(END)]);
  const byPeer = report('tables', { db, at: END });
  expect(nonZero(byPeer, (row) => row.peer_ip, 'routes')).toEqual(sizes(routes, (row) => row.peer_ip));
  const pairs = [...groupBy(routes, (row) => `${row.origin_asn} ${row.prefix}`).values()].map(([first]) => first);
  const byOrigin = report('tables', { db, at: END, by: 'origin' });
  expect(nonZero(byOrigin, (row) => row.origin_asn, 'prefixes')).toEqual(sizes(pairs, (row) => row.origin_asn));
});

test('without a history, the sums still answer, and the rest is refused', async () => {
  const bare = (await analyzed(DEMO, { history: false })).db;
  expect(report('peers', { db: bare, peerAsn: 64501 })).toEqual(report('peers', { db, peerAsn: 64501 }));
  expect(() => report('prefixes', { db: bare, peerAsn: 64501 })).toThrow(
    expect.objectContaining({ code: 'no_history' }),
  );
  expect(await bgptrace(['report', '--db', bare, '--peer-asn', '64501'])).toMatchObject({ status: 0 });
});
