import { appendFileSync, existsSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Trace } from '../../../../fixtures/trace.js';
import { DAY, floorTo, formatTime, HOUR } from '../../../../src/base/time.js';
import { monitor } from '../../../../src/index.ts';
import { startArchive } from '../../../support/archive-server.js';
import { tempDir } from '../../../support/data.js';
import { analyzed, rowsOf, tempFile } from '../../../support/run.js';
import { HIJACKED, hijack, neighbour, T, table, WATCHED } from '../rig.js';
import { CALM, NETWORK, NetworkRig, OURS, RIS_PEERS } from './rig.js';

const ADDED = '10.0.0.0/16';
const WIDER = { ...NETWORK, prefixes: [OURS, ADDED] };
const OTHER = { asns: [64500], prefixes: ['203.0.113.0/24'] };
const bmpRig = (settings, network) => new NetworkRig({ bmp: '0', ...settings }, network).start();

it('judges an added prefix by the tables, survives a broken edit, and closes what no longer applies', async () => {
  const rig = await bmpRig({}, OTHER);
  const router = await rig.routerWith(table());
  const wider = { ...OTHER, prefixes: [...OTHER.prefixes, ADDED] };
  expect(await rig.saidAfter(HOUR)).toEqual([]);
  await rig.reread(wider);
  expect(await rig.saidAfter(1)).toEqual(['open wrong_origin']);

  await rig.reread('asns: [64500]\nprefixs: []\n');
  await rig.pass(1);
  expect(rig.alerts[0].text).toContain('line 2');
  await router.send(neighbour.announce('203.0.113.0/24', [64501, 64666]));
  expect(await rig.saidAfter(1)).toEqual(['open bad_file', 'open wrong_origin']);
  await rig.reread({ ...wider, notify: [{ to: 'slack', url_env: 'BGPTRACE_NEVER_SET' }] });
  await rig.pass(1);
  expect(rig.alerts.find(({ state }) => state === 'open').text).toContain('BGPTRACE_NEVER_SET');
  expect((await rig.saidAfter(1)).sort()).toEqual(['close bad_file', 'open bad_file']);
  await rig.reread(() => rmSync(rig.settings.network));
  expect((await rig.saidAfter(HOUR)).sort()).toEqual(['close bad_file', 'open bad_file']);

  await rig.reread(OTHER);
  expect((await rig.saidAfter(1)).sort()).toEqual(['close bad_file', 'close wrong_origin']);
  // What happens while a prefix is not listed counts when it is listed again.
  await router.send(neighbour.announce(ADDED, [64501, 64500]));
  await rig.reread(wider);
  expect(await rig.saidAfter(HOUR)).toEqual([]);
});

it('judges an edit at once by the tables of files, also one made while it was stopped', async () => {
  const rig = new NetworkRig({ follow: tempDir(), pollEvery: 1 }, OTHER);
  const trace = new Trace()
    .announce(T, RIS_PEERS[0], ADDED, '65001 64666')
    .announce(T, RIS_PEERS[0], OURS, '65001 64667');
  writeFileSync(join(rig.settings.follow, `updates.${T}`), trace.bytes());
  writeFileSync(join(rig.settings.follow, `updates.${T + 300}`), '');
  await (await rig.start()).pass();
  await rig.reread({ ...NETWORK, prefixes: [ADDED] });
  expect(await rig.saidAfter(0)).toEqual(['open wrong_origin']);
  await rig.stop();
  rig.edit(NETWORK);
  expect((await (await rig.start()).saidAfter(0)).sort()).toEqual(['close wrong_origin', 'open wrong_origin']);
});

it('follows a swapped link, and does not read half a file', async () => {
  const folder = tempDir();
  const [link, first, second] = ['network.yml', 'a.yml', 'b.yml'].map((name) => join(folder, name));
  writeFileSync(first, JSON.stringify(OTHER));
  writeFileSync(second, JSON.stringify({ ...OTHER, prefixes: [ADDED] }));
  symlinkSync(first, link);
  const rig = await bmpRig({ network: link });
  await rig.routerWith(table());
  await rig.reread(() => {
    symlinkSync(second, `${link}.new`);
    renameSync(`${link}.new`, link);
  });
  expect(await rig.saidAfter(1)).toEqual(['open wrong_origin']);
  writeFileSync(second, 'asns: [64500]\nprefixes:\n  - 203.0.113.0/24\n');
  await rig.pass(1);
  await rig.reread(() => appendFileSync(second, `  - ${ADDED}\n`));
  expect(await rig.saidAfter(HOUR)).toEqual([]);
});

it('changes its subscriptions, and asks for no root server', async () => {
  const rig = await NetworkRig.withRis();
  const asked = (...expected) =>
    rig.until(String(expected), () => {
      const [{ subscriptions }] = rig.service.clients;
      return String(subscriptions.flatMap(({ prefix, path }) => prefix ?? path ?? []).sort()) === String(expected);
    });
  await asked(OURS, '64500');
  await rig.reread({ asns: [64499], prefixes: [ADDED, OURS, '2001:db8::/32'] });
  await asked(ADDED, OURS, '2001:db8::/32', '64499');
  await rig.reread({ ...NETWORK, prefixes: [ADDED] });
  await asked(ADDED, '64500');
  expect([rig.service.clients.length, rig.warnings]).toEqual([1, []]);
});

