import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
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
    'Safe with ibb: no traffic is lost.',
    'Not safe with isis: 4 pairs loop from 10s to 30s.',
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

test.each([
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
