import { spawnSync } from 'node:child_process';
import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { Trace } from '../../../../fixtures/trace.js';
import { tempDir } from '../../../support/data.js';
import { analyzed, bgptrace, tempFile } from '../../../support/run.js';
import { DEMO, markdownOf, PEER, START } from './pages.js';

const trace = (prefixes) => new Trace().announce(START, PEER, prefixes, '64501');
let db;

beforeAll(async () => {
  ({ db } = await analyzed(trace(['10.0.0.0/24', '10.0.1.0/24']), { collectors: ['east'] }));
  await analyzed(trace(['10.1.0.0/24', '10.1.1.0/24', '10.1.2.0/24']), { collectors: ['west'], db });
});

it('writes report.html by default, and the same page to stdout with --output -', async () => {
  const cwd = realpathSync(tempDir());
  const { stderr } = await bgptrace(['report', 'html', '--db', db], { cwd });
  expect(stderr).toContain(join(cwd, 'report.html'));
  const { stdout } = await bgptrace(['report', 'html', '--db', db, '--output', '-']);
  expect(stdout).toBe(readFileSync(join(cwd, 'report.html'), 'utf8'));
});

it('narrows to a collector', async () => {
  expect(await markdownOf(db)).toContain('| All | 5 |');
  const west = await markdownOf(db, '--collector', 'west');
  expect(west).toContain('| All | 3 |');
  expect(west).not.toMatch(/\beast\b|10\.0\.0\.0/);
});

it('will not write over the database or a trace', async () => {
  for (const path of [db, tempFile(trace('10.0.0.0/24'))]) {
    const before = readFileSync(path);
    const { status, stderr } = await bgptrace(['report', 'html', '--db', db, '--output', path]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('was left untouched')]);
    expect(readFileSync(path).equals(before)).toBe(true);
  }
});

it.each([
  [['--peer-asn', '64501'], 2, 'takes no filter but --collector'],
  [['--format', 'csv'], 2, 'writes HTML, or Markdown'],
  [['--output', 'no/such/folder.html'], 1, 'cannot write no/such/folder.html'],
])('refuses %j in one line', async (flags, code, words) => {
  const { status, stderr } = await bgptrace(['report', 'html', '--db', db, ...flags], { cwd: tempDir() });
  expect(status).toBe(code);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(words)]);
});

it("is written by npm start's script, which says where", () => {
  const cwd = realpathSync(tempDir());
  const script = fileURLToPath(new URL('../../../../scripts/demo.js', import.meta.url));
  const { status, stderr } = spawnSync(process.execPath, [script], { cwd, encoding: 'utf8' });
  const page = join(cwd, 'out', 'demo.html');
  expect([status, stderr]).toEqual([0, expect.stringContaining(`Wrote the report to ${page}`)]);
  expect(readFileSync(page, 'utf8')).toContain('<h1>BGP updates at collector demo</h1>');
});

it('shows the replay that --run names, and by default the last', async () => {
  const demo = (await analyzed(DEMO)).db;
  const after = async (time) => {
    await bgptrace(['replay', '--db', demo, '--admit-after', time]);
    return markdownOf(demo);
  };
  expect(await after('10m')).toContain('live for 10 minutes');
  expect(await after('3h')).toContain('live for 3 hours');
  expect(await markdownOf(demo, '--run', '1')).toContain('live for 10 minutes');
  expect(await bgptrace(['report', 'html', '--db', demo, '--run', '3', '--output', '-'])).toMatchObject({ status: 1 });
});

it('does not give the start of the trace as the time when a conflict was first seen', async () => {
  const other = { ip: '192.0.2.99', asn: 64599 };
  const both = new Trace().rib(START, [
    [PEER, '10.0.0.0/8', '1 7'],
    [other, '10.0.0.0/8', '2 8'],
    [PEER, '11.0.0.0/8', '1 7'],
  ]);
  const later = new Trace().announce(START + 200, other, '11.0.0.0/8', '2 9');
  const page = await markdownOf((await analyzed([both, later])).db);
  expect(page).toContain('| AS7 and AS8 | 1 | 10.0.0.0/8 | already at the start |');
  expect(page).toMatch(/\| AS7 and AS9 \| 1 \| 11.0.0.0\/8 \| \d{4}-/);
});