it('takes any database, and leaves its other alerts to --watch and --filter-file', async () => {
  const kindsWith = async (settings) => {
    const peer = { ip: '192.0.2.9', asn: 64501 };
    const { db } = await analyzed(new Trace().announce(T - DAY, peer, WATCHED, '64501 64666'), { watch: [WATCHED] });
    const rig = await bmpRig({ db, ...settings }, { asns: [64510], prefixes: [WATCHED, ADDED] });
    const router = await rig.routerWith(table());
    await rig.pass(2 * DAY);
    await router.send(hijack);
    return (await rig.saidAfter(HOUR / 2)).sort();
  };
  expect(await kindsWith({})).toEqual(['open wrong_origin']);
  expect(await kindsWith({ watch: [WATCHED] })).toEqual(['open wrong_origin']);
  const filterFile = join(tempDir(), 'filter.conf');
  expect(await kindsWith({ watch: [WATCHED], filterFile })).toEqual(['open rejected_route', 'open wrong_origin']);
});

it('closes its alerts when it runs without the file, and finds them anew with it', async () => {
  const rig = await bmpRig({}, { asns: [64510], prefixes: [WATCHED, ADDED] });
  await rig.routerWith(table(neighbour, hijack));
  const said = [await rig.saidAfter(1)];
  for (const network of [undefined, rig.settings.network]) {
    await rig.stop();
    rig.settings.network = network;
    said.push(await (await rig.start()).saidAfter(10));
  }
  expect(said).toEqual([['open wrong_origin'], ['close wrong_origin'], ['open wrong_origin']]);
});

it("does not let the detector call the file's owner a hijacker", async () => {
  const causesWith = async (asns) => {
    const rig = await bmpRig({}, { asns, prefixes: [WATCHED] });
    const router = await rig.routerWith(table());
    await rig.pass(2 * DAY);
    await router.send(neighbour.announce(HIJACKED, [64501, 64666]));
    await rig.pass(HOUR);
    await rig.stop();
    const rows = await rowsOf(['incidents', '--all', '--db', rig.db]);
    return rows.map(({ cause }) => cause);
  };
  expect([await causesWith([64510]), await causesWith([64666])]).toEqual([[null], ['standing']]);
});

it('refuses a bad network before it makes a file', async () => {
  const db = join(tempDir(), 'live.db');
  await expect(monitor({ db, bmp: '0', network: { asns: [1], prefixes: ['10.0.0.0/33'] } })).rejects.toThrow(
    /prefixes/,
  );
  await expect(monitor({ db, bmp: '0', network: tempFile('asns: [1\n', 'n.yml') })).rejects.toThrow(/n\.yml, line/);
  const own = { db, network: NETWORK, risLive: true, risLiveUrl: 'ws://127.0.0.1:1' };
  await expect(monitor({ ...own, startingTable: 'rrc04' })).rejects.toThrow(/needs --mirror/);
  expect(existsSync(db)).toBe(false);
});

it('takes a starting table once the archive has reached its subscriptions, and prefers what it has heard', async () => {
  // The listing of a month that is over would not be read again.
  const start = floorTo(Date.now() / 1000, HOUR) - HOUR;
  const archive = await startArchive();
  const add = (kind, after, trace) => {
    const [year, month, day, hour, minute] = formatTime(start + after).split(/\D/);
    archive.files[`/rrc00/${year}.${month}/${kind}.${year}${month}${day}.${hour}${minute}.gz`] = trace.bytes();
  };
  const withdrawal = (after, peer) => add('updates', after, new Trace().withdraw(start + after + 5, peer, OURS));
  const [still, gone, heard] = RIS_PEERS;
  const entries = [still, gone, heard].map((peer, i) => [peer, OURS, `${peer.asn} 64501 ${64666 + i}`]);
  add('bview', -300, new Trace().rib(start - 300, [...entries, [still, ADDED, '65001 64669']]));
  add('updates', -300, new Trace().withdraw(start - 100, gone, ADDED));
  const startedWith = async (settings) => {
    const one = await NetworkRig.withRis(
      { mirror: archive.url, cacheDir: tempDir(), pollEvery: 1, ...settings },
      NETWORK,
      start,
    );
    await one.pass(40);
    return one;
  };
  await startedWith({ startingTable: 'none' });
  await sleep(2000);
  expect(archive.requests).toEqual([]);

  const rig = await startedWith({});
  await rig.withdraw(OURS, [heard]);
  await rig.until('a look at the archive', () => archive.requests.length > 0);
  withdrawal(0, gone);
  const tables = () => rig.notices.filter((text) => text.includes('starting table')).length;
  const taken = async (count) => {
    await rig.pass(40);
    await rig.until('the table', () => rig.pass(0.125).then(() => tables() === count));
    await rig.pass(1);
    return rig.alerts.splice(0).map((alert) => `${alert.state} ${alert.origin_asn}`);
  };
  expect(await taken(1)).toEqual(['open 64666']);
  await rig.stop();

  // It is withdrawn while the monitor is away.
  withdrawal(300, still);
  withdrawal(600, heard);
  rig.time = start + 610;
  await rig.start();
  await taken(1);
  expect(await rig.saidAfter(CALM + 2)).toEqual(['close wrong_origin']);
  const [live, checked] = await rig.liveAndChecked();
  expect(checked).toEqual(live);
  await rig.start();
  await rig.reread(WIDER);
  await rig.pass();
  expect(await taken(1)).toEqual(['open 64669']);
});
