/** An AS path as the rules read it. */
import { isPrivate } from '../../../formats/bgp/address.js';
import type { Vantage } from './inputs.js';
import type { Space } from './space.js';

export interface Path {
  text: string;
  /** From where it is seen to its origin, without prepending and sets. At a router, our AS is among them. */
  hops: number[];
  /** Private ASes behind ours are part of our network. Undefined if the path is only a set. */
  origin: number | undefined;
  /** Its last AS as it stands; null if that is a set. */
  rpkiOrigin: number | null;
  /** The places of the first and the last hop of our network; -1 if it has none. */
  first: number;
  last: number;
  /** It has not left our network. */
  isInternal: boolean;
  /** A router of ours has it from a neighbour, or sends it to one, so that neighbour is no surprise. */
  isAtRouter: boolean;
}

const CONFEDERATION = /\([^)]*\)|\[[^\]]*\]/g;

function hopsOf(text: string): { hops: number[]; endsInSet: boolean } {
  const hops: number[] = [];
  let endsInSet = false;
  for (const word of text.replace(CONFEDERATION, '').split(' ')) {
    if (word === '') continue;
    endsInSet = word.startsWith('{');
    // A set of several names no one AS, so the route goes to the AS that made the aggregate.
    const asn = Number(endsInSet ? word.slice(1, -1) : word);
    if (asn > 0 && asn !== hops.at(-1)) hops.push(asn);
  }
  return { hops, endsInSet };
}

export function readPath(text: string, { view, asn: peerAsn }: Vantage, { asns, roles, network }: Space): Path {
  const { hops, endsInSet } = hopsOf(text);
  const isOurs = (asn: number): boolean => asns.has(asn);
  const isInside = (asn: number): boolean => isOurs(asn) || (isPrivate(asn) && !roles.has(asn));
  const [routerAsn] = network.asns;
  if (hops.length === 0 && !endsInSet) hops.push(view === 'collector' || isOurs(peerAsn) ? peerAsn : routerAsn);
  const rpkiOrigin = endsInSet ? null : hops[hops.length - 1];
  const isHeardInside = view === 'chosen' || isOurs(peerAsn);
  const isInternal = isHeardInside && hops.length > 0 && hops.every(isInside);
  const isAtRouter = view === 'sent' || (view !== 'collector' && !hops.some(isOurs));
  if (isAtRouter && hops.length > 0 && !isOurs(hops[0])) hops.unshift(routerAsn);
  if (view === 'sent' && hops.length > 0 && !isOurs(peerAsn)) hops.unshift(peerAsn);
  const first = hops.findIndex(isOurs);
  // A neighbour that a router hears with a private AS has a session of its own, so it is not inside.
  const hidesPrivate = !isAtRouter || view === 'sent' || isInternal;
  let last = first;
  if (first >= 0 && (isOurs(hops[hops.length - 1]) || (hidesPrivate && hops.slice(first).every(isInside)))) {
    // What stands between two mentions of our AS was put there to steer the route.
    const origin = hops.findLast(isOurs) as number;
    hops.splice(first + 1);
    if (origin !== hops[first]) hops.push(origin);
    last = hops.length - 1;
  } else while (first >= 0 && isOurs(hops[last + 1])) last++;
  return { text, hops, origin: hops.at(-1), rpkiOrigin, first, last, isInternal, isAtRouter };
}
