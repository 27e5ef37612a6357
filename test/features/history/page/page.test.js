import { readFileSync, statSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { manyPrefixes, Trace } from '../../../../fixtures/trace.js';
import { pathGraph } from '../../../../src/features/history/page/graph.js';
import { moved, united } from '../../../../src/features/history/page/spells.js';
import { launch, openPage } from '../../../support/browser.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../../support/run.js';
import { hasTool } from '../../../support/tools.js';
import { pageOf, shown, shownAt } from './support.js';

const T0 = Date.UTC(2023, 0, 1) / 1000;
const peerOf = (i) => ({ ip: `192.0.2.${i}`, asn: 64_000 + i });
const [A, B] = [1, 2].map(peerOf);
const MARKUP = '</script><img src=a.png onerror=console.log(1)>"&amp;';

/** AS 666 takes half of AS 10's prefix at one peer, from 600 to 1200. */
const hijack = () =>
  new Trace()
    .announce(T0, A, '10.0.0.0/23', '64001 5 10 10')
    .announce(T0, B, '10.0.0.0/23', '64002 10')
    .announce(T0 + 600, A, '10.0.1.0/24', '64001 666')
    .withdraw(T0 + 1200, A, '10.0.1.0/24')
    .announce(T0 + 1800, B, '11.0.0.0/24', '64002 11');

it('keeps a second in some spells exactly if it is in the united and sampled ones', () => {
  const spell = fc.tuple(fc.nat(60), fc.integer({ min: 1, max: 9 })).map(([start, length]) => [start, start + length]);
  const holds = (spells, time) => spells.filter((edge) => edge <= time).length % 2 === 1;
  fc.assert(
    fc.property(fc.array(spell), fc.integer({ min: 1, max: 7 }), (lists, step) => {
      const sampled = moved(united(lists), (time) => Math.ceil(time / step));
      for (let at = 0; at * step < 75; at++)
        expect(holds(sampled, at)).toBe(lists.some((one) => holds(one, at * step)));
    }),
    { seed: 1 },
  );
});

it('draws any paths: with loops, prepending, sets, opposite links or no AS at all', () => {
  const hop = fc.constantFrom('1', '2', '3', '4', '5', '6', '4200000000', '{1,2}', '(7 8)');
  fc.assert(
    fc.property(fc.array(fc.array(hop, { maxLength: 6 }), { maxLength: 8 }), (paths) => {
      const { drawing, parts } = pathGraph(paths.map((hops) => ({ path: hops.join(' ') })));
      expect(drawing.source).not.toMatch(/NaN|Infinity|undefined|=""/);
      for (const hops of paths) expect(new Set(parts.get(hops.join(' ')).nodes).size).toBe(new Set(hops).size);
    }),
    { seed: 1, numRuns: 150 },
  );
});

describe('history --format html', () => {
  let db;
  beforeAll(async () => ({ db } = await analyzed(tempFile(hijack()))));

  it('says why there is nothing to draw', async () => {
    const { stdout } = await bgptrace(['history', '12.0.0.0/8', '--db', db, '--format', 'html']);
    expect(stdout).toContain('No peer had a route to <bdi>12.0.0.0/8</bdi>');
    expect(stdout).not.toContain('<script');
  });

  it('tells a collector whose input ends early from a loss of routes', async () => {
    const early = new Trace().announce(T0, A, '10.0.0.0/23', '64001 10').withdraw(T0 + 900, A, '11.0.0.0/24');
    const { db: two } = await analyzed(tempFile(hijack()), { collectors: ['late'] });
    await analyzed(tempFile(early), { collectors: ['early'], db: two });
    const warns = async (...flags) =>
      readFileSync(await pageOf(two, 'history', 'AS10', ...flags), 'utf8').includes('at the shaded ends');
    expect([await warns(), await warns('--collector', 'late')]).toEqual([true, false]);
  });

  it('refuses an option for rows', async () => {
    const { status, stderr } = await bgptrace(['history', 'AS10', '--db', db, '--format', 'html', '--view', 'paths']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('leave out --view')]);
  });
});

