// Makes the manual's pictures from the database that `npm start` writes. Needs chromium on the PATH.
import { execFileSync } from 'node:child_process';
import { launch, openPage } from '../test/support/browser.js';

const [WIDTH, MARGIN] = [928, 16];
/** Text under a filter gets no coloured fringes, which would double the size of the file. */
const GREY_TEXT_EDGES = 'header, main { filter: opacity(1) }';

const bgptrace = (...args) => execFileSync(process.execPath, ['bin/bgptrace.js', ...args, '--db', 'out/demo.db']);

/** From the top of a page to the end of the first element that the selector finds. */
async function shoot(browser, source, selector, path) {
  const { page } = await openPage(browser, source, { viewport: { width: WIDTH, height: 800 } });
  const { y, height } = await page.locator(selector).first().boundingBox();
  await page.screenshot({
    path,
    style: GREY_TEXT_EDGES,
    fullPage: true,
    clip: { x: 0, y: MARGIN, width: WIDTH, height: y + height },
  });
}

const [{ id }] = JSON.parse(bgptrace('incidents', '--kind', 'hijack', '--format', 'json'));
bgptrace('incidents', id, '--format', 'html', '--output', 'out/incident.html');
const browser = await launch();
try {
  await shoot(browser, 'out/demo.html', '#incidents figure', 'docs/report.png');
  await shoot(browser, 'out/incident.html', '#peers', 'docs/incident.png');
} finally {
  await browser.close();
}
