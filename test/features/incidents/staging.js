// What the tests of verdicts share.
import { HOUR, INSIDE, PEERS, T0, World } from './world.js';

export const T = T0 + 2 * HOUR;
export const LATER = T + HOUR;
export const brief = (rows) =>
  rows.map((row) => [row.kind, row.suspect_asn, row.cause ?? (row.unlisted_because ? 'low' : 'listed')].join(' '));
export const verdicts = async (world, options) =>
  brief(await world.until(T0 + 5 * HOUR).incidents({ all: true, ...options }));
export const everywhere = (prefix, tail, peers = PEERS) =>
  peers.map((peer) => [peer, prefix, `${peer.asn} ${tail}`.trim()]);
export const visit = (tail, prefix = INSIDE, world = new World()) =>
  world.spread(T, prefix, tail).retract(LATER, prefix);
export const FOUR = PEERS.slice(0, 4);
