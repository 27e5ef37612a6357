import { expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { PrefixTable } from '../../../src/engine/tables/prefix-table.js';
import { prefixCounts } from '../../../src/features/churn/prefix-counts.js';
import { report } from '../../../src/index.ts';
import { analyzed } from '../../support/run.js';

const T = 1_700_000_000;
const [A, B, C] = [1, 2, 3].map((i) => ({ ip: `192.0.2.${i}`, asn: 64500 + i }));
const P = '10.0.0.0/24';
const carriers = ({ db }) => report('conflicts', { db }).map((row) => row.peers_by_origin);

test('the update that ends a conflict is no carrier', async () => {
  const trace = new Trace()
    .announce(T, A, P, '64501 100')
    .announce(T + 10, B, P, '64502 666')
    .announce(T + 20, B, P, '64502 100');
  expect(carriers(await analyzed(trace))).toEqual(['1 1']);
});

test('a peer carries an origin for as long as any of its paths has it', async () => {
  const trace = new Trace()
    .announce(T, A, [`${P}#1`, `${P}#2`], '64501 100')
    .announce(T, C, [`${P}#1`, `${P}#2`], '64503 100')
    .withdraw(T + 5, A, `${P}#1`)
    .withdraw(T + 5, C, [`${P}#1`, `${P}#2`])
    .announce(T + 10, B, P, '64502 666');
  expect(carriers(await analyzed(trace))).toEqual(['1 1']);
});

test.each([1, 2, 3])('an opening dump gives the conflicts that its routes give as updates (seed %i)', async (seed) => {
  const random = seeded(seed);
  const below = (bound) => Math.floor(random() * bound);
  const peers = Array.from({ length: 70 }, (_, i) => ({ ip: `192.0.2.${i + 1}`, asn: 64501 + i }));
  const routes = manyPrefixes(30).flatMap((prefix, i) =>
    peers.flatMap((peer) =>
      [1, 2, 3].slice(below(4)).map((id) => [peer, `${prefix}#${id}`, `${peer.asn} ${100 + Number(below(100) < i)}`]),
    ),
  );
  const withChanges = (trace) => {
    for (const [i, [peer, prefix, path]] of routes.entries()) {
      if (i % 5 === 0) trace.withdraw(T + 10, peer, prefix);
      else if (path.endsWith('101') && i < routes.length / 2) trace.announce(T + 10, peer, prefix, `${peer.asn} 100`);
    }
    return trace.announce(T + 20, peers[40], `${manyPrefixes(1)[0]}#9`, '64541 666');
  };
  const announced = new Trace();
  for (const route of routes) announced.announce(T, ...route);
  const expected = report('conflicts', { db: (await analyzed(withChanges(announced))).db });
  expect(new Set(expected.map(({ end }) => end === null)).size).toBe(2);
  const dumped = withChanges(new Trace().rib(T, routes));
  const [one, three] = [await analyzed(dumped, { jobs: 1 }), await analyzed(dumped, { jobs: 3 })];
  expect(report('conflicts', { db: one.db })).toEqual(expected);
  for (const table of ['origin_conflicts', 'peers'])
    expect(three.query(`SELECT * FROM ${table}`)).toEqual(one.query(`SELECT * FROM ${table}`));
});

test('a route that the opening dump lists twice is in conflict only by its last entry', async () => {
  const dump = [
    [A, P, '64501 100'],
    [B, P, '64502 666'],
    [B, P, '64502 100'],
  ];
  const trace = new Trace().rib(T, dump).announce(T + 10, C, P, '64503 777');
  expect(carriers(await analyzed(trace))).toEqual(['2 1']);
});

test('a reset ends a run of path exploration', async () => {
  const exploring = () => new Trace().announce(T, A, P, '64501 100').announce(T + 10, A, P, '64501 7 100');
  const reset = exploring()
    .drop(T + 20, A)
    .up(T + 30, A)
    .announce(T + 31, A, P, '64501 7 100');
  const explored = async (trace) =>
    (await analyzed(trace.withdraw(T + 40, A, P))).query('SELECT explored FROM exploration');
  expect([await explored(exploring()), await explored(reset)]).toEqual([[{ explored: 1 }], [{ explored: 0 }]]);
});

test('a count of one prefix, and its origin, may use all 32 bits', () => {
  const prefixes = new PrefixTable();
  const prefix = prefixes.internRecord(Int32Array.of(24, 10 << 24, 0, 0, 0), 0);
  const row = [];
  const reducer = prefixCounts.reducer({ prefixes, revise: ({ rows, fill }) => fill(rows[0], row, 0) });
  const sums = Int32Array.of(4_200_000_000, 2_000_000_000, ...Array(9).fill(0));
  for (let i = 0; i < 2; i++) reducer.receive(undefined, prefix, T, sums, 0, sums.length);
  reducer.finish(T);
  expect(row.slice(0, 4)).toEqual(['ipv4', P, 4_200_000_000, 4_000_000_000]);
});
