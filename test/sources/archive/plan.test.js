import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { formatTime, parseTime } from '../../../src/base/time.js';
import { Archive } from '../../../src/sources/archive/archive.js';
import { parseCollector, readFileName } from '../../../src/sources/archive/layout.js';
import { parseListing } from '../../../src/sources/archive/listing.js';
import { startArchive } from '../../support/archive-server.js';
import { tempDir } from '../../support/data.js';

const BYTES = Buffer.alloc(2048);
const RV2 = '/route-views2/bgpdata';

/** Archive paths for names such as `updates.20010918.0007`. */
function tree(root, names) {
  const path = (name) => {
    const month = name.replace(/^\w+\.(\d{4})(\d\d).*/, '$1.$2');
    if (root.startsWith('/rrc')) return `${root}/${month}/${name}.gz`;
    return `${root}/${month}/${name.startsWith('rib') ? 'RIBS' : 'UPDATES'}/${name}.bz2`;
  };
  return Object.fromEntries(names.map((name) => [path(name), BYTES]));
}

const updates = (day, times) => times.split(' ').map((time) => `updates.${day}.${time}`);

function connect(server, cacheDir = tempDir()) {
  const warnings = [];
  const archive = new Archive({ mirror: server.url, cacheDir, retryDelay: 0.01, onWarning: (w) => warnings.push(w) });
  onTestFinished(() => archive.close());
  const plan = async (collector, start, end) => {
    const { files, gaps } = await archive.plan(collector, parseTime(start), parseTime(end));
    const names = files.map(({ name }) => name.replace(/.*\/(.*)\.\w+$/, '$1'));
    return { files, names, gaps: gaps.map((gap) => `${formatTime(gap.start)} ${formatTime(gap.end)}`), warnings };
  };
  return { archive, plan };
}

const plan = async (files, ...request) => connect(await startArchive(files)).plan(...request);

test('takes the last dump at or before the start, no later dump, and updates up to the end', async () => {
  const ribs = ['bview.20210101.0000', 'bview.20210101.0800', 'bview.20210101.0810'];
  const files = tree('/rrc04', [...ribs, ...updates(20210101, '0755 0800 0805 0810 0815')]);
  const result = await plan(files, 'RRC04', '2021-01-01T08:00', '2021-01-01T08:15');
  expect(result.names).toEqual(['bview.20210101.0800', ...updates(20210101, '0800 0805 0810')]);
  expect(result).toMatchObject({ gaps: [], warnings: [] });
  expect(result.files[0]).toMatchObject({ collector: 'rrc04', kind: 'rib', size: 2048 });
});

test('crosses a month boundary with odd minutes, from the file that spans the dump', async () => {
  const august = ['bview.20010831.2341', ...updates(20010831, '2322 2337 2352')];
  const files = tree('/rrc00', [...august, ...updates(20010901, '0009 0024 0039')]);
  const { names, gaps } = await plan(files, 'rrc00', '2001-09-01T00:10', '2001-09-01T00:30');
  expect(names).toEqual(['bview.20010831.2341', ...updates(20010831, '2337 2352'), ...updates(20010901, '0009 0024')]);
  expect(gaps).toEqual([]);
});

test('keeps a file that may run into the minute of the dump', async () => {
  const files = tree('/rrc00', ['bview.20010918.0022', ...updates(20010918, '0007 0022')]);
  const { names } = await plan(files, 'rrc00', '2001-09-18T00:25', '2001-09-18T00:30');
  expect(names).toContain('updates.20010918.0007');
});

test.each([2004, 2021])('reports files missing from a listing of %i as gaps', async (year) => {
  const files = tree('/rrc04', [`bview.${year}0110.0000`, ...updates(`${year}0110`, '0005 0010 0015 0025 0030')]);
  const { gaps } = await plan(files, 'rrc04', `${year}-01-10`, `${year}-01-10T00:45`);
  const span = (from, to) => `${year}-01-10T00:${from}:00Z ${year}-01-10T00:${to}:00Z`;
  expect(gaps).toEqual([span('00', '05'), span(20, 25), span(35, 45)]);
});

test('passes over an empty dump, into an earlier month, and says how far back it went', async () => {
  const files = tree('/rrc04', ['bview.20201120.0000', 'updates.20210110.0000']);
  files['/rrc04/2021.01/bview.20210110.0000.gz'] = Buffer.alloc(20);
  const { names, warnings } = await plan(files, 'rrc04', '2021-01-10', '2021-01-10T00:05');
  expect(names[0]).toBe('bview.20201120.0000');
  expect(warnings).toEqual([expect.stringMatching(/last RIB dump is 7w2d before the start/)]);
});

