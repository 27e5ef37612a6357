import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { incidents } from '../../../src/index.js';

export const T0 = 1_600_000_000;
export const [HOUR, DAY] = [3600, 86_400];
export const PEERS = [1, 2, 3, 4, 5].map((i) => ({ ip: `192.0.2.${i}`, asn: 100 + i }));
export const OURS = '198.51.100.0/22';

/** AS500 has OURS and another prefix, and AS600 has many. AS666 is a stranger, and AS700 a neighbour of AS500 elsewhere. */
export function internet() {
  const table = [
    [OURS, '7 500'],
    ['203.0.113.0/24', '7 500'],
    ['100.64.0.0/16', '7 500 700'],
    ['198.51.0.0/16', '8 600'],
    ...manyPrefixes(120).map((prefix) => [prefix, '8 600']),
  ];
  return new Trace().rib(
    T0,
    table.flatMap(([prefix, path]) => PEERS.map((peer) => [peer, prefix, `${peer.asn} ${path}`])),
  );
}

export function episode(trace, start, prefix, path, after) {
  for (const peer of PEERS) {
    if (path) trace.announce(start, peer, prefix, `${peer.asn} ${path}`);
    else trace.withdraw(start, peer, prefix);
    if (after) trace.announce(start + HOUR / 2, peer, prefix, `${peer.asn} ${after}`);
    else trace.withdraw(start + HOUR / 2, peer, prefix);
  }
  return trace.announce(start + HOUR, PEERS[0], '10.0.0.0/24', '101 8 600').sort();
}

export const hijacked = () => episode(internet(), T0 + HOUR, '198.51.101.0/24', '8 666');
export const found = async (db, more) => (await incidents({ db, ...more })).map((one) => `${one.kind} ${one.prefix}`);
