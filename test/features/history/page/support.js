import { join } from 'node:path';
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
