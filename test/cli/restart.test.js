import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BACKBONE } from '../features/restart/support.js';
import { launch, openPage } from '../support/browser.js';
import { tempDir } from '../support/data.js';
import { bgptrace, rowsOf, tempFile } from '../support/run.js';
import { hasTool } from '../support/tools.js';

const CHECK = ['restart', 'check', BACKBONE, '--router', 'fra'];
const LOOP = [...CHECK, '--fail-link', 'mil~zrh'];

test('check opens with its verdict, and explains a loop hop by hop, also in a file', async () => {
  const output = join(tempDir(), 'answer.txt');
  await bgptrace([...LOOP, '--scheme', 'ibb,isis', '--explain', '--output', output]);
  const text = readFileSync(output, 'utf8');
  expect(text.split('\n').slice(0, 4)).toEqual([
    'fra restarts for 60s. After 10s, the link mil~zrh fails.',
    '',
    'Not safe with isis: 4 pairs loop from 10s to 30s.',
    'Safe with ibb (research): no traffic is lost.',
  ]);
  expect(text).toMatch(
    /From ams to mil:\n +ams sends to fra.*\n +fra sends to zrh, by its frozen route\n +zrh sends to fra.*\n +fra .*a loop/,
  );
  expect(text).toContain('research');
});

test('in a machine format, --explain lists a path for every lost pair', async () => {
  const rows = await rowsOf([...LOOP, '--scheme', 'isis', '--explain']);
  expect(rows.map(({ source }) => source)).toEqual(['ams', 'lon', 'par', 'zrh']);
  expect(rows[3]).toEqual({
    scheme: 'isis',
    change: 'mil~zrh',
    start_seconds: 10,
    end_seconds: 30,
    source: 'zrh',
    destination: 'mil',
    fate: 'looped',
    path: 'zrh > fra > zrh',
  });
});

test('a change is named in the order given, and names are taken in any letter case', async () => {
  const [row] = await rowsOf([
    ...CHECK,
    '--set-metric',
    'AMS~lon=2.5',
    '--fail-router',
    'Mad',
    '--scheme',
    'Plain',
    '--bfd',
    'hardware',
    '--bfd-detect',
    '150ms',
  ]);
  expect(row).toMatchObject({ change: 'AMS~lon=2.5 Mad', pairs: 30, withdrawn_seconds: 0.15 });
});

test('ibb is left out where restarting routers are neighbours', async () => {
  const { stdout, stderr } = await bgptrace([...CHECK, '--router', 'ams', '--scheme', 'ibb,drain', '--format', 'json']);
  expect(JSON.parse(stdout).map(({ scheme }) => scheme)).toEqual(['drain']);
  expect(stderr).toMatch(/fra and ams are neighbours/);
});

test('isis-planned is safe only if it is so whether the neighbours drop the adjacency or hold it', async () => {
  const planned = ['--scheme', 'isis-planned'];
  const { stdout } = await bgptrace([...LOOP, ...planned, '--explain']);
  expect(stdout.replace(/\s+/g, ' ')).toMatch(
    /Not safe with isis-planned: if .* hold .*, 4 pairs loop from 10s to 60s. If they drop .* no traffic .*a loop.*BGP is not modelled/,
  );
  expect(await rowsOf([...LOOP, ...planned])).toMatchObject([
    { lost_pair_seconds: 0, held_lost_pair_seconds: 200, safe: false },
  ]);
  expect(await rowsOf([...LOOP, ...planned, '--total'])).toMatchObject([{ held_unsafe_scenarios: 1, safe: false }]);
  expect(await rowsOf([...CHECK, ...planned])).toMatchObject([{ held_lost_pair_seconds: null, safe: true }]);
  const plan = ['restart', 'plan', ...LOOP.slice(2), ...planned];
  expect(await rowsOf(plan)).toEqual([{ router: 'fra', wave: 1, lost_alone: 4, safe: false }]);
  // Here it is the holding that does no harm: b is the only way between a and c.
  const chain = [
    'restart',
    'check',
    tempFile('a b 1\nb c 1\nc d 1\n', 'links.txt'),
    '--router',
    'b',
    '--fail-link',
    'c~d',
  ];
  expect(await rowsOf([...chain, ...planned])).toMatchObject([
    { lost_pair_seconds: 100, held_lost_pair_seconds: 0, safe: false },
  ]);
});

