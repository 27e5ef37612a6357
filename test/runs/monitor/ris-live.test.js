import { expect, it, onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { Trace } from '../../../fixtures/trace.js';
import { monitor } from '../../../src/runs/monitor/monitor.js';
import { update } from '../../formats/bmp/messages.js';
import { analyzed, classesIn, query } from '../../support/run.js';
import { HIJACKED, Rig, T, WATCHED } from './rig.js';

/** An imitation of the service, made from its manual. */
async function imitation() {
  const service = { clients: [], refusals: 0, stalls: false };
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, verifyClient: () => service.refusals-- <= 0 });
  server.on('connection', (socket) => {
    const subscriptions = [];
    const send = (type, data) => socket.send(JSON.stringify({ type, data }));
    socket.on('message', (text) => {
      const { type, data } = JSON.parse(text);
      if (service.stalls) return;
      if (type === 'ping') send('pong', null);
      else send('ris_subscribe_ok', { subscription: subscriptions[subscriptions.push(data) - 1] });
    });
    const route = (peer, prefix, path) => {
      const raw = update([prefix], path).toString('hex');
      send('ris_message', { timestamp: 1, peer, peer_asn: '64501', host: 'rrc00.ripe.net', type: 'UPDATE', raw });
    };
    service.clients.push({ socket, subscriptions, send, route });
  });
  await new Promise((resolve) => server.on('listening', resolve));
  onTestFinished(() => server.close());
  service.url = `ws://127.0.0.1:${server.address().port}/v1/ws/?client=secret`;
  return service;
}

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

  const first = await subscribed(2);
  first.route('192.0.2.2', WATCHED, [64501, 64510]);
  await subscribed(3);
  const socketOptions = { includeRaw: true, acknowledge: true };
  expect(first.subscriptions).toEqual([
    { type: 'RIS_PEER_STATE', socketOptions },
    { path: '64510$', socketOptions },
    { prefix: WATCHED, moreSpecific: true, lessSpecific: true, socketOptions },
  ]);
  for (const junk of ['{"type":', 'null', '[]', Buffer.of(0xff, 0)]) first.socket.send(junk);
  first.send('ris_error', { message: 'too slow' });
  await warned('too slow');
  first.socket.terminate();
  await warned('code 1006');

  // The first that is heard of this peer is the hijack, and the other peer has shown whose prefix it is.
  const second = await subscribed(3);
  second.route('192.0.2.3', HIJACKED, [64501, 64666]);
  await rig.expectAlerts(1);
  service.stalls = true;
  service.refusals = Number.POSITIVE_INFINITY;
  await warned('did not answer a ping');
  await rig.pass(600);
  Object.assign(service, { stalls: false, refusals: 0 });
  await rig.until('a third connection', () => service.clients.length > 2);
  (await subscribed(3)).route('192.0.2.3', HIJACKED);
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
    service.clients.find((one) => one.subscriptions[2]?.prefix === WATCHED),
  );
  client.route('192.0.2.2', WATCHED, [64501, 64666]);
  expect(await rig.expectAlerts(1)).toEqual([`open ${WATCHED}`]);
});
