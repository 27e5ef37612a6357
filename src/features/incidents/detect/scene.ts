import type { ReducerContext } from '../../../engine/feature.js';
import type { AddressSpace } from '../../../formats/bgp/address-space.js';
import type { KnownMap } from '../../map/known/known-map.js';
import type { Owners } from '../../side/owners.js';
import { type Finding, IN_EARLIER_MAP, IN_TABLE } from '../findings.js';
import { SETTLED } from '../measures.js';

/** A peer has a full view if it has this share of the largest table's routes. */
const FULL_VIEW = 0.5;
/** A route is thin if no more than this share of the full views has it, and local if that is a peer or two. */
const THIN_SHARE = 1 / 3;
const MOST_LOCAL = 2;

/** A feed with fewer owners than this is filtered by prefix. */
const FILTERED_FEED = 100;

/** What the parts of one collector's detector share. */
export interface Scene extends ReducerContext {
  known: KnownMap;
  /** When the detector did; 0 before that. */
  began: number;
  /** In a scoped run: the space of which all routes are seen, and the ASes of which all prefixes are. Any link may be old. */
  scope: { space: AddressSpace; origins: number[]; listed: Owners } | undefined;
}

/** Whether the map knows enough of a family to call something new: from a table, an earlier map or a day of updates. */
export const isSeasoned = ({ known, began }: Scene, family: number, now: number): boolean =>
  known.tablesAt[family] !== 0 || known.hasInherited || now - began >= SETTLED;

/** It has only the routes of some prefixes, so another collector or the side data may know what it cannot. */
export const isFilteredFeed = ({ known }: Scene): boolean => known.owners.count < FILTERED_FEED;

/** Whether it can call a link new. The updates of a few prefixes show few of the links that there are, however long they run. */
export const knowsLinks = (scene: Scene, family: number, now: number): boolean =>
  isFilteredFeed(scene)
    ? scene.known.tablesAt[family] !== 0 || scene.known.hasInherited
    : isSeasoned(scene, family, now);

/** How many peer ASes have routes of a family now. */
export function audienceOf({ known, peers }: Scene, family: number): number {
  const ases = new Set<number>();
  for (const [index, routes] of known.routes[family].entries()) if (routes > 0) ases.add(peers[index].asn);
  return ases.size;
}

/** Whether so few routes do little for the addresses that they cover. */
export function isThin({ known }: Scene, family: number, routes: number): boolean {
  const tables = known.routes[family];
  if (routes === 0 || routes > THIN_SHARE * tables.length || known.tablesAt[family] === 0) return false;
  const largest = tables.reduce((most, size) => Math.max(most, size), 0);
  return routes <= THIN_SHARE * tables.filter((size) => size >= FULL_VIEW * largest).length;
}

/** Whether they are only some peers' own affair, which owns no address space. */
export const isLocal = (scene: Scene, family: number, routes: number): boolean =>
  routes <= MOST_LOCAL && isThin(scene, family, routes);

/** The `owner_since` of an owner's fact. */
export function ownerSince({ owners }: KnownMap, fact: number): number {
  if (owners.isInTable(fact)) return IN_TABLE;
  return owners.isInherited(fact) ? IN_EARLIER_MAP : owners.firstSeen(fact);
}

export const isSettled = (known: KnownMap, fact: number, now: number): boolean =>
  known.origins.isOwner(fact, now) && now - ownerSince(known, fact) >= SETTLED;

/** Findings of all releases are compared by it, so it never changes. */
const markOf = (ip: string): number => [...ip].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 65_521, 0);

/** Which peers saw a finding, from their indexes. */
export function peerColumns({ peers }: Scene, indexes: Iterable<number>): Pick<Finding, 'peer_asns' | 'peer_marks'> {
  const seen = Array.from(indexes, (index) => [peers[index].asn, markOf(peers[index].ip)]);
  seen.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return {
    peer_asns: JSON.stringify(seen.map(([asn]) => asn)),
    peer_marks: JSON.stringify(seen.map(([, mark]) => mark)),
  };
}

export function addOnce(items: number[], item: number): boolean {
  return !items.includes(item) && items.push(item) > 0;
}

export function removeFrom<Item>(items: Item[], item: Item): void {
  const at = items.indexOf(item);
  if (at >= 0) items.splice(at, 1);
}