describe('a group of which one router must stay up', () => {
  const edges = ['e1', 'e2', 'e3,x'];
  const file = () => tempFile(`c1 c2 1\n${edges.map((edge) => `${edge} c1 1\n${edge} c2 1\n`).join('')}`, 'links.txt');
  const waves = async (...flags) =>
    (await rowsOf(['restart', 'plan', file(), ...edges.flatMap((edge) => ['--router', edge]), ...flags])).map(
      ({ wave }) => wave,
    );

  test('is never all in one wave, nor all but a router that may fail', async () => {
    expect(await waves()).toEqual([1, 1, 1]);
    expect(await waves('--keep-one-of', 'e1,e2')).toEqual([1, 2, 1]);
    expect(await waves('--keep-one-of', edges.join('~'))).toEqual([1, 1, 2]);
    expect(await waves('--keep-one-of', 'e1,e2', '--keep-one-of', 'e1~e3,x')).toEqual([1, 2, 2]);
    expect(await waves('--keep-one-of', edges.join('~'), '--each', 'router')).toEqual([1, 2, 3]);
  });

  test.each([
    ['check', [], 0],
    ['check', ['--router', 'e2'], 4],
    ['check', ['--fail-router', 'e2'], 4],
    ['check', ['--each', 'router', '--format', 'html', '--output', '-'], 4],
    ['plan', ['--router', 'e2'], 0],
    ['plan', ['--fail-router', 'e2'], 4],
  ])('gives %s %j the status %i', async (command, flags, status) => {
    const args = [
      'restart',
      command,
      file(),
      '--router',
      'e1',
      '--scheme',
      'drain',
      '--keep-one-of',
      'e1,e2',
      ...flags,
    ];
    const result = await bgptrace([...args, '--fail-if-unsafe']);
    expect(result).toMatchObject({ status, stdout: expect.stringContaining('BGP is not modelled') });
    if (command === 'check')
      expect(result.stdout.match(/Safe with|one of e1 and e2 must stay up/g)).toEqual([
        status ? 'one of e1 and e2 must stay up' : 'Safe with',
      ]);
    expect((await bgptrace(args)).status).toBe(0);
  });
});

test.each([
  [[...LOOP, '--scheme', 'drain'], 0],
  [[...LOOP, '--scheme', 'drain,isis-planned', '--format', 'json'], 4],
  [[...CHECK, '--router', 'ams', '--scheme', 'ibb'], 4],
])('%j --fail-if-unsafe ends with status %i', async (args, status) => {
  expect((await bgptrace([...args, '--fail-if-unsafe'])).status).toBe(status);
});

test.each([
  [[...CHECK, '--keep-one-of', 'fra'], 2, /is one router/],
  [[...CHECK, '--keep-one-of', 'fra,amz'], 1, /no router "amz"/],
  [['restart', 'check', BACKBONE], 2, /--router/],
  [[...CHECK, '--router', 'amz'], 1, /no router "amz"; did you mean "ams"/],
  [[...CHECK, '--router', 'ams,lon'], 1, /repeat the option/],
  [[...CHECK, '--fail-link', 'ams~mil'], 1, /no link joins ams and mil/],
  [[...CHECK, '--fail-link', 'ams'], 2, /A~B/],
  [[...CHECK, '--set-metric', 'ams~lon=0'], 2, /a metric is a number/],
  [[...CHECK, '--fail-router', 'fra'], 2, /both restart and fail/],
  [[...LOOP, '--each', 'link'], 2, /cannot be used with/],
  [[...LOOP, '--downtime', '5s'], 2, /--change-at/],
  [[...CHECK, '--bfd', 'extended'], 2, /--bfd-restart/],
  [['restart', 'refresh'], 2, /--sessions/],
])('%j ends with status %i', async (args, status, message) => {
  expect(await bgptrace(args)).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
});

test.runIf(hasTool('chromium'))('the page draws the loop and the black hole, and names stay text', async () => {
  const name = '<img/src=x>&amp;';
  const links = tempFile(readFileSync(BACKBONE, 'utf8').replaceAll('fra', name).replace(/^#.*/, ''), 'links.txt');
  const output = join(tempDir(), 'page.html');
  await bgptrace([
    'restart',
    'check',
    links,
    '--router',
    name,
    '--fail-link',
    'mil~zrh',
    '--format',
    'html',
    '--output',
    output,
  ]);
  const browser = await launch();
  onTestFinished(() => browser.close());
  const { page, problems } = await openPage(browser, output);
  expect(await page.locator('h1').textContent()).toBe(`Can ${name} restart?`);
  const [looping, dropping] = await page.locator('svg.network').all();
  expect(await looping.locator('.router').count()).toBe(8);
  expect(await looping.locator('.loop').count()).toBe(2);
  expect(await looping.locator('.link.dead title').allTextContents()).toEqual(['mil~zrh']);
  expect(await dropping.locator('.black-hole title').allTextContents()).toEqual([name]);
  expect(await page.locator('img').count()).toBe(0);
  expect(problems).toEqual([]);
});
