import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { Trace } from '../../fixtures/trace.js';
import { parseTime } from '../../src/base/time.js';
import { startArchive } from '../support/archive-server.js';
import { dataFiles, describeWithData, expected, tempDir } from '../support/data.js';
import { bgptrace, classesIn, query, start } from '../support/run.js';

const PEER = { ip: '192.0.2.1', asn: 64500 };
const [A, B, C] = ['10.0.0.0/8', '11.0.0.0/8', '12.0.0.0/8'];

/** An announcement through an AS, or without one a withdrawal. */
function update(time, prefix, asn) {
  const args = [parseTime(time), PEER, prefix];
  return (asn ? new Trace().announce(...args, `64500 ${asn}`) : new Trace().withdraw(...args)).bytes();
}

function rib(time, ...routes) {
  const entries = routes.map(([prefix, asn]) => [PEER, prefix, `64500 ${asn}`]);
  return new Trace().rib(parseTime(time), entries).bytes();
}

const gz = (...records) => gzipSync(Buffer.concat(records));
const bz2 = (...records) => execFileSync('bzip2', { input: Buffer.concat(records) });
const RIS = (name) => `/rrc00/2008.${name.split('.')[1].slice(4, 6)}/${name}.gz`;
const RV = (name) =>
  `/bgpdata/2008.${name.split('.')[1].slice(4, 6)}/${name[0] === 'r' ? 'RIBS' : 'UPDATES'}/${name}.bz2`;

/** Counted from midnight to 00:10, rrc00 has a duplicate, a flap and a new route; route-views2 a dpath and a withdrawal. */
const archives = () => ({
  [RIS('bview.20080131.1552')]: gz(rib('2008-01-31T15:52', [C, 9])),
  [RIS('bview.20080131.2352')]: gz(rib('2008-01-31T23:52:10', [A, 1], [B, 1])),
  [RIS('bview.20080201.0004')]: gz(rib('2008-02-01T00:04', [A, 2], [B, 1])),
  [RIS('updates.20080131.2344')]: gz(update('2008-01-31T23:45', C, 9)),
  [RIS('updates.20080131.2349')]: gz(update('2008-01-31T23:50', A, 1), update('2008-01-31T23:53', A, 2)),
  [RIS('updates.20080131.2354')]: gz(update('2008-01-31T23:55', B)),
  [RIS('updates.20080131.2359')]: gz(update('2008-01-31T23:59:30', A, 2), update('2008-02-01T00:00', A, 2)),
  [RIS('updates.20080201.0003')]: gz(update('2008-02-01T00:03:30', B, 1), update('2008-02-01T00:06', C, 1)),
  [RIS('updates.20080201.0008')]: gz(update('2008-02-01T00:10', C), update('2008-02-01T00:11', C, 1)),
  [RIS('updates.20080201.0013')]: gz(update('2008-02-01T00:14', C, 3)),
  [RV('rib.20080131.2347')]: bz2(rib('2008-01-31T23:47', [A, 1], [B, 1])),
  [RV('updates.20080131.2336')]: bz2(update('2008-01-31T23:49', A, 2)),
  [RV('updates.20080131.2351')]: bz2(update('2008-02-01T00:02', A, 1)),
  [RV('updates.20080201.0007')]: bz2(update('2008-02-01T00:08', B)),
});
const RANGE = ['--start', '2008-02-01', '--duration', '10m'];
const RRC00 = { duplicate: 1, flap: 1, new: 1 };

async function setUp(files = archives()) {
  const server = await startArchive(files);
  const folder = tempDir();
  const env = { ...process.env, XDG_CACHE_HOME: folder };
  const flags = ['--mirror', server.url];
  const analyze = async (args, name = 'test.db') => {
    const db = join(folder, name);
    const result = await bgptrace(['analyze', ...flags, '--db', db, ...args], { env });
    return { ...result, db, classes: [0, 3].includes(result.status) ? classesIn(db) : undefined };
  };
  const fetch = (args) => bgptrace(['fetch', ...flags, ...args], { env });
  const downloads = () => [...new Set(server.requests.map(({ path }) => path).filter((path) => !path.endsWith('/')))];
  return { server, folder, env, analyze, fetch, downloads };
}

test('one command analyses both archives through a 503, a cut and a stall, and then works offline', async () => {
  const { server, analyze, downloads } = await setUp();
  server.fail('/rrc00/2008.02/', 503);
  server.fail(RIS('bview.20080131.2352'), 'cut');
  server.fail(RIS('updates.20080131.2354'), { status: 503, headers: { 'retry-after': '1' } });
  server.fail(RV('updates.20080131.2351'), 'stall');
  const args = ['--collector', 'rrc00,route-views2', ...RANGE, '--stall-timeout', '1s'];
  const online = await analyze(args);
  expect(online).toMatchObject({ status: 0, stderr: expect.not.stringContaining('warning') });
  expect(online.classes).toEqual({ ...RRC00, dpath: 1, withdrawal: 1 });
  expect(downloads().filter((path) => /bview|0013|2344/.test(path))).toEqual([RIS('bview.20080131.2352')]);
  expect(server.requestsFor(RIS('bview.20080131.2352'))[1].headers.range).toMatch(/^bytes=\d+-$/);
  await server.close();
  expect(await analyze(args, 'offline.db')).toMatchObject({ status: 0, classes: online.classes });
});

