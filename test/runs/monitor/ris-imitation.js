import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { isDeepStrictEqual } from 'node:util';
import { WebSocketServer } from 'ws';
import { contains, parsePrefix } from '../../../src/formats/bgp/address.js';
import { update } from '../../formats/bmp/messages.js';
import { listen } from '../../support/proxy.js';

function matches({ type, path, prefix, moreSpecific, lessSpecific }, message) {
  if (type !== undefined) return type === message.type;
  if (path !== undefined)
    return (path.endsWith('$') ? message.path?.slice(-1) : message.path)?.includes(Number.parseInt(path, 10));
  const sent = (message.withdrawals ?? message.announcements?.[0].prefixes ?? []).map(parsePrefix);
  const isMatch = (asked, one) =>
    (contains(asked, one) || (lessSpecific && contains(one, asked))) && (moreSpecific || one.length <= asked.length);
  return [prefix].flat().some((text) => sent.some((one) => isMatch(parsePrefix(text), one)));
}

/** An imitation of RIS Live, made from its manual. `publish` sends a message only to those who have subscribed to it. */
export async function imitation(tls) {
  const service = { clients: [], refusals: 0, stalls: false, pings: 0, refuses: () => false };
  const web = tls ? createTlsServer(tls) : createServer();
  const server = new WebSocketServer({ server: web, verifyClient: () => service.refusals-- <= 0 });
  server.on('connection', (socket) => {
    const subscriptions = [];
    const send = (type, data) => socket.send(JSON.stringify({ type, data }));
    socket.on('message', (text) => {
      const { type, data } = JSON.parse(text);
      if (service.stalls) return;
      if (type === 'ping') {
        service.pings++;
        send('pong', null);
      } else if (type === 'ris_unsubscribe') {
        const at = subscriptions.findIndex(({ socketOptions: _, ...filter }) => isDeepStrictEqual(filter, data));
        if (at >= 0) subscriptions.splice(at, 1);
        else send('ris_error', { message: 'no such subscription' });
      } else if (service.refuses(data)) {
        send('ris_error', { message: 'not that' });
        if (service.closesOnRefusal) socket.close();
      } else send('ris_subscribe_ok', { subscription: subscriptions[subscriptions.push(data) - 1] });
    });
    const route = (peer, prefix, path) => {
      const raw = update([prefix], path).toString('hex');
      send('ris_message', { timestamp: 1, peer, peer_asn: '64501', host: 'rrc00.ripe.net', type: 'UPDATE', raw });
    };
    service.clients.push({ socket, subscriptions, send, route });
  });
  service.url = `${tls ? 'wss' : 'ws'}://${await listen(web)}/v1/ws/?client=secret`;
  service.prefixes = () => service.clients.at(-1)?.subscriptions.flatMap(({ prefix }) => prefix ?? []) ?? [];
  /** Gives whether it was sent. */
  service.publish = ({ ip, asn }, fields) => {
    const message = {
      timestamp: 1,
      peer: ip,
      peer_asn: String(asn),
      host: 'rrc00.ripe.net',
      type: 'UPDATE',
      ...fields,
    };
    const { socket, subscriptions, send } = service.clients.at(-1);
    const isAsked = socket.readyState === socket.OPEN && subscriptions.some((filter) => matches(filter, message));
    if (isAsked) send('ris_message', message);
    return isAsked;
  };
  return service;
}
