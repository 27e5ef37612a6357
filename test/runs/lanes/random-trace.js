import { seeded } from '../../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';

export const T = 1_700_000_040;
export const LENGTH = 5400;
const PEERS = Array.from({ length: 9 }, (_, i) => ({ ip: `192.0.2.${i + 1}`, asn: 64501 + i }));
const PREFIXES = [...manyPrefixes(60), '198.41.0.0/24', '2001:db8::/32', '10.0.0.0/24#7'];

/** Peers that contest the same prefixes, with dumps, logged and unlogged resets, and damage. */
export function randomTrace(seed) {
  const random = seeded(seed);
  const below = (bound) => Math.floor(random() * bound);
  const pick = (items) => items[below(items.length)];
  const route = (peer) => ({ path: `${peer.asn} ${10 + below(3)} ${100 + below(2) * below(3)}`, med: below(2) });
  const trace = new Trace();
  const dump = (time) =>
    trace.rib(
      time,
      PREFIXES.flatMap((prefix) => PEERS.slice(2).flatMap((peer) => (below(9) ? [[peer, prefix, route(peer)]] : []))),
    );
  dump(T);
  for (let time = T + 1; time < T + LENGTH; time += below(4)) {
    const peer = pick(PEERS);
    const chance = below(400);
    if (chance === 0) dump(++time);
    else if (chance < 3) trace.drop(time, peer);
    else if (chance < 5) trace.up(time, peer);
    else if (chance < 7) trace.announce(time, peer, manyPrefixes(60), route(peer)).endOfRib(time, peer);
    else if (chance < 8) trace.message(time, peer, 2, Buffer.from('0009', 'hex'));
    else if (chance < 100) trace.withdraw(time, peer, pick(PREFIXES));
    else trace.announce(time, peer, pick(PREFIXES), route(peer));
  }
  return trace;
}
