import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { shown } from '../../features/history/page/support.js';
import { launch } from '../../support/browser.js';
import { dataFiles, describeWithData } from '../../support/data.js';
import { analyzed, query } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';
import { HIJACKED, hijack, neighbour, Rig, table } from '../monitor/rig.js';
import { DEMO } from '../report/page/pages.js';
import { served } from './site.js';

const hasChromium = hasTool('chromium');
let browser;
beforeAll(async () => {
  if (hasChromium) browser = await launch();
});
afterAll(() => browser?.close());

/** The front page. `problems` gathers console messages, errors and requests for anything but the site. */
async function visit(db) {
  const site = await served(db);
  onTestFinished(site.close);
  const page = await browser.newPage();
  const { faults: problems } = site;
  page.setDefaultTimeout(120_000);
  page.on('console', (message) => problems.push(`console: ${message.text()}`));
  page.on('pageerror', (error) => problems.push(`error: ${error.message}`));
  page.on('request', (request) => request.url().startsWith(site.url) || problems.push(`request: ${request.url()}`));
  await page.goto(site.url);
  const type = async (field, text) => {
    await field.fill(text);
    await field.press('Enter');
  };
  const follow = async (name, url) => {
    await page.getByRole('link', { name }).first().click();
    await page.waitForURL(url);
  };
  const search = (text) => type(page.getByRole('searchbox'), text);
  return { site, page, problems, follow, search, goTo: (time) => type(page.getByLabel('Type a time'), time) };
}

describeWithData('the site of the YouTube hijack', () => {
  it.skipIf(!hasChromium)(
    'leads from an address to the suspect, and Back to the same moment',
    { timeout: 400_000 },
    async () => {
      // The last update for YouTube's own /22 before the hijack is in the file of 13:18.
      const files = dataFiles('incidents/youtube-2008/updates.*').filter((file) =>
        /20080224\.(1[3-9]|2[01])/.test(file),
      );
      const { page, problems, search, follow, goTo } = await visit((await analyzed(files)).db);
      await search('208.65.153.238');
      await follow('Possible hijack of 208.65.153.0/24 by AS17557', /incidents\/h/);
      const opening = await shown(page);
      await goTo('20:30');
      const moment = await shown(page);
      expect(moment).toMatchObject({ clock: '2008-02-24 20:30:00 UTC', origins: ['AS17557', 'AS36561'] });
      expect(moment.counts).not.toEqual(opening.counts);
      await follow(/^AS17557$/, /as\/17557\?start=/);
      expect(await page.title()).toContain('AS17557');
      await page.goBack();
      expect(await shown(page)).toEqual(moment);
      expect(await page.getByRole('slider').inputValue()).toBe(String(Date.parse('2008-02-24T20:30Z') / 1000));
      expect(problems).toEqual([]);
    },
  );
});

describe.skipIf(!hasChromium)('in a browser', () => {
  it('keeps the time in the address, takes a typed one, and plays from the beginning', async () => {
    const { page, problems, follow, goTo } = await visit((await analyzed(DEMO)).db);
    await follow('Possible hijack', /incidents\/h/);
    const slider = page.getByRole('slider');
    const [first, opening] = [await slider.getAttribute('min'), await slider.inputValue()];
    expect(opening).not.toBe(first);
    const played = await page.evaluate(() => {
      // The second click pauses before the first frame.
      const values = [1, 2].map(() => document.querySelector('#play').click() ?? document.querySelector('#time').value);
      return values[0];
    });
    expect(played).toBe(first);

    await goTo('2024-03-05 4:10:30');
    expect(page.url()).toMatch(/#at=2024-03-05T04:10:30Z$/);
    const moment = await shown(page);
    for (const typed of ['2024-03-05 09:40:30+05:30', '23:10:30 -05']) {
      await goTo('04:11');
      await goTo(typed);
      expect(await shown(page), typed).toEqual(moment);
    }
    for (const [typed, words] of [
      ['noon', 'Write the time like'],
      ['2024-03-07', 'This page shows only'],
    ]) {
      await goTo(typed);
      expect(await page.getByRole('alert').textContent()).toContain(words);
    }
    await page.reload();
    expect(await shown(page)).toEqual(moment);

    await page.getByText('The routes at the chosen time').click();
    await page.locator('#routes').getByRole('link', { name: '64666' }).first().click();
    await page.waitForURL(/as\/64666\?start=/);
    await page.goBack();
    expect(await shown(page)).toEqual(moment);
    expect(await page.locator('#routes table').isVisible()).toBe(true);
    expect(problems).toEqual([]);
  });

  it('fits the graph in a phone, and prints the rows of peers whole', async () => {
    const { page, follow } = await visit((await analyzed(DEMO)).db);
    await page.setViewportSize({ width: 390, height: 300 });
    await follow('Possible hijack', /incidents\/h/);
    const frame = await page.locator('.scroll:has(#graph)').boundingBox();
    expect(frame.height).toBeLessThan(200);
    const cut = await page.$$eval(
      '.peer-row > span',
      (all) => all.filter((one) => one.scrollWidth > one.clientWidth).length,
    );
    expect(cut).toBe(0);
    await page.emulateMedia({ media: 'print' });
    expect(await page.$eval('#peers', (figure) => getComputedStyle(figure).breakInside)).toBe('avoid');
  });

  it("shows a running monitor's new alert, its routes after a checkpoint, and its end", async () => {
    const rig = await Rig.bmp({ checkpointEvery: 0.001 });
    const router = await rig.routerWith(table());
    const { site, page, problems, follow } = await visit(rig.db);
    const alerts = async () => {
      await page.goto(`${site.url}alerts`);
      return page.locator('.items li').allTextContents();
    };
    expect(await alerts()).toEqual([]);
    await rig.pass(600);
    await router.send(hijack);
    await rig.expectAlerts(1);
    expect(await alerts()).toContainEqual(expect.stringMatching(/198\.51\.100\.0\/25.*Open since.*AS64666/));
    expect((await site.page('/prefix/198.51.100.0/24')).words).toMatch(/Open since.*AS64666/);
    expect((await site.page('/prefix/10.0.0.0/16')).words).not.toContain('Open since');
    await rig.pass(300);
    await router.send(neighbour.withdraw(HIJACKED));
    await rig.expectAlerts(2);
    await rig.until('a checkpoint', () => query(rig.db, 'SELECT 1 FROM spans WHERE end >= ?', rig.time).length > 0);
    expect((await alerts()).join()).not.toMatch(/Rejected route[^,]*Open since/);
    await follow(HIJACKED, /prefix\//);
    expect(await page.locator('.whole').textContent()).toContain(`${HIJACKED} from AS64666`);
    expect(problems).toEqual([]);
  });
});
