import { execFileSync } from 'node:child_process';
import { existsSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { HOUR } from '../../../src/base/time.js';
import { monitor } from '../../../src/runs/monitor/monitor.js';
import { scriptedCache, stayRtr } from '../../sources/rpki/caches.js';
import { cacheMessages } from '../../sources/rpki/messages.js';
import { freePort } from '../../support/daemons.js';
import { dataPath, describeWithData, tempDir } from '../../support/data.js';
import { tempFile } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';
import { HIJACKED, hijack, inShort, neighbour, Rig, table, WATCHED } from './rig.js';

const OWNER = [WATCHED, 24, 64510];
const NEWCOMER = [HIJACKED, 25, 64666];
const [OPEN, ADMITTED] = [`open ${HIJACKED}`, `close ${HIJACKED} admitted`];
const csv = (...vrps) =>
  `ASN,IP Prefix,Max Length\n${vrps.map(([prefix, most, asn]) => `AS${asn},${prefix},${most}\n`).join('')}`;
const { answer, announce, notify, error } = cacheMessages();

const metric = (rig, name, value) =>
  rig.until(`${name} of ${value}`, async () => (await rig.metrics())[name] === value);
const warning = (rig, pattern) => rig.until(pattern, () => rig.warnings.some((text) => pattern.test(text)));

async function withNewRoute(settings) {
  const rig = await Rig.bmp({ verifier: 'rpki', ...settings });
  await rig.routerWith([...table(), hijack]);
  await rig.pass(HOUR);
  return rig;
}

describe('a file', () => {
  test('is read again when it changes, and a route that is now valid is admitted, also after a restart', async () => {
    const vrpFile = tempFile(csv(OWNER), 'vrps.csv');
    const rig = await withNewRoute({ vrpFile, vrpEvery: 0.02 });
    expect(await rig.expectAlerts(1)).toEqual([OPEN]);
    await rig.stop();
    await rig.start();
    await rig.routerWith([...table(neighbour, hijack)]);
    expect(inShort(rig.alerts)).toEqual([OPEN]);
    writeFileSync(vrpFile, csv(OWNER, NEWCOMER));
    expect(await rig.expectAlerts(2)).toEqual([OPEN, ADMITTED]);
    expect(await rig.metrics()).toMatchObject({ rpki_up: 1, rpki_vrps: 2, rpki_sets_total: 2, rpki_failures_total: 0 });
  });

  test('that goes bad leaves the last set until that expires', async () => {
    const vrpFile = tempFile(csv(OWNER), 'vrps.csv');
    const rig = await Rig.bmp({ vrpFile, vrpEvery: 0.02 });
    for (const [text, cause] of [
      ['{"roas":[{"asn":', /not valid JSON.*kept for up to 2h/],
      [csv(), /holds no VRPs.*kept/],
    ]) {
      writeFileSync(vrpFile, text);
      await warning(rig, cause);
    }
    rmSync(vrpFile);
    await warning(rig, /no such file/);
    await rig.pass(2 * HOUR - 1);
    expect(await rig.metrics()).toMatchObject({ rpki_up: 0, rpki_vrps: 1, rpki_expires_in_seconds: 1 });
    await rig.pass(1);
    await warning(rig, /has expired.*judged without RPKI/);
    expect((await rig.metrics()).rpki_vrps).toBe(0);
  });

  test('that cannot be read at the start is an error, and so are two sources and none', async () => {
    const settings = { db: `${tempDir()}/live.db`, bmp: '0' };
    await expect(monitor({ ...settings, vrpFile: tempFile('{', 'v.json') })).rejects.toMatchObject({
      code: 'bad_input',
    });
    await expect(monitor({ ...settings, vrpFile: 'v.json', rtr: 'localhost:1' })).rejects.toThrow(
      'either --rtr or --vrp-file',
    );
    await expect(monitor({ ...settings, verifier: 'rpki' })).rejects.toThrow('give --rtr HOST:PORT or --vrp-file FILE');
    expect(existsSync(settings.db)).toBe(false);
  });
});

test('a URL is fetched again, and the copy in the cache does not count as an answer', async () => {
  let text = csv(OWNER);
  const server = createServer((_, response) => response.end(text));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  const vrpFile = `http://127.0.0.1:${server.address().port}/vrps.csv`;
  const rig = await withNewRoute({ vrpFile, vrpEvery: 0.05, cacheDir: tempDir() });
  text = csv(OWNER, NEWCOMER);
  expect(await rig.expectAlerts(2)).toEqual([OPEN, ADMITTED]);
  close();
  await warning(rig, /connection was refused.*kept/);
  await rig.pass(2 * HOUR);
  await metric(rig, 'rpki_vrps', 0);
});

describe('an RTR cache', () => {
  test('with no data yet makes the verifier neither pass nor fail, until it has some', async () => {
    const cache = await scriptedCache(() => error(2));
    const rig = await withNewRoute({ rtr: cache.address, period: 2 * HOUR });
    await rig.pass(2 * HOUR);
    expect(rig.warnings[0]).toMatch(/has no data yet; until there is an RPKI set/);
    expect(inShort(rig.alerts)).toEqual([OPEN]);
    expect(await rig.metrics()).toMatchObject({
      'verifications_total{result="pass"}': 0,
      'verifications_total{result="fail"}': 0,
    });
    // By this set, the owner's route of the first table fails the check that it was owed at the period's end.
    cache.reply = () => answer(1, announce(...NEWCOMER));
    expect((await rig.expectAlerts(3)).sort()).toEqual([ADMITTED, `open ${WATCHED}`, OPEN]);
  });

  test('that sends nonsense leaves the last good set', async () => {
    const cache = await scriptedCache(() => answer(1, announce(...OWNER)));
    const rig = await Rig.bmp({ rtr: cache.address });
    cache.reply = () => answer(2, announce(...NEWCOMER), announce(WATCHED, 99, 1));
    cache.socket.write(notify(2));
    await warning(rig, /the RTR cache 127.0.0.1:\d+ sent the impossible VRP .*; the last RPKI set is kept/);
    expect(await rig.metrics()).toMatchObject({ rpki_up: 0, rpki_vrps: 1, rpki_sets_total: 1 });
  });

  test('changes the score of an incident that goes on', async () => {
    const cache = await scriptedCache(() => answer(1, announce(HIJACKED, 25, 666)));
    const rig = await Rig.bmp({ rtr: cache.address, watch: [] });
    const router = await rig.routerWith(table());
    await rig.pass(HOUR);
    await router.send(neighbour.announce(HIJACKED, [64501, 666]));
    await rig.pass(60);
    const hijacks = () => rig.alerts.filter(({ kind }) => kind === 'hijack');
    expect(hijacks()).toEqual([]);
    cache.reply = ({ type }) => (type === 1 ? cacheMessages().reset : answer(2, announce(...OWNER)));
    cache.socket.write(notify(2));
    await rig.until('the incident', () => hijacks().length > 0);
    expect(hijacks()[0]).toMatchObject({ state: 'open', suspect_asn: 666 });
  });
});

describeWithData('the full sets of 2025', () => {
  /** StayRTR leaves out what has expired, and reads ASPAs under an older name. */
  function served(time) {
    const json = execFileSync('bzcat', [dataPath(`side/20250720T${time}.rpki-client.json.bz2`)], {
      maxBuffer: 1 << 27,
    });
    const { roas, aspas } = JSON.parse(`${json}`.replace(/, "expires": \d+/g, ''));
    return {
      roas,
      file: tempFile(JSON.stringify({ roas, aspas, provider_authorizations: { ipv4: aspas } }), 'vrps.json'),
    };
  }

  test.skipIf(!hasTool('stayrtr'))("are followed through StayRTR, and through the cache's restart", async () => {
    const [first, second] = [served('0931'), served('1001')];
    const before = new Set(first.roas.map(({ prefix }) => prefix));
    const { prefix, asn } = second.roas.findLast((roa) => !before.has(roa.prefix) && roa.prefix.includes('.'));
    const port = await freePort();
    const cache = await stayRtr(port, first.file, '-refresh', '3');
    const rig = await Rig.bmp({ rtr: `127.0.0.1:${port}`, verifier: 'rpki', watch: [prefix] });
    await metric(rig, 'rpki_vrps', 723_521);
    expect((await rig.metrics()).rpki_aspas).toBe(100);
    await rig.routerWith([...table(), neighbour.announce(prefix, [64501, asn])]);
    await rig.pass(HOUR);
    expect(inShort(rig.alerts)).toEqual([`open ${prefix}`]);

    renameSync(second.file, first.file);
    await metric(rig, 'rpki_vrps', 723_524);
    expect(await rig.expectAlerts(2)).toEqual([`open ${prefix}`, `close ${prefix} admitted`]);
    expect(rig.warnings).toEqual([]);

    await cache.stop();
    await warning(rig, /the last RPKI set is kept/);
    expect(await rig.metrics()).toMatchObject({ rpki_up: 0, rpki_vrps: 723_524 });
    await stayRtr(port, first.file, '-refresh', '600');
    await metric(rig, 'rpki_up', 1);
    expect(await rig.metrics()).toMatchObject({ rpki_vrps: 723_524, rpki_sets_total: 3 });
  });
});
