// A small Internet: six peers, two transits, and 300 origins with a /22 each.
import { Trace } from '../../../fixtures/trace.js';
import { incidents } from '../../../src/api/incidents.js';
import { analyzed } from '../../support/run.js';

export const T0 = Date.UTC(2024, 0, 10) / 1000;
export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
export const PEERS = [1, 2, 3, 4, 5, 6].map((n) => ({ ip: `192.0.2.${n}`, asn: 100 + n }));
export const TRANSITS = [10, 20];
export const ORIGINS = Array.from({ length: 300 }, (_, i) => ({
  asn: 1000 + i,
  transit: TRANSITS[i % 2],
  prefix: `11.${i >> 4}.${(i & 15) * 4}.0/22`,
}));
/** An origin with 24 prefixes. */
export const LARGE = { asn: 5000, transit: 10, prefixes: Array.from({ length: 24 }, (_, i) => `12.0.${i}.0/24`) };
export const [VICTIM] = ORIGINS;
export const INSIDE = '11.0.1.0/24';

export const iso = (time) => `${new Date(time * 1000).toISOString().slice(0, 19)}Z`;
export const usualPath = (peer, { transit, asn }) => `${peer.asn} ${transit} ${asn}`;

export const tableOf = (peer) => [
  ...ORIGINS.map((origin) => [peer, origin.prefix, usualPath(peer, origin)]),
  ...LARGE.prefixes.map((prefix) => [peer, prefix, usualPath(peer, LARGE)]),
  [peer, '2001:db8::/32', usualPath(peer, VICTIM)],
];

export class World extends Trace {
  /** Opens with a RIB dump, which may have further entries. */
  constructor(more = []) {
    super();
    if (more !== null) this.rib(T0, [...PEERS.flatMap(tableOf), ...more]);
  }

  /** The peers announce a second apart. `tail` is the path after the peer's own AS. */
  spread(time, prefixes, tail, peers = PEERS) {
    for (const [i, peer] of peers.entries()) this.announce(time + i, peer, prefixes, `${peer.asn} ${tail}`);
    return this;
  }

  retract(time, prefixes, peers = PEERS) {
    for (const [i, peer] of peers.entries()) this.withdraw(time + i, peer, prefixes);
    return this;
  }

  /** AS666 passes 250 origins from the transit AS10 to AS20, for ten minutes. */
  leak(time) {
    for (const { prefix, asn, transit } of ORIGINS.slice(50)) {
      this.spread(time, prefix, `20 666 10 ${asn}`).spread(time + 10 * MINUTE, prefix, `${transit} ${asn}`);
    }
    return this;
  }

  /** A last update, which changes nothing. */
  until(time) {
    return this.announce(time, PEERS[0], ORIGINS[1].prefix, usualPath(PEERS[0], ORIGINS[1]));
  }

  async incidents(options) {
    this.db ??= (await analyzed(this.sort(), { history: false })).db;
    return incidents({ db: this.db, ...options });
  }
}
