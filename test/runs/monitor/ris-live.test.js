import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { monitor } from '../../../src/runs/monitor/monitor.js';
import { daemon, until } from '../../support/daemons.js';
import { tempDir } from '../../support/data.js';
import { certificate, listen, startProxy } from '../../support/proxy.js';
import { analyzed, BIN, classesIn, query } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';
import { HIJACKED, Rig, T, WATCHED } from './rig.js';
import { imitation } from './ris-imitation.js';

it('outlasts a RIS Live that refuses, sends errors, closes and stalls', async () => {
  const service = await imitation();
  service.refusals = 2;
  const risLiveTiming = { pingMs: 1500, firstRetryMs: 10 };
  const rig = await new Rig({ risLive: true, risLiveUrl: service.url, risLiveTiming, watch: ['AS64510'] }).start();
  const subscribed = async (count) => {
    const isReady = ({ socket, subscriptions }) => socket.readyState === socket.OPEN && subscriptions.length === count;
    return rig.until('the subscriptions', () => service.clients.find(isReady));
  };
  const warned = (text) => rig.until(text, () => rig.warnings.join().includes(text));

  const first = await subscribed(3);
  first.route('192.0.2.2', WATCHED, [64501, 64510]);
  await subscribed(4);
  const socketOptions = { includeRaw: true, acknowledge: true };
  expect(first.subscriptions).toEqual([
    { type: 'RIS_PEER_STATE', socketOptions },
    { type: 'STATE', socketOptions },
    { path: '64510$', socketOptions },
    { prefix: WATCHED, moreSpecific: true, lessSpecific: true, socketOptions },
  ]);
  for (const junk of ['{"type":', 'null', '[]', Buffer.of(0xff, 0)]) first.socket.send(junk);
  first.send('ris_error', { message: 'too slow' });
  await warned('too slow');
  first.socket.terminate();
  await warned('code 1006');

  // The first that is heard of this peer is the hijack, and the other peer has shown whose prefix it is.
  const second = await subscribed(4);
  second.route('192.0.2.3', HIJACKED, [64501, 64666]);
  await rig.expectAlerts(1);
  service.stalls = true;
  service.refusals = Number.POSITIVE_INFINITY;
  await warned('did not answer a ping');
  await rig.pass(600);
  Object.assign(service, { stalls: false, refusals: 0 });
  await rig.until('a third connection', () => service.clients.length > 2);
  (await subscribed(4)).route('192.0.2.3', HIJACKED);
  expect(await rig.expectAlerts(2)).toEqual([`open ${HIJACKED}`, `close ${HIJACKED} withdrawn`]);
  await rig.stop();
  expect(classesIn(rig.db)).toEqual({ unknown: 2, withdrawal: 1 });
  expect(query(rig.db, 'SELECT start, end FROM gaps')).toEqual([{ start: T, end: T + 600 }]);
  expect(JSON.stringify([rig.warnings, rig.notices, query(rig.db, 'SELECT * FROM inputs')])).not.toContain('secret');
});

it("starts from an analysed RIB dump, so that a target's first route is not trusted", async () => {
  const rib = new Trace();
  rib.rib(T - 3600, [[{ ip: '192.0.2.2', asn: 64501 }, WATCHED, '64501 64510']]);
  const watch = ['AS64510'];
  const { db } = await analyzed(rib, { collectors: ['rrc00'], watch, inferResets: false });
  const service = await imitation();
  const settings = { db, risLive: true, risLiveUrl: service.url };
  await expect(monitor(settings)).rejects.toMatchObject({ code: 'refused_input' });
  const rig = await new Rig({ ...settings, watch }).start();
  const client = await rig.until('the prefix', () =>
    service.clients.find((one) => one.subscriptions[0]?.prefix === WATCHED),
  );
  client.route('192.0.2.2', WATCHED, [64501, 64666]);
  expect(await rig.expectAlerts(1)).toEqual([`open ${WATCHED}`]);
});

const prefixes = (count) => Array.from({ length: count }, (_, i) => `10.${i >> 8}.${i & 255}.0/24`);
const watching = (service, watch, pingMs = 10_000) =>
  new Rig({ risLive: true, risLiveUrl: service.url, risLiveTiming: { pingMs, firstRetryMs: 10 }, watch }).start();

it('subscribes to 300 prefixes with two messages', async () => {
  const service = await imitation();
  const rig = await watching(service, prefixes(300));
  await rig.until('the prefixes', () => service.prefixes().length === 300);
  expect(service.prefixes()).toEqual(prefixes(300));
  expect(service.clients[0].subscriptions.filter(({ prefix }) => prefix)).toHaveLength(2);
});

