import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { addMicroseconds, PEERS, T0 } from '../../features/history/support.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';

const [A, B, C] = PEERS;

function story() {
  const trace = new Trace()
    .rib(T0, [
      [A, '10.0.0.0/8', '1 10'],
      [A, '10.1.0.0/16', '1 10'],
      [A, '10.2.0.0/16', '1 20'],
      [B, '10.0.0.0/8', '2 10'],
    ])
    .withdraw(T0 + 20, A, ['10.1.0.0/16', '10.2.0.0/16'])
    .withdraw(T0 + 21, A, '10.1.0.0/16')
    .announce(T0 + 30, A, '10.0.0.0/8', { path: '1 30', med: 2 ** 32 - 1 })
    .announce(T0 + 40, C, '2001:db8::/32', '4200000003');
  addMicroseconds(trace, 250);
  return trace.withdraw(T0 + 50, A, '10.0.0.0/8').drop(T0 + 60, B);
}

let input;
let db;
beforeAll(async () => {
  input = tempFile(story());
  ({ db } = await analyzed(input));
});

describe.each([
  ['inputs', () => [input]],
  ['a database', () => ['--db', db]],
])('from %s', (_, source) => {
  test('--with-withdrawals keeps only the withdrawals of routes that matched, even before --start', async () => {
    const rows = await rowsOf([
      'dump',
      ...source(),
      '--origin-asn',
      '10',
      '--with-withdrawals',
      '--start',
      String(T0 + 1),
    ]);
    expect(rows.map(({ type, prefix }) => [type, prefix])).toEqual([['withdraw', '10.1.0.0/16']]);
  });

  test('rib --diff lists what was added, removed and changed', async () => {
    const args = ['rib', ...source(), '--at', String(T0), '--diff', String(T0 + 40)];
    const cells = (rows) => rows.map((row) => [row.change, row.prefix, row.as_path, row.old_as_path, row.changed]);
    expect(cells(await rowsOf(args))).toEqual([
      ['changed', '10.0.0.0/8', '1 30', '1 10', 'as_path med'],
      ['removed', '10.1.0.0/16', '1 10', null, null],
      ['removed', '10.2.0.0/16', '1 20', null, null],
      ['added', '2001:db8::/32', '4200000003', null, null],
    ]);
    expect((await rowsOf([...args, '--origin-asn', '10'])).map(({ change }) => change)).toEqual(['changed', 'removed']);
    const lines = (await bgptrace(args)).stdout.trimEnd().split('\n');
    expect(lines.map((line) => line.split('|')[2])).toEqual(['A', 'W', 'W', 'A']);
  });

  test('--limit, --sort and --fields work together', async () => {
    const rows = await rowsOf(['dump', ...source(), '--sort', 'peer_asn:desc', '--limit', '1', '--fields', 'peer_asn']);
    expect(rows).toEqual([{ peer_asn: C.asn }]);
    expect(await rowsOf(['dump', ...source(), '--classify', '--limit', '5'])).toHaveLength(5);
  });
});

test.each([
  [['dump', 'x.mrt', '--db', 'x.db'], 'not both'],
  [['dump', '--db', 'x.db', '--no-infer-resets'], 'cannot change a history'],
  [['rib', '-', '--at', '1', '--diff', '2'], 'reads its inputs twice'],
  [['history'], 'name a prefix'],
])('%j is wrong usage', async (args, message) => {
  const { status, stderr } = await bgptrace(args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('DuckDB reads the Parquet with the right types and totals', async () => {
  const connection = await (await DuckDBInstance.create()).connect();
  const read = async (args, select) => {
    const file = join(tempDir(), 'rows.parquet');
    expect((await bgptrace([...args, '--db', db, '--format', 'parquet', '--output', file])).status).toBe(0);
    const rows = async (sql) => (await connection.runAndReadAll(sql)).getRowObjectsJson();
    const types = await rows(`DESCRIBE FROM '${file}'`);
    return {
      types: Object.fromEntries(types.map((row) => [row.column_name, row.column_type])),
      totals: (await rows(`SELECT ${select} FROM '${file}'`))[0],
    };
  };
  const dump = await read(
    ['dump', '--classify'],
    `count(*)::INT AS n, count(class)::INT AS updates, max(med)::DOUBLE AS med, max(peer_asn)::DOUBLE AS asn,
     max(epoch_us(time) % 1000000)::INT AS microseconds`,
  );
  expect(dump.totals).toEqual({ n: 11, updates: 6, med: 2 ** 32 - 1, asn: C.asn, microseconds: 250 });
  expect(dump.types).toMatchObject({
    time: 'TIMESTAMP WITH TIME ZONE',
    prefix: 'VARCHAR',
    peer_asn: expect.stringMatching(/BIGINT|UINTEGER/),
    atomic_aggregate: 'BOOLEAN',
  });
  const routes = await read(['history', 'AS10', '--view', 'routes'], 'count(*)::INT AS n, sum(seconds) AS seconds');
  expect(routes.totals).toEqual({ n: 5, seconds: 30 + 20 + 60 + 20 + 20 });
  expect(routes.types).toMatchObject({ start: 'TIMESTAMP WITH TIME ZONE', seconds: 'DOUBLE', ended_by: 'VARCHAR' });
});
