/** FRR's route monitoring is made from its tables, not from what the peer sent. This undoes the differences in the path. */
import { type AsPath, isSet, segmentCount, segmentType } from '../bgp/as-path.js';
import type { MonitoredPeer } from './monitored-peer.js';
import type { BmpView } from './views.js';

/** Before this version, FRR writes a path as it would send it back to the peer that it came from. */
const TRUE_PATHS_SINCE = { major: 10, minor: 7 };

/** What is known of a router that runs FRR. */
export interface Frr {
  prepends: boolean;
  /** The router's AS on each of its sessions. With `local-as` it has several. */
  ownAsns: Set<number>;
}

/** Undefined if a system description is not FRR's. */
export function frrOf(description: string): Frr | undefined {
  const found = /^FRRouting\D*(\d*)\.?(\d*)/.exec(description);
  if (!found) return undefined;
  const age = TRUE_PATHS_SINCE.major - Number(found[1]) || TRUE_PATHS_SINCE.minor - Number(found[2]);
  return { prepends: age > 0, ownAsns: new Set() };
}

/** The AS at a place in the path's first segment, if that is a sequence and is long enough. */
function hop({ words, size }: AsPath, place: number): number | undefined {
  const isThere = size > 0 && !isSet(segmentType(words[0])) && place < segmentCount(words[0]);
  return isThere ? words[1 + place] >>> 0 : undefined;
}

/**
 * With `local-as`, a path may begin with that AS and the router's own, both added for sending, and then that AS again,
 * which was added on receipt. `replace-as` leaves out the second, and `no-prepend` the third.
 */
function addedForPeer(path: AsPath, frr: Frr, { ownAsn, asn }: MonitoredPeer, view: BmpView): number {
  if (ownAsn === undefined || hop(path, 0) !== ownAsn) return 0;
  const second = hop(path, 1);
  if (!frr.prepends) return Number(view === 'pre-policy' && second === asn);
  if (second === undefined || second === asn || second === ownAsn) return 1;
  const added = hop(path, 2) === ownAsn ? 3 : 2;
  // A route server's AS is in no path.
  return hop(path, added) === asn || frr.ownAsns.has(second) ? added : 1;
}

/** A route of the Loc-RIB is written for the peer that it came from, which the message does not name. */
function addedInLocRib(path: AsPath, { prepends, ownAsns }: Frr, routerAsn: number): number {
  const first = hop(path, 0);
  if (!prepends || first === undefined) return 0;
  if (first === routerAsn) return 1;
  if (!ownAsns.has(first)) return 0;
  if (hop(path, 1) !== routerAsn) return 1;
  return hop(path, 2) === first ? 3 : 2;
}

export function stripOwnAses(path: AsPath, frr: Frr, peer: MonitoredPeer, view: BmpView): void {
  const added = view === 'loc-rib' ? addedInLocRib(path, frr, peer.asn) : addedForPeer(path, frr, peer, view);
  if (added === 0) return;
  const { words } = path;
  const isWholeSegment = segmentCount(words[0]) === added;
  // A segment's head ends in its count.
  words[0] -= added;
  words.copyWithin(isWholeSegment ? 0 : 1, 1 + added, path.size);
  path.size -= isWholeSegment ? added + 1 : added;
}
