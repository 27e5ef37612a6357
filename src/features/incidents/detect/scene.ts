import type { DetachedContext } from '../../../engine/feature.js';
import type { Claims } from './claims.js';
import type { Topology } from './topology.js';

/** What the parts of one collector's detector share. */
export interface Scene extends DetachedContext {
  topology: Topology;
  claims: Claims;
}

/** The `peer_asns` of a finding, from the indexes of its peers. */
export const peerAsns = ({ peers }: Scene, indexes: Iterable<number>): string =>
  JSON.stringify([...indexes].map((index) => peers[index].asn).sort((a, b) => a - b));

export function addOnce(items: number[], item: number): boolean {
  return !items.includes(item) && items.push(item) > 0;
}

export function removeFrom<Item>(items: Item[], item: Item): void {
  const at = items.indexOf(item);
  if (at >= 0) items.splice(at, 1);
}
