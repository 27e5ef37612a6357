import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { report } from '../../src/api/report.js';
import { collectorIn } from '../../src/sources/sources.js';
import { tempDir } from '../support/data.js';
import { analyzed, bgptrace, classesIn, tempFile } from '../support/run.js';

const T = 1_600_000_020;
const A = { ip: '192.0.2.1', asn: 64500 };
const P = '10.0.0.0/24';

test('inputs are ordered by their records and told by their bytes, whatever their names', async () => {
  const folder = tempDir();
  mkdirSync(join(folder, 'below'));
  writeFileSync(join(folder, 'a.bz2'), gzipSync(new Trace().announce(T + 200, A, P, '1').bytes()));
  writeFileSync(join(folder, 'below', 'b.gz'), new Trace().withdraw(T, A, P).bytes());
  writeFileSync(join(folder, 'z'), new Trace().rib(T + 2, [[A, P, '1']]).bytes());
  writeFileSync(join(folder, '.DS_Store'), 'no trace');
  expect((await analyzed(folder)).classes).toEqual({ withdrawal: 1, flap: 1 });
});

test('a dump taken while an update file was being written is read at its place in it', async () => {
  const updates = new Trace().announce(T, A, P, '1').announce(T + 800, A, P, '2');
  expect((await analyzed([new Trace().rib(T + 400, [[A, P, '2']]), updates])).classes).toEqual({
    unknown: 1,
    duplicate: 1,
  });
});

test.each([
  ['/data/ris-rrc04-2021/updates.gz', 'rrc04'],
  ['/rrc00/RRC15.updates.gz', 'rrc15'],
  ['http://host/route-views.linx/bgpdata/rib.bz2', 'route-views.linx'],
  ['/x/route-views2.updates.2008.bz2', 'route-views2'],
  ['/x/routeviews-2008/updates.bz2', undefined],
  ['/x/route-views/amsix.ams/bgpdata/2021.01/UPDATES/updates.20210101.0000', 'amsix.ams'],
  ['http://archive.routeviews.org/bgpdata/2008.02/RIBS/rib.20080219.0000.bz2', 'route-views2'],
  ['http://mirror.example/bgpdata/2008.02/RIBS/rib.20080219.0000.bz2', undefined],
  ['/home/ana/bgpdata/updates.bz2', undefined],
  ['/home/ana.b/bgpdata/rrc04/updates.bz2', 'rrc04'],
  ['/x/route-views.linx.tar.xz', 'route-views.linx'],
])('%s is of the collector %s', (path, name) => expect(collectorIn(path)).toBe(name));

test('collectors in one database have their own tables', async () => {
  const files = ['rrc01', 'rrc02'].map((name, i) => tempFile(new Trace().announce(T - i, A, P, '1'), `${name}.mrt`));
  const { db, classes } = await analyzed(files);
  expect([classes, report('peers', { db }).map(({ collector }) => collector)]).toEqual([
    { unknown: 2 },
    ['rrc01', 'rrc02'],
  ]);
});

test('a dump that no updates share a collector with is warned of', async () => {
  const { warnings } = await analyzed([
    new Trace().rib(T, [[A, P, '1']]),
    tempFile(new Trace().announce(T, A, P, '1'), 'rrc01.mrt'),
  ]);
  expect(warnings).toEqual([expect.stringMatching(/RIB dump.*local.*rrc01.*--collector/)]);
});

test('an empty file, or a dump with no routes, is warned of and is no empty table', async () => {
  const { classes, warnings } = await analyzed([
    Buffer.alloc(0),
    gzipSync(''),
    new Trace().rib(T, [], [A]),
    new Trace().announce(T + 9, A, P, '1'),
  ]);
  expect(classes).toEqual({ unknown: 1 });
  expect(warnings).toEqual(
    [/not taken as an empty table/, /no records/, /no records/].map((text) => expect.stringMatching(text)),
  );
});

test.each([
  ['an HTML', '<!DOCTYPE HTML PUBLIC "-//IETF//DTD HTML 2.0//EN">\n<html><title>404 Not Found</title></html>'],
  ['show ip bgp', 'BGP table version is 5, local router ID is 192.0.2.1\n   Network          Next Hop\n'],
  ['packet capture', Buffer.from('d4c3b2a1020004000000000000000000ffff000001000000', 'hex')],
])('%s is refused for what it is, and leaves no database', async (what, content) => {
  const db = join(tempDir(), 'a.db');
  const { status, stderr } = await bgptrace(['analyze', tempFile(content, 'updates.gz'), '--db', db]);
  expect([status, existsSync(db)]).toEqual([1, false]);
  expect(stderr).toMatch(new RegExp(`^bgptrace: error: .*updates.gz: this looks like .*${what}.*\n$`));
});

test('a cut file on stdin keeps its whole records and ends with status 3; --strict fails at the damage', async () => {
  const trace = new Trace();
  for (const prefix of manyPrefixes(10)) trace.announce(T, A, prefix, '1');
  const input = gzipSync(trace.bytes(), { level: 0 }).subarray(0, -20);
  const db = join(tempDir(), 'a.db');
  const strict = await bgptrace(['analyze', '-', '--strict', '--db', db], { input });
  expect([strict.status, strict.stderr]).toEqual([1, expect.stringMatching(/stdin: cut_file at byte \d+/)]);
  const { status, stderr } = await bgptrace(['analyze', '--db', db], { input });
  expect([status, classesIn(db), stderr.match(/warning/g).length]).toEqual([3, { unknown: 9 }, 1]);
});

function folderWith(files) {
  const folder = tempDir();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

const ONE = new Trace().announce(T, A, P, '1').bytes();

test("a folder's side files get one notice, and a database beside the traces none", async () => {
  const folder = folderWith({ one: ONE, MD5SUMS: 'abc  one\n', 'index.html': '<html></html>' });
  const db = join(folder, 'results.db');
  for (const inputs of [1, 0]) {
    const run = await analyzed(folder, { db });
    expect(run).toMatchObject({ inputs, missing: 0, classes: { unknown: 1 } });
    expect(run.warnings[0]).toMatch(/^passed over 2 files that are not traces: .*MD5SUMS, .*index.html$/);
  }
  await expect(analyzed([join(folder, 'one'), join(folder, 'MD5SUMS')])).rejects.toMatchObject({ code: 'bad_input' });
  await expect(analyzed(folderWith({ README: 'Nothing is here yet.' }))).rejects.toThrow(
    /none of the files is a trace/,
  );
});

test("an error page under a trace's name is a missing file, and no mere side file", async () => {
  const run = await analyzed(folderWith({ one: ONE, 'updates.20200913.1230.gz': '<html>404</html>' }));
  expect(run).toMatchObject({ missing: 1, warnings: [expect.stringMatching(/1230.gz: this looks like an HTML/)] });
});

test('a partial copy is skipped, whichever comes first', async () => {
  const trace = new Trace();
  for (const [i, prefix] of manyPrefixes(3000).entries()) trace.announce(T + i, A, prefix, '1');
  const whole = gzipSync(trace.bytes(), { level: 0 });
  for (const size of [500, 100_000, whole.length - 4]) {
    const run = await analyzed(folderWith({ a: whole.subarray(0, size), b: whole, c: whole.subarray(0, size - 99) }));
    expect(run).toMatchObject({ inputs: 1, skipped: 2, damage: 0, classes: { unknown: 3000 } });
  }
});
