import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { launch, openPage } from '../../../support/browser.js';
import { analyzed, rowsOf } from '../../../support/run.js';
import { hasTool } from '../../../support/tools.js';
import { DEMO, MARKUP, markupDatabase, pageOf } from './pages.js';

const numberOf = (text) => Number(text.replaceAll(',', ''));

/** The rows of a table that can be seen, as objects keyed by its headings. */
async function rowsIn(holder) {
  const names = await holder.locator('th:visible').allTextContents();
  const rows = await holder
    .locator('tbody tr:visible')
    .evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent)));
  return rows.map((cells) => Object.fromEntries(cells.map((cell, i) => [names[i], cell])));
}

async function shownTotals(page) {
  const rows = await rowsIn(page.locator('#updates .table'));
  return Object.fromEntries(rows.map((row) => [row.Class, numberOf(row.Updates)]));
}

function totalsOf(summary) {
  const counts = summary.map((row) => [row.class, row.count]);
  return { ...Object.fromEntries(counts), All: counts.reduce((sum, [, count]) => sum + count, 0) };
}

/** Runs in the page: the pairs of chart labels that touch. */
function touchingLabels() {
  const labels = [...document.querySelectorAll('.x span, .y span, .lane span, .unit')].flatMap((label) =>
    [...label.getClientRects()].map((box) => ({ text: label.textContent, box })),
  );
  const touch = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return labels.flatMap((a, i) => labels.slice(i + 1).flatMap((b) => (touch(a.box, b.box) ? [[a.text, b.text]] : [])));
}

describe.skipIf(!hasTool('chromium'))('the page in Chromium', () => {
  let browser, path, summary;

  beforeAll(async () => {
    const { db } = await analyzed(DEMO, { collectors: ['demo'] });
    const table = [DEMO, '--collector', 'demo', '--peer-asn', '64501', '--db', db];
    await rowsOf(['recovery', 'simulate', ...table, '--probability', '0.01,0.1', '--runs', '1']);
    [path, summary, browser] = await Promise.all([pageOf(db), rowsOf(['report', 'summary', '--db', db]), launch()]);
  });
  afterAll(() => browser?.close());

  it('logs nothing and requests nothing, with every part opened', async () => {
    const { page, problems } = await openPage(browser, path);
    await page.getByRole('switch').check();
    await page.locator('details').evaluateAll((all) => all.map((one) => one.toggleAttribute('open')));
    await page.waitForLoadState('networkidle');
    expect(await page.locator('h1').textContent()).toBe('BGP updates at collector demo');
    expect(problems).toEqual([]);
  });

  it('has the totals of report summary, in its table, its chart and its finding on noise', async () => {
    const { page } = await openPage(browser, path);
    const totals = totalsOf(summary);
    expect(await shownTotals(page)).toEqual(totals);
    expect(await page.locator('#findings li', { hasText: 'noise' }).textContent()).toContain(
      totals.All.toLocaleString('en'),
    );
    await page.locator('#updates summary:visible').click();
    const bins = await rowsIn(page.locator('#updates figure'));
    for (const { class: name, count } of summary) {
      const charted = bins.reduce((sum, bin) => sum + numberOf(bin[name] ?? '0'), 0);
      expect(charted, name).toBe(count);
    }
  });

  it('leaves table transfers out while the switch is on', async () => {
    const { page } = await openPage(browser, path);
    const transfers = page.locator('#updates svg:visible [fill="var(--table_exchange)"]');
    expect(await transfers.count()).toBe(1);
    await page.getByLabel('Leave out table transfers').check();
    expect(await transfers.count()).toBe(0);
    expect(await page.locator('#updates svg:visible').count()).toBe(1);
    expect(await shownTotals(page)).toEqual(totalsOf(summary.filter((row) => row.class !== 'table_exchange')));
    await page.getByRole('switch').press('Space');
    expect(await shownTotals(page)).toEqual(totalsOf(summary));
  });

  it('gives each chart a title, a legend and its numbers', async () => {
    const { page } = await openPage(browser, path);
    const titles = await page.locator('figure:has(svg):has(.legend li):has(details td) h3').allTextContents();
    expect(titles).toHaveLength(await page.locator('figure').count());
    for (const words of ['Updates over', 'Session resets', 'Paths to', 'Reachability', 'Recovery', 'Simulated'])
      expect(titles.join('\n')).toContain(words);
  });

  it.each([320, 600, 1200])('fits %i pixels with no labels touching', async (width) => {
    const { page } = await openPage(browser, path, { viewport: { width, height: 800 } });
    await page.locator('details').evaluateAll((all) => all.map((one) => one.toggleAttribute('open')));
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    expect(await page.evaluate(touchingLabels)).toEqual([]);
  });

  it('labels the cells of a spike on a phone, and prints every column of the opened tables', async () => {
    const { page } = await openPage(browser, path, { viewport: { width: 390, height: 800 } });
    const spikes = page.locator('.table', { hasText: 'The largest spikes' });
    const labels = await spikes
      .locator('tbody tr:first-child td')
      .evaluateAll((cells) => cells.map((cell) => getComputedStyle(cell, '::before').content));
    expect(labels.slice(1)).toEqual(
      (await spikes.locator('th').allTextContents()).slice(1).map((label) => `"${label} "`),
    );
    // A4 paper with Chromium's margins.
    await page.setViewportSize({ width: 717, height: 800 });
    await page.emulateMedia({ media: 'print' });
    await page.locator('details').evaluateAll((all) => all.map((one) => one.toggleAttribute('open')));
    expect(
      await page.$$eval('table', (all) => Math.max(...all.map((one) => one.getBoundingClientRect().right))),
    ).toBeLessThanOrEqual(717);
  });

  it('follows a dark screen, but prints on white', async () => {
    const { page } = await openPage(browser, path, { colorScheme: 'dark' });
    const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await paper()).toBe('rgb(21, 24, 29)');
    await page.emulateMedia({ media: 'print' });
    expect(await paper()).toBe('rgb(255, 255, 255)');
  });

  it('shows markup in a shutdown message, a file name and a collector as text', async () => {
    const { page, problems } = await openPage(browser, await pageOf(await markupDatabase()));
    await page.getByText('Inputs (1)').click();
    expect(await page.locator('#peers').innerText()).toContain(MARKUP.message);
    expect(await page.locator('#quality').innerText()).toContain(MARKUP.file);
    expect(await page.title()).toContain(MARKUP.collector);
    expect(await page.locator('script, img, b').count()).toBe(0);
    expect(problems).toEqual([]);
  });
});