test('warns when there is no dump, and fails when there are no updates', async () => {
  const files = tree('/rrc04', updates(20210110, '0000 0005'));
  const { names, warnings } = await plan(files, 'rrc04', '2021-01-10T00:06', '2021-01-10T00:10');
  expect(names).toEqual(['updates.20210110.0005']);
  expect(warnings).toEqual([expect.stringMatching(/rrc04 has no RIB dump/)]);
  await expect(plan(files, 'rrc05', '2021-01-10', '2021-01-11')).rejects.toThrow(/no updates of rrc05/);
  await expect(plan(files, 'rrc04', '2021-01-11', '2021-01-10')).rejects.toThrow(/end must come after the start/);
});

test.each([RV2, '/bgpdata'])('finds route-views2 at %s, under its Pacific names', async (root) => {
  const files = tree(root, ['rib.20021231.1550', 'rib.20021231.1750', ...updates(20021231, '1530 1545 1600 1615')]);
  const { names, gaps } = await plan(files, 'route-views2', '2003-01-01', '2003-01-01T00:15');
  expect(names).toEqual(['rib.20021231.1550', ...updates(20021231, '1545 1600')]);
  expect(gaps).toEqual([]);
});

test('Pacific names agree with the time zone database', () => {
  const pacific = new Intl.DateTimeFormat('sv', {
    timeZone: 'America/Los_Angeles',
    dateStyle: 'short',
    timeStyle: 'short',
  });
  const minutes = fc.integer({ min: parseTime('2001-01-01') / 60, max: parseTime('2006-02-01') / 60 });
  const check = (minute) => {
    const clock = pacific.format(minute * 60_000);
    // The hour that autumn repeats has one name for two times.
    fc.pre(clock !== pacific.format((minute - 60) * 60_000));
    const name = `rib.${clock.replace(/[-:]/g, '').replace(' ', '.')}.bz2`;
    expect(readFileName('route-views.eqix', name).time).toBe(minute * 60);
  };
  fc.assert(fc.property(minutes, check), { numRuns: 2000 });
  expect(readFileName('route-views2', 'rib.20030204.0000.bz2').time).toBe(parseTime('2003-02-04'));
});

test('asks again for the listing of a month in progress, and uses the old one offline', async () => {
  const now = Math.floor(Date.now() / 300_000) * 300;
  const name = (time) => `updates.${formatTime(time).slice(0, 16).replace(/[-:]/g, '').replace('T', '.')}`;
  const server = await startArchive(tree('/rrc04', [name(now - 600)]));
  const cacheDir = tempDir();
  const run = () => connect(server, cacheDir).plan('rrc04', String(now - 600), String(now));
  expect((await run()).names).toHaveLength(1);
  Object.assign(server.files, tree('/rrc04', [name(now - 300)]));
  expect((await run()).names).toHaveLength(2);
  await server.close();
  const offline = await run();
  expect(offline.names).toHaveLength(2);
  expect(offline.warnings.filter((warning) => /refused; using cached listings/.test(warning))).toHaveLength(1);
});

test('a listing can name only dated files in its own folder', () => {
  const folder = new URL('http://127.0.0.1/rrc00/2021.01/');
  const links = [
    '../../../updates.20210101.0000.gz',
    '..%2f..%2fupdates.20210101.0005.gz',
    'http://127.0.0.2/rrc00/2021.01/updates.20210101.0010.gz',
    '//127.0.0.2/rrc00/2021.01/updates.20210101.0015.gz',
    'file:///rrc00/2021.01/updates.20210101.0020.gz',
    'updates.20210101.0025.bad.gz',
    'http://[',
    '/rrc00/2021.01/updates.20210101.0030.gz?x=1',
  ];
  const files = parseListing(links.map((link) => `<A HREF='${link}'>x</A> 2021-01-01 00:35 1.5M\n`).join(''), folder);
  expect(files.map(({ url, size }) => [url.href, size])).toEqual([[`${folder}updates.20210101.0030.gz`, 1572864]]);
});

test('collector names are checked', () => {
  expect(parseCollector('rrc00.ripe.net')).toBe('rrc00');
  for (const name of ['rrc0', '../rrc00', 'a/b', '']) expect(() => parseCollector(name)).toThrow(/not a collector/);
});
