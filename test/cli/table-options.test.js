import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, expect, test } from 'vitest';
import { openRows } from '../../src/cli/show.js';
import { column } from '../../src/output/columns.js';
import { ROW_FORMATS } from '../../src/output/formats.js';
import { tempDir } from '../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../support/run.js';

let db, duck;

beforeAll(async () => {
  ({ db } = await analyzed('fixtures/demo'));
  duck = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
});

const ask = async (sql) => (await duck.runAndReadAll(sql)).getRowObjectsJS();
const typesIn = async (file) =>
  Object.fromEntries((await ask(`DESCRIBE FROM '${file}'`)).map((row) => [row.column_name, row.column_type]));

function asInJson(cell) {
  if (cell instanceof Date) return cell.toISOString().replace('.000', '');
  return typeof cell === 'bigint' ? Number(cell) : cell;
}

test.each(['timeline', 'prefixes', 'sessions', 'spikes', 'damage'])(
  'DuckDB reads report %s as its JSON has it',
  async (name) => {
    const file = join(tempDir(), 'rows.parquet');
    expect(await bgptrace(['report', name, '--db', db, '--format', 'PARQUET', '--output', file])).toMatchObject({
      status: 0,
    });
    const read = (await ask(`FROM '${file}'`)).map((row) =>
      Object.fromEntries(Object.entries(row).map(([key, cell]) => [key, asInJson(cell)])),
    );
    expect(read).toEqual(await rowsOf(['report', name, '--db', db]));
  },
);

test('a stream of Parquet keeps its types and totals, and is written as it comes', async () => {
  const folder = tempDir();
  const file = join(folder, 'rows.parquet');
  const columns = {
    time: column.time(''),
    asn: column.asn(''),
    n: column.count(''),
    share: column.share(''),
    up: column.flag(''),
    text: column.text(''),
  };
  const printer = await openRows({ format: ROW_FORMATS.find(({ name }) => name === 'parquet'), output: file }, columns);
  const row = (n) => ({
    time: '2021-01-06T00:00:01.000007Z',
    asn: 4_294_967_295,
    n,
    share: 0.5,
    up: n % 2 === 0,
    text: n === 0 ? null : '=ü',
  });
  for (let from = 0; from < 150_000; from += 1000)
    await printer.rows(Array.from({ length: 1000 }, (_, i) => row(from + i)));
  const [draft] = readdirSync(folder);
  expect(readFileSync(join(folder, draft)).length).toBeGreaterThan(100_000);
  await printer.end();
  expect(await typesIn(file)).toEqual({
    time: 'TIMESTAMP WITH TIME ZONE',
    asn: 'BIGINT',
    n: 'BIGINT',
    share: 'DOUBLE',
    up: 'BOOLEAN',
    text: 'VARCHAR',
  });
  const sql = `SELECT sum(n)::BIGINT AS n, min(asn) AS asn, max(epoch_us(time)) AS time, count(text) AS texts, max(text) AS text FROM '${file}'`;
  expect(await ask(sql)).toEqual([
    { n: 11_249_925_000n, asn: 4_294_967_295n, time: 1_609_891_201_000_007n, texts: 149_999n, text: '=ü' },
  ]);
});

test('--sort comes before --limit, and may use a column that --fields leaves out', async () => {
  const all = await rowsOf(['report', 'prefixes', '--db', db]);
  const expected = all.toSorted((a, b) => b.withdrawal - a.withdrawal).slice(0, 3);
  const rows = await rowsOf([
    'report',
    'prefixes',
    '--db',
    db,
    '--sort',
    'Withdrawal',
    '--limit',
    '3',
    '--fields',
    'updates,PREFIX',
  ]);
  expect(JSON.stringify(rows)).toBe(JSON.stringify(expected.map(({ updates, prefix }) => ({ updates, prefix }))));
  expect(expected).not.toEqual(all.slice(0, 3));
});

test('--columns explains every column, and needs no database', async () => {
  const meanings = await rowsOf(['report', 'peers', '--columns', '--db', join(tempDir(), 'none.db')]);
  expect(meanings.map((row) => row.column)).toEqual(Object.keys((await rowsOf(['report', 'peers', '--db', db]))[0]));
  expect(meanings[2]).toEqual({ column: 'peer_asn', type: 'asn', meaning: "the peer's AS" });
});

test('--output replaces an earlier result, but not the database, and a failure leaves nothing', async () => {
  const folder = tempDir();
  const to = (file, ...more) => bgptrace(['report', '--db', db, '--output', file, ...more]);
  const file = join(folder, 'rows');
  await to(file, '--format', 'parquet');
  await to(file, '--format', 'csv');
  expect(await to(file, '--collector', 'nowhere')).toMatchObject({ status: 1 });
  expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([
    ['rows'],
    expect.stringMatching(/^class,count,share\n/),
  ]);
  expect(await to(db)).toMatchObject({ status: 2, stderr: expect.stringContaining('left untouched') });
});

test('--as-names puts a name beside each AS for people, and in a column of its own for programs', async () => {
  const names = tempFile('64501 EXAMPLE-ONE, NL\n', 'asn.txt');
  const print = async (...words) => (await bgptrace(['report', ...words, '--db', db, '--as-names', names])).stdout;
  for (const words of [[], ['peers'], ['peers', '--format', 'markdown'], ['html', '--output', '-']])
    expect(await print(...words), words.join(' ')).toContain('64501 EXAMPLE-ONE');
  const plain = await rowsOf(['report', 'peers', '--db', db]);
  const named = plain.map((row) => ({
    ...row,
    peer_as_name: row.peer_asn === 64501 ? expect.stringContaining('EXAMPLE-ONE') : null,
  }));
  expect(JSON.parse(await print('peers', '--format', 'json'))).toEqual(named);
});