it('cuts no list, and warns little, while the service refuses everything', async () => {
  const service = await imitation();
  let refusals = 8;
  service.refuses = () => refusals-- > 0;
  const rig = await watching(service, prefixes(300));
  await rig.until('the prefixes', () => service.prefixes().length === 300);
  expect(service.clients[0].subscriptions.filter(({ prefix }) => prefix)).toHaveLength(2);
  expect(rig.warnings.filter((text) => text.includes('refused'))).toHaveLength(3);
});

it('asks again for what was refused, and one bad prefix keeps no other out', async () => {
  const service = await imitation();
  const [bad, ...good] = prefixes(4);
  service.refuses = ({ prefix, path }) => path !== undefined || [prefix].flat().includes(bad);
  const rig = await watching(service, [bad, ...good, 'AS64510']);
  await rig.until('the good ones', () => service.prefixes().length === good.length);
  await rig.until('a warning', () => rig.warnings.join().includes(`subscription to ${bad}, which`));
  service.refuses = () => false;
  await rig.until('the AS', () => service.clients[0].subscriptions.some(({ path }) => path === '64510$'));
  await rig.until('the last one', () => service.prefixes().includes(bad));
});

it.each([
  ['STATE', false],
  ['RIS_PEER_STATE', true],
])('is content with a service that does not know the type %s', async (unknown, closesOnRefusal) => {
  const service = Object.assign(await imitation(), { closesOnRefusal, refuses: ({ type }) => type === unknown });
  const rig = await watching(service, [WATCHED, 'AS64510']);
  await rig.until('the others', () => service.clients.at(-1)?.subscriptions.length === 3);
  expect(service.clients).toHaveLength(closesOnRefusal ? 2 : 1);
  expect(rig.warnings.join()).not.toContain('not that');
});

it('does not take pongs for a feed that flows', async () => {
  const service = await imitation();
  const rig = await watching(service, [WATCHED], 250);
  const age = async () => (await rig.metrics())[`input_age_seconds{input="${new URL(service.url).origin}"}`];
  await rig.until('a connection', () => rig.notices.join().includes('Connected'));
  await rig.pass(500);
  await rig.until('a new connection', () => rig.warnings.join().includes('sends nothing else'));
  expect([service.pings > 1, await age()]).toEqual([true, 500]);
  (await rig.until('a new connection', () => service.clients[1])).route('192.0.2.2', WATCHED, [64501, 64510]);
  await rig.until('an age of 0', async () => (await age()) === 0);
});

it('guards the root and gTLD servers only if the list is empty or names them', async () => {
  const [ROOT, GTLD] = ['198.41.0.4/32', '192.5.6.30/32'];
  const guarded = async (watch) => {
    const service = await imitation();
    const rig = await watching(service, watch);
    await rig.until('the prefixes', () => service.prefixes().length > 0);
    return service.prefixes().filter((prefix) => [WATCHED, ROOT, GTLD].includes(prefix));
  };
  expect(await guarded([])).toEqual([ROOT, GTLD]);
  expect(await guarded([WATCHED])).toEqual([WATCHED]);
  expect(await guarded([WATCHED, 'gTLD'])).toEqual([WATCHED, GTLD]);
  expect(await guarded(['root', 'gtld', '198.41.0.4'])).toEqual([ROOT, GTLD]);
});

it.runIf(hasTool('openssl'))('reaches RIS Live and an HTTPS webhook through https_proxy', async () => {
  const { file, tls } = certificate();
  const service = await imitation(tls);
  const posts = [];
  const hook = await listen(
    createTlsServer(tls, ({ headers }, response) => response.end(String(posts.push(headers.host)))),
  );
  const proxy = await startProxy([service, { url: `https://${hook}` }], { wanted: 'ana:secret' });
  const start = (user) => {
    const env = [`https_proxy=${user}@${proxy.host}`, 'no_proxy=', 'NO_PROXY=', `NODE_EXTRA_CA_CERTS=${file}`];
    const flags = ['--ris-live', '--ris-live-url', service.url, '--watch', WATCHED, '--webhook', `https://${hook}/`];
    const running = daemon('env', [
      ...env,
      process.execPath,
      BIN,
      'monitor',
      '--db',
      join(tempDir(), 'a.db'),
      ...flags,
    ]);
    onTestFinished(running.stop);
    return running;
  };
  const refused = start('ana:wrong');
  await until('the refusal', () => /the proxy .* answered 407/.test(refused.output));
  await refused.stop();
  const running = start('ana:secret');
  await until(
    () => running.output,
    () => service.prefixes().length > 0,
  );
  service.clients[0].route('192.0.2.2', WATCHED, [64501, 64510]);
  service.clients[0].route('192.0.2.3', HIJACKED, [64501, 64666]);
  await until(
    () => running.output,
    () => posts.length > 0,
  );
  expect([posts[0], new Set(proxy.seen)]).toEqual([hook, new Set([new URL(service.url).host, hook])]);
});
