// Makes the manual's pictures from the database that `npm start` writes. Needs chromium on the PATH.
import { execFileSync } from 'node:child_process';
import { launch, openPage } from '../test/support/browser.js';

const [WIDTH, MARGIN] = [928, 16];
/** The report is mostly text, and at full size its file is too large for a manual. */
const REPORT_SCALE = 0.85;

const bgptrace = (...args) => execFileSync(process.execPath, ['bin/bgptrace.js', ...args, '--db', 'out/demo.db']);

/** From the top of a page to the end of the first element that the selector finds. */
async function shoot(browser, source, selector, path, deviceScaleFactor = 1) {
  const { page } = await openPage(browser, source, { viewport: { width: WIDTH, height: 800 }, deviceScaleFactor });
  const { y, height } = await page.locator(selector).first().boundingBox();
  await page.screenshot({
    path,

    fullPage: true,
    clip: { x: 0, y: MARGIN, width: WIDTH, height: y + height },
  });
}

const [{ id }] = JSON.parse(bgptrace('incidents', '--kind', 'hijack', '--format', 'json'));
bgptrace('incidents', id, '--format', 'html', '--output', 'out/incident.html');
const browser = await launch();
try {
  await shoot(browser, 'out/demo.html', '#incidents figure', 'docs/report.png', REPORT_SCALE);
  await shoot(browser, 'out/incident.html', '#peers', 'docs/incident.png');
} finally {
  await browser.close();
}
