import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { Trace } from '../../fixtures/trace.js';
import { HOUR, parseTime } from '../../src/base/time.js';
import { VIEWS } from '../../src/features/path-filter/views/columns.js';
import { startArchive } from '../support/archive-server.js';
import { tempDir } from '../support/data.js';
import { bgptrace, rowsOf, tempFile } from '../support/run.js';

const T = parseTime('2021-01-01');
const PEER = { ip: '203.0.113.1', asn: 1 };
const NET = '192.0.2.0/24';
const db = join(tempDir(), 'replay.db');
const replay = (...args) => ['replay', '--db', db, ...args];

beforeAll(async () => {
  const trace = new Trace().rib(T, [[PEER, NET, '1 9']]).announce(T + HOUR, PEER, NET, '1 666');
  trace.announce(T + 4 * HOUR, PEER, NET, '1 9');
  const watch = ['--watch', '198.51.100.1', '--watch-file', tempFile(`${NET} our lab\n`)];
  expect((await bgptrace(['analyze', tempFile(trace), '--db', db, ...watch])).status).toBe(0);
});

test('a list of settings is compared row by row, and each run is stored once', async () => {
  const args = replay('--target', 'our lab,198.51.100.1', '--admit-after', '10m,1h');
  const rows = await rowsOf(args);
  expect(rows.map((row) => [row.admit_after_seconds, row.target, row.reachable_filtered_seconds])).toEqual([
    [600, NET, 4 * HOUR - 600],
    [3600, NET, 3 * HOUR],
    [600, '198.51.100.1', 0],
    [3600, '198.51.100.1', 0],
  ]);
  await rowsOf([...args, '--view', 'rejected']);
  expect(await rowsOf(replay('--view', 'runs'))).toMatchObject([
    { run_id: 1, admit_after_seconds: 600, targets: 2, rejected: 1 },
    { run_id: 2, admit_after_seconds: 3600, reachable_filtered_seconds: 3 * HOUR },
  ]);
});

test('the default table has a row for each server and each watched target', async () => {
  const lines = (await bgptrace(replay('--format', 'csv'))).stdout.trim().split('\n');
  expect(lines[0]).toBe(
    'target,name,seeded,accepted,rejected,observed_seconds,reachable_seconds,reachable_filtered_seconds',
  );
  expect(lines).toHaveLength(1 + 52 + 2);
  expect(lines).toContain(`${NET},our lab,0,1,1,14400,14400,10800`);
});

test('--help explains every view', async () => {
  const { stdout } = await bgptrace(['replay', '--help']);
  for (const [view, { about }] of Object.entries(VIEWS)) expect(stdout).toMatch(new RegExp(`${view} +${about}`));
});

test('--at-least picks rows of the peers view', async () => {
  const rows = await rowsOf(replay('--view', 'peers', '--at-least', '1,13', '--min-usage', '10%'));
  expect(rows.map((row) => `${row.servers} ${row.at_least} ${row.reachable_filtered_share}`)).toEqual([
    'root 1 0',
    'root 13 0',
    'gtld 1 0',
    'gtld 13 0',
    'watched 1 0.75',
  ]);
});

test('--export prints what the verifier let in, and warns of what it has not seen', async () => {
  const { stdout, stderr } = await bgptrace(replay('--target', NET, '--export', 'frr', '--verifier', 'origin'));
  expect(stdout).toContain('permit ^1 9$');
  expect(stdout).not.toContain('666');
  expect(stderr).toContain('has not seen 1 starting route');
});

test.each([
  [['--target', 'AS77'], 1, 'AS77 originates no prefix'],
  [['--target', '77'], 2, 'an AS like AS64500'],
  [['--peer-asn', '7'], 1, 'no such peer'],
  [['--vrp-file', 'absent.json'], 1, 'cannot read absent.json'],
  [['--alpha', '2'], 2, 'alpha must be'],
  [['--period', '7'], 2, '--period: "7" is not a duration'],
  [['--export', 'bird', '--period', '1d,1w'], 2, 'one value'],
])('%j fails in one line', async (args, status, message) => {
  const result = await bgptrace(replay(...args));
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr.trim().split('\n')).toHaveLength(1);
});

test('the rpki verifier reads a URL, and the page replays it from the cache', async () => {
  const files = { '/vrps.csv': `ASN,IP Prefix,Max Length\nAS9,${NET},24\n` };
  const server = await startArchive(files);
  const env = { XDG_CACHE_HOME: tempDir() };
  const args = replay('--target', NET, '--verifier', 'rpki', '--vrp-file', `${server.url}/vrps.csv`);
  const filtered = async () => (await rowsOf(args, { env }))[0].reachable_filtered_seconds;
  expect(await filtered()).toBe(HOUR);
  files['/vrps.csv'] += `AS666,${NET},24\n`;
  expect(await filtered()).toBe(3 * HOUR);
  const page = await bgptrace(['report', 'html', '--db', db, '--output', '-'], { env });
  expect(page.stdout).toContain('if the rpki verifier passes it');
});
