import { beforeAll, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { DAY, parseTime } from '../../../src/base/time.js';
import { REPORTS } from '../../../src/runs/report/catalog.js';
import { withDatabase } from '../../../src/store/database.js';
import { analyzed } from '../../support/run.js';

const isText = (cell) => typeof cell === 'string';
const IS_OF_TYPE = {
  time: (cell) => /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/.test(cell),
  asns: (cell) => isText(cell) && /^\d+( \d+)*$/.test(cell),
  flag: (cell) => typeof cell === 'boolean',
  share: (cell) => cell >= 0 && cell <= 1,
  ...Object.fromEntries(['text', 'list', 'prefix', 'address', 'path'].map((type) => [type, isText])),
  ...Object.fromEntries(['asn', 'id', 'count', 'bytes'].map((type) => [type, Number.isInteger])),
  ...Object.fromEntries(['number', 'seconds'].map((type) => [type, Number.isFinite])),
};

const T = parseTime('2021-01-06');
const peerAt = (i) => ({ ip: `192.0.2.${i}`, asn: 64500 + i });
let databases;

beforeAll(async () => {
  const first = new Trace().announce(T, peerAt(1), '10.0.0.0/8', '1 7').announce(T + 1, peerAt(2), '10.0.0.0/8', '2 8');
  const cut = new Trace()
    .withdraw(T + DAY, peerAt(1), '10.0.0.0/8')
    .withdraw(T + DAY, peerAt(2), '10.0.0.0/8')
    .bytes();
  const stuck = new Trace();
  for (let i = 1; i <= 5; i++) stuck.announce(T, peerAt(i), '10.0.0.0/8', `${64500 + i} 6 7`);
  for (let i = 2; i <= 5; i++) stuck.withdraw(T + 1, peerAt(i), '10.0.0.0/8');
  for (let i = 1; i <= 4; i++) stuck.announce(T + 1800 * i, peerAt(1), '11.0.0.0/8', '64501 7');
  databases = [];
  for (const inputs of ['fixtures/demo', 'fixtures/bird', [first, cut.subarray(0, -3)], stuck])
    databases.push((await analyzed(inputs)).db);
});

const declarations = Object.entries(REPORTS).flatMap(([name, declared]) => [
  [name, undefined, declared],
  ...Object.entries(declared.by ?? {}).map(([by, grouped]) => [name, by, grouped]),
]);

test.each(declarations)('the rows of %s (by %s) are as declared', (name, by, { columns, options }) => {
  const duringLeak = { db: databases[0], vrpFile: 'fixtures/demo-rpki.json', at: parseTime('2024-03-05T05:30') };
  const questions = options?.includes('vrpFile') ? [duringLeak] : databases.map((db) => ({ db }));
  const rows = questions.flatMap((question) => report(name, { ...question, by, limit: 200 }));
  if (!['skipped', 'graceful'].includes(name)) expect(rows).not.toEqual([]);
  for (const row of rows) {
    expect(Object.keys(row)).toEqual(Object.keys(columns));
    const fits = ([key, { type, nullable }]) => (row[key] === null ? nullable : IS_OF_TYPE[type](row[key]));
    expect(Object.entries(columns).filter((entry) => !fits(entry))).toEqual([]);
  }
});

test('peers_together counts each peer once, within two minutes on either side', async () => {
  const trace = new Trace();
  for (let i = 1; i <= 4; i++) trace.announce(T, peerAt(i), '10.0.0.0/8', `${i} 7`);
  const { db } = await analyzed(trace);
  const drops = [
    [1, 10],
    [1, 20],
    [2, 130],
    [3, 131],
    [4, 252],
  ];
  withDatabase(db, 'write', (open) => {
    const add = open.prepare(`INSERT INTO session_events (peer_id, time, event, source, provisional)
      SELECT id, ?, 'drop', 'logged', 0 FROM peers WHERE ip = ?`);
    for (const [i, after] of drops) add.run(T + after, peerAt(i).ip);
  });
  expect(report('sessions', { db }).map((row) => row.peers_together)).toEqual([2, 3, 3, 3, 1]);
  expect(report('sessions', { db, peerAsn: peerAt(3).asn })).toMatchObject([{ peers_together: 3, simultaneous: true }]);
});

test('a timeline of thirty years gives its first minutes, and refuses to give them all', async () => {
  const { db } = await analyzed(new Trace().announce(T, peerAt(1), '10.0.0.0/8', '1 7'));
  withDatabase(db, 'write', (open) =>
    open.exec(
      `UPDATE spans SET end = start + ${30 * 365 * DAY}; UPDATE inputs SET last_time = first_time + ${30 * 365 * DAY}`,
    ),
  );
  expect(report('timeline', { db, bin: 60, limit: 3 }).map((row) => row.updates)).toEqual([1, 0, 0]);
  expect(() => report('timeline', { db, bin: 60 })).toThrow(expect.objectContaining({ code: 'limit' }));
});
