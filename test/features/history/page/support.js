import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { expect } from 'vitest';
import { tempDir } from '../../../support/data.js';
import { bgptrace } from '../../../support/run.js';

/** Writes a command's page, and gives its path. */
export async function pageOf(db, ...args) {
  const path = join(tempDir(), 'page.html');
  const { status, stderr } = await bgptrace([...args, '--db', db, '--format', 'html', '--output', path]);
  expect(status, stderr).toBe(0);
  return path;
}

/** A command's page as it is before its script runs. */
export async function readPage(db, ...args) {
  const { document } = parseHTML(readFileSync(await pageOf(db, ...args), 'utf8'));
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const texts = (selector, within) => all(selector, within).map((element) => element.textContent);
  const tables = (heading) => all('table').filter((table) => table.querySelector('th').textContent === heading);
  const recording = JSON.parse(texts('#recording')[0]);
  const isBy =
    (time) =>
    ([at]) =>
      recording.start + at * recording.step <= time;
  return {
    title: texts('h1')[0],
    text: texts('h1, h2, h3, p, li').join('\n'),
    events: all('#turns li').map((item) => [...item.children].map((part) => part.textContent)),
    /** The rows, and the headings, of the tables whose first column has this heading. */
    table: (heading) => tables(heading).flatMap((table) => all('tbody tr', table).map((row) => texts('td', row))),
    headings: (heading) => tables(heading).map((table) => texts('th', table)),
    recording,
    moment: Number(document.querySelector('#time').getAttribute('value')),
    countsAt: (time) =>
      recording.groups.map(({ changes }) => changes.filter(isBy(time)).reduce((sum, [, gain]) => sum + gain, 0)),
  };
}

/** What the page shows at the slider's time. */
export const shown = (page) =>
  page.evaluate(() => {
    const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);
    return {
      clock: document.querySelector('#clock')?.value,
      counts: texts('#counts li'),
      origins: texts('.node.origin:not(.idle) title').sort(),
      routes: [...document.querySelectorAll('#routes tbody tr')].map((row) =>
        [...row.cells].map((cell) => cell.textContent),
      ),
    };
  });

/** Moves the slider to an ISO time or to epoch seconds. */
export async function shownAt(page, time) {
  await page.getByRole('slider').fill(String(typeof time === 'string' ? Date.parse(time) / 1000 : time));
  return shown(page);
}