test('a listed file that the server lacks is a gap, and exit status 3', async () => {
  const { server, analyze } = await setUp();
  server.fail(RIS('updates.20080201.0003'), 404);
  const { status, stderr, classes, db } = await analyze(['--collector', 'rrc00', ...RANGE]);
  expect([status, classes]).toEqual([3, { duplicate: 1 }]);
  expect(stderr).toMatch(/updates\.20080201\.0003\.gz is not on the server/);
  expect(query(db, "SELECT 1 FROM inputs WHERE kind = 'missing'")).toHaveLength(1);
});

test('a file that the listing lacks is a gap too', async () => {
  const { server, analyze } = await setUp();
  delete server.files[RIS('updates.20080201.0003')];
  const { status, stderr } = await analyze(['--collector', 'rrc00', ...RANGE]);
  expect(status).toBe(3);
  expect(stderr).toMatch(/no updates of rrc00 from 2008-02-01T00:04:00Z to 2008-02-01T00:08:00Z/);
});

test('a later range goes on in the same database, past a dump that it does not need', async () => {
  const { analyze } = await setUp();
  await analyze(['--collector', 'rrc00', ...RANGE]);
  const later = await analyze(['--collector', 'rrc00', '--start', '2008-02-01T00:10', '--duration', '5m']);
  expect(later).toMatchObject({ status: 0, classes: { ...RRC00, withdrawal: 1, flap: 2, dpath: 1 } });
});

test('Ctrl-C while a download hangs stops cleanly, and the same command finishes', async () => {
  const { server, folder, env, analyze } = await setUp();
  const hanging = RIS('updates.20080201.0008');
  server.fail(hanging, 'silence');
  const args = ['--collector', 'rrc00', ...RANGE];
  const { child, done } = start(['analyze', '--mirror', server.url, '--db', join(folder, 'test.db'), ...args], { env });
  await vi.waitFor(() => expect(server.requestsFor(hanging)).toHaveLength(1), { timeout: 60_000 });
  // The database appears when the files before the hanging one are being read.
  await vi.waitFor(() => expect(existsSync(join(folder, 'test.db'))).toBe(true), { timeout: 60_000 });
  child.kill('SIGINT');
  expect(await done).toMatchObject({ status: 130, stderr: expect.not.stringContaining('error') });
  expect((await analyze(args)).classes).toEqual(RRC00);
});

test('URLs are inputs, named after the collector that they show', async () => {
  const { server, analyze } = await setUp();
  const urls = ['updates.20080131.2354', 'bview.20080131.2352'].map((name) => server.url + RIS(name));
  const { classes, db } = await analyze(urls);
  expect(classes).toEqual({ withdrawal: 1 });
  expect(query(db, 'SELECT name FROM collectors')).toEqual([{ name: 'rrc00' }]);
  const mistyped = await analyze([`${server.url}/none.gz`], 'other.db');
  expect(mistyped).toMatchObject({ status: 1, stderr: expect.stringMatching(/none\.gz is not on the server/) });
});

test('fetch lists, then downloads, all that the analysis needs', async () => {
  const { server, folder, fetch, analyze, downloads } = await setUp();
  const args = ['--collector', 'rrc00', ...RANGE];
  const dry = await fetch([...args, '--dry-run', '--format', 'json']);
  const rows = JSON.parse(dry.stdout);
  const path = RIS('bview.20080131.2352');
  const first = { collector: 'rrc00', kind: 'rib', time: '2008-01-31T23:52:00Z', url: server.url + path };
  expect(rows[0]).toEqual({ ...first, status: 'wanted', bytes: server.files[path].length, path: null });
  expect(dry.stderr).toMatch(/^To download: 6 files/);
  expect(downloads()).toEqual([]);

  const fetched = JSON.parse((await fetch([...args, '--format', 'json'])).stdout);
  expect(fetched.map(({ url, status }) => [url, status])).toEqual(rows.map(({ url }) => [url, 'downloaded']));
  expect(fetched[0].path.startsWith(join(folder, 'bgptrace'))).toBe(true);
  expect(readFileSync(fetched[0].path)).toEqual(server.files[path]);
  await server.close();
  expect((await fetch(args)).stderr).toMatch(/^Downloaded: 0 files\. Cached already: 6 files/);
  expect((await analyze(args)).classes).toEqual(RRC00);
});

test.each([
  [['--collector', 'rrc00'], 2, /--start/],
  [['--collector', 'rrc0', ...RANGE], 2, /"rrc0" is not a collector/],
  [['--collector', 'rrc07', ...RANGE], 1, /no updates of rrc07 from 2008-02-01/],
  [['ftp://127.0.0.1/x'], 2, /not an http or https address/],
])('fetch %j fails in one line', async (args, status, message) => {
  const result = await (await setUp()).fetch(args);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr.trimEnd()).not.toContain('\n');
});

describeWithData('real files behind the mirror', () => {
  test('give the classes that they give on disk', async () => {
    const files = dataFiles('ris-rrc04-2021/updates*').map((path) => [
      `/rrc04/2021.01/${basename(path)}`,
      readFileSync(path),
    ]);
    const { server, analyze } = await setUp(Object.fromEntries(files));
    server.fail(files[20][0], 'cut');
    const range = ['--start', '2021-01-01T04:55', '--end', '2021-01-01T09:05'];
    const { classes, stderr } = await analyze(['--collector', 'rrc04', ...range, '--no-infer-resets']);
    expect(stderr).toMatch(/rrc04 has no RIB dump/);
    expect(expected().classes[0].classes).toEqual({ table_exchange: 0, new: 0, duplicate_withdrawal: 0, ...classes });
  });
});
