import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { DEMO, pageOf as reportOf } from '../../runs/report/page/pages.js';
import { launch, openPage } from '../../support/browser.js';
import { dataFiles, describeWithData } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';
import { pageOf, shown, shownAt } from '../history/page/support.js';

const hasChromium = hasTool('chromium');
let browser;
beforeAll(async () => {
  if (hasChromium) browser = await launch();
});
afterAll(() => browser?.close());

async function incidentPage(db, ...filters) {
  const [{ id }] = await rowsOf(['incidents', '--db', db, ...filters]);
  return pageOf(db, 'incidents', id);
}

describe('the pages of the bundled trace', () => {
  let db;
  beforeAll(async () => ({ db } = await analyzed(DEMO, { collectors: ['demo'] })));

  it.skipIf(!hasChromium)('shows the hijack spread and retreat, by keyboard alone', async () => {
    const { page, problems } = await openPage(browser, await incidentPage(db, '--kind', 'hijack'));
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
      return shown(page);
    };
    const counts = (taken, kept) => [`To AS64666: ${taken}`, `To AS64710: ${kept}`];
    expect(await shown(page)).toMatchObject({ counts: counts('4 peers', '1 peer'), origins: ['AS64666', 'AS64710'] });
    expect(await press('Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Home')).toMatchObject({
      counts: counts('0 peers', '5 peers'),
      origins: ['AS64710'],
    });
    expect(await press('ArrowRight')).toMatchObject({
      clock: '2024-03-05 04:00:06 UTC',
      origins: ['AS64666', 'AS64710'],
    });
    expect(await page.getByRole('slider').getAttribute('aria-valuetext')).toContain('04:00:06 UTC, To AS64666: ');
    expect(await press('End', 'ArrowLeft')).toMatchObject({ clock: '2024-03-05 04:40:24 UTC', origins: ['AS64710'] });
    await press('Shift+Tab', 'Shift+Tab', 'Enter');
    await page.waitForURL(/#at=.*05:20:59Z$/);
    expect(await page.locator('#play').textContent()).toBe('Play');
    expect(problems).toEqual([]);
  });

  it.skipIf(!hasChromium)('opens a leak at its height, and an outage with the routes that it will lose', async () => {
    const leak = await openPage(browser, await incidentPage(db, '--kind', 'leak'));
    expect((await shown(leak.page)).counts[0]).toBe('Leaked by AS64620: 3 peers');
    expect(await leak.page.locator('main').textContent()).toMatch(/One of the 367 prefixes: \d/);
    const outage = await openPage(browser, await incidentPage(db, '--kind', 'outage'));
    expect((await shown(outage.page)).origins).toEqual(['AS65280']);
    await outage.page.locator('#turns li', { hasText: 'through the upstream' }).getByRole('button').click();
    expect(await shown(outage.page)).toMatchObject({ counts: ['To AS65280: 0 peers'], origins: [], routes: [] });
    expect([...leak.problems, ...outage.problems]).toEqual([]);
  });

  it('gives each incident its picture in the report', async () => {
    const section = readFileSync(await reportOf(db), 'utf8').match(/<section id="incidents">.*?<\/section>/s)[0];
    const pictured = [...section.matchAll(/<svg role="img" aria-label="[^"]*\((\w+)\)"/g)].map(([, id]) => id);
    expect(pictured).toEqual((await rowsOf(['incidents', '--db', db])).map(({ id }) => id));
  });

  it('still writes the report if the history is damaged', async () => {
    const { db: damaged } = await analyzed(DEMO);
    for (const file of readdirSync(`${damaged}.history`)) truncateSync(`${damaged}.history/${file}`, 100);
    expect(readFileSync(await reportOf(damaged), 'utf8')).toContain('The routes cannot be drawn');
  });

  it('asks for an id', async () => {
    const { status, stderr } = await bgptrace(['incidents', '--db', db, '--format', 'html']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('give its id')]);
  });

  it('says what is missing without a history, once', async () => {
    const { db: bare } = await analyzed(DEMO, { history: false });
    const path = await incidentPage(bare, '--kind', 'hijack');
    expect(readFileSync(path, 'utf8')).toContain('Why it scores');
    for (const page of [path, await reportOf(bare)])
      expect(readFileSync(page, 'utf8').match(/The routes cannot be drawn: .*?--no-history/g)).toHaveLength(1);
  });
});

describeWithData('the page of the YouTube hijack', () => {
  it.skipIf(!hasChromium)('has the right origins before, during and after it', { timeout: 300_000 }, async () => {
    // The last update for YouTube's own /22 before the hijack is in the file of 13:18.
    const files = dataFiles('incidents/youtube-2008/updates.*').filter((file) =>
      /20080224\.(1318|1[7-9]|2[01])/.test(file),
    );
    const { db } = await analyzed(files);
    for (const [path, hijacker] of [
      [await incidentPage(db, '--all', '--asn', '17557', '--kind', 'hijack'), 'To AS17557'],
      [await pageOf(db, 'history', '208.65.153.0/24'), 'Possible hijack by AS17557'],
    ]) {
      const { page, problems } = await openPage(browser, path);
      expect((await shownAt(page, '2008-02-24T18:00:00Z')).origins).toEqual(['AS36561']);
      const during = await shownAt(page, '2008-02-24T19:30:00Z');
      expect(during.origins).toEqual(['AS17557']);
      expect(during.counts.toSorted()).toEqual([`${hijacker}: 42 peers`, 'To AS36561: 0 peers']);
      expect(during.routes.filter(([, , hops]) => hops.endsWith('3491 17557'))).toHaveLength(42);
      const after = await shownAt(page, '2008-02-24T21:30:00Z');
      expect(after.origins).toEqual(['AS36561']);
      expect(after.counts.toSorted()).toEqual([`${hijacker}: 0 peers`, 'To AS36561: 42 peers']);
      expect(problems).toEqual([]);
    }
  });
});