describe.skipIf(!hasTool('chromium'))('the history page in Chromium', () => {
  let browser, db;
  beforeAll(async () => {
    [browser, { db }] = await Promise.all([launch(), analyzed(tempFile(hijack()))]);
  });
  afterAll(() => browser?.close());

  it('follows the longest match to the second', async () => {
    const { page, problems } = await openPage(browser, await pageOf(db, 'history', '10.0.1.1'));
    for (const time of [599, 1200])
      expect(await shownAt(page, T0 + time)).toMatchObject({
        counts: ['To AS10: 2 peers', 'To AS666: 0 peers'],
        origins: ['AS10'],
      });
    for (const time of [600, 1199])
      expect(await shownAt(page, T0 + time)).toMatchObject({
        counts: ['To AS10: 1 peer', 'To AS666: 1 peer'],
        origins: ['AS10', 'AS666'],
        routes: [
          ['AS64001 (192.0.2.1)', '10.0.1.0/24', '64001 666'],
          ['AS64002 (192.0.2.2)', '10.0.0.0/23', '64002 10'],
        ],
      });
    expect(problems).toEqual([]);
  });

  it('shows both origins of a peer that splits the prefix, in its row too', async () => {
    const { page } = await openPage(browser, await pageOf(db, 'history', '10.0.0.0/23'));
    expect((await shown(page)).counts).toEqual(['To AS10: 2 peers', 'To AS666: 1 peer']);
    const bands = (share) =>
      page
        .locator('.peer-row svg')
        .evaluateAll(
          (rows, part) =>
            rows.map(({ viewBox: { baseVal: box }, children }) =>
              [0.25, 0.75]
                .map((y) =>
                  [...children].findIndex((band) => band.isPointInFill(new DOMPoint(part * box.width, y * box.height))),
                )
                .join(),
            ),
          share,
        );
    expect([await bands(0.2), await bands(0.5), await bands(0.8)]).toEqual([
      ['0,0', '0,0'],
      ['0,1', '0,0'],
      ['0,0', '0,0'],
    ]);
  });

  it('colours a peer by its own route, though a stale path still leads through it', async () => {
    const trace = new Trace()
      .announce(T0, A, '10.0.0.0/23', '64001 10')
      .announce(T0 + 600, A, '10.0.0.0/23', '64001 666')
      .announce(T0 + 600, B, '10.0.0.0/23', '64002 64001 666')
      .announce(T0 + 610, peerOf(3), '10.0.0.0/23', '64003 10')
      .announce(T0 + 900, A, '10.0.0.0/23', '64001 777')
      .announce(T0 + 1800, B, '11.0.0.0/24', '64002 11');
    const { page } = await openPage(browser, await pageOf((await analyzed(trace)).db, 'history', '10.0.0.0/23'));
    await shownAt(page, T0 + 1000);
    const colourOf = (asn) =>
      page.locator('.node', { hasText: `AS${asn}` }).evaluate((node) => node.style.getPropertyValue('--is'));
    const [recovered, stale, right, wrong] = await Promise.all([64001, 64002, 777, 666].map(colourOf));
    expect([recovered, stale]).toEqual([right, wrong]);
    expect(right).not.toBe(wrong);
  });

  it('shows a phone the peers of a long path in readable labels, and paper all of it', async () => {
    const trace = new Trace();
    for (let i = 1; i <= 6; i++)
      trace.announce(T0, peerOf(i), '10.0.0.0/23', `${peerOf(i).asn} 29 28 27 26 25 24 23 22 21 10`);
    const { db: long } = await analyzed(trace.announce(T0 + 600, B, '11.0.0.0/24', '64002 11'));
    const { page } = await openPage(browser, await pageOf(long, 'history', '10.0.0.0/23'), {
      viewport: { width: 390, height: 800 },
    });
    const inView = (selector) =>
      page.$$eval(
        selector,
        (nodes) =>
          nodes
            .map((node) => node.getBoundingClientRect())
            .filter(({ left, right }) => left >= 0 && right <= innerWidth).length,
      );
    expect(await inView('.node.peer')).toBe(6);
    expect(
      await page.$eval(
        '.node text',
        (text) => Number.parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a,
      ),
    ).toBeGreaterThan(9);
    await page.emulateMedia({ media: 'print' });
    expect(await inView('.node')).toBe(16);
  });

  it('keeps names as text, in the dark and on a phone', async () => {
    const { db: named } = await analyzed(tempFile(hijack()), { collectors: ['<b>rrc'] });
    const names = tempFile(`666 ${MARKUP}\n64001 </script><!--\n`, 'asn.txt');
    const path = await pageOf(named, 'history', 'AS10', '--as-names', names);
    const { page, problems } = await openPage(browser, path, {
      colorScheme: 'dark',
      viewport: { width: 360, height: 700 },
    });
    const { origins, routes } = await shown(page);
    expect(origins).toContain(`AS666 ${MARKUP}`);
    expect(routes[0][0]).toBe('AS64001 </script><!-- (192.0.2.1)');
    expect(await page.locator('header').textContent()).toContain('<b>rrc');
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(problems).toEqual([]);
  });

  it('stays under 5 MB for many peers, prefixes, origins and flaps, says what it left out, and still counts all', async () => {
    const [peers, rounds] = [130, 500];
    const prefixes = manyPrefixes(20);
    const trace = new Trace();
    for (let round = 0; round < rounds; round++) {
      for (let i = 1; i <= peers; i++) {
        const time = T0 + round * 307 + i;
        const hops = Array.from({ length: 14 }, (_, hop) => 4_000_000_000 + ((i * round) % 97) * 100 + hop);
        trace.announce(
          time,
          peerOf(i),
          prefixes[round % 20],
          `${peerOf(i).asn} ${hops.slice(i % 14).join(' ')} ${100 + ((round + i) % 6)}`,
        );
        trace.withdraw(time + 100, peerOf(i), prefixes[round % 20]);
      }
    }
    const { db: large } = await analyzed(tempFile(trace.sort()));
    const path = await pageOf(large, 'history', '0.0.0.0/0', '--start', '2023-01-01');
    expect(statSync(path).size).toBeLessThan(5e6);
    for (const note of ['120 of 130 peers', 'moves in steps of', 'the table leave out', '20 prefixes carried'])
      expect(readFileSync(path, 'utf8').match(/<ul id="notes">.*/)[0]).toContain(note);
    const { page, problems } = await openPage(browser, path);
    const [min, step] = await page.getByRole('slider').evaluate((slider) => [+slider.min, +slider.step]);
    const times = Array.from({ length: 50 }, (_, i) => min + i * step);
    const time = times.find((one) => (one - T0) % 307 >= 60 && (one - T0) % 307 <= 200);
    const range = [time, time + 1].map((one) => new Date(one * 1000).toISOString());
    const rows = await rowsOf([
      'history',
      '0.0.0.0/0',
      '--db',
      large,
      '--view',
      'visibility',
      '--start',
      range[0],
      '--end',
      range[1],
    ]);
    const { counts } = await shownAt(page, time);
    const drawn = counts.reduce((total, count) => total + Number(count.match(/: (\d+)/)[1]), 0);
    expect(drawn).toBe(rows.reduce((total, row) => total + row.peers, 0));
    expect(drawn).toBeGreaterThan(0);
    expect(problems).toEqual([]);
  });
});
