/** A sighting is one prefix in one suspect's hands, as one collector's peers saw it. */
import { HOUR, MINUTE } from '../../../base/time.js';
import type { SuspectRouteRow } from '../findings.js';
import { type Change, UPDATED } from './events.js';
import { IN_TABLE } from './pair-times.js';
import { addOnce, peerAsns, type Scene } from './scene.js';

/** A link or an AS that first appeared within this time is still new. */
export const STILL_NEW = HOUR;
/** An owner that has had no route for this long when the suspect comes had left already. */
const LEFT_BEFORE = 10 * MINUTE;

/** AS numbers are signed words. The flags are those of the row. */
export type Sighting = {
  kind: SuspectRouteRow['kind'];
  suspect: number;
  /** For a forged path, the far end of the new link; else 0. */
  beyond: number;
  origin: number;
  prefix: number;
  start: number;
  end: number | null;
  path: string;
  newLinks: number[][];
  /** By index: the peers that have carried it, and those that carry it now. */
  peers: number[];
  carriers: number[];
  surePeers: number;
  peersViaOwner: number;
  /** 0 for unused address space. */
  owner: number;
  ownerPrefix: number;
  ownerSince: number;
  ownerPrefixes: number;
  answeredAt: number | null;
  ownerLeft: boolean;
  isNeighbour: boolean;
  sharesUpstream: boolean;
  /** 0 for never. */
  pairSince: number;
  isNewAs: boolean;
  suspectNeighbours: number;
};

export interface Suspicion {
  kind: Sighting['kind'];
  suspect: number;
  beyond: number;
  /** The owner's claim, on this prefix. */
  ownerClaim: number;
  ownerPrefix: number;
}

export function newSighting({ claims, topology }: Scene, change: Change, suspicion: Suspicion): Sighting {
  const { kind, suspect, beyond, ownerClaim, ownerPrefix } = suspicion;
  const { hops, length, time } = change;
  const owner = claims.origin(ownerClaim);
  const newLinks: number[][] = [];
  for (let i = 1; i < length; i++) {
    if (!topology.links.seenBy(hops[i - 1], hops[i], time - STILL_NEW))
      newLinks.push([hops[i - 1] >>> 0, hops[i] >>> 0]);
  }
  const upstreamAt = hops.lastIndexOf(suspect, length - 1) - 1;
  return {
    kind,
    suspect,
    beyond,
    origin: change.origin,
    prefix: change.prefix,
    start: time,
    end: null,
    path: change.pathText(),
    newLinks,
    peers: [],
    carriers: [],
    surePeers: 0,
    peersViaOwner: 0,
    owner,
    ownerPrefix,
    ownerSince: claims.since(ownerClaim),
    ownerPrefixes: topology.prefixes(owner),
    answeredAt: null,
    ownerLeft: owner !== 0 && claims.absence(ownerClaim, time) >= LEFT_BEFORE,
    isNeighbour: topology.links.seenBy(suspect, owner, time - 1) && beyond !== owner,
    sharesUpstream: upstreamAt >= 0 && topology.links.seenBy(hops[upstreamAt], owner, time - 1),
    pairSince: claims.pairs.firstSeen(suspect, owner),
    suspectNeighbours: topology.neighbours(suspect),
    isNewAs: !topology.seenBy(suspect, time - STILL_NEW),
  };
}

/** Notes that the change's peer carries the sighting's route. */
export function addCarrier(sighting: Sighting, change: Change): void {
  sighting.end = null;
  if (!addOnce(sighting.carriers, change.peer) || !addOnce(sighting.peers, change.peer)) return;
  if (change.why === UPDATED) sighting.surePeers++;
  if (sighting.kind === 'hijack' && change.passes(sighting.owner)) sighting.peersViaOwner++;
}

/** In a row, a starting table is time 0, and never is null. */
const storedTime = (time: number): number | null => (time === IN_TABLE ? 0 : time || null);

export function sightingRow(scene: Scene, sighting: Sighting, episode: number, now: number): SuspectRouteRow {
  const hasOwner = sighting.owner !== 0;
  return {
    kind: sighting.kind,
    suspect_asn: sighting.suspect >>> 0,
    episode,
    start: sighting.start,
    end: sighting.end,
    seen_until: sighting.end ?? now,
    prefix: scene.prefixes.text(sighting.prefix),
    as_path: sighting.path,
    new_links: JSON.stringify(sighting.newLinks),
    peer_asns: peerAsns(scene, sighting.peers),
    sure_peers: sighting.surePeers,
    peers_via_owner: sighting.peersViaOwner,
    owner_asn: hasOwner ? sighting.owner >>> 0 : null,
    owner_prefix: hasOwner ? scene.prefixes.text(sighting.ownerPrefix) : null,
    owner_since: storedTime(sighting.ownerSince),
    owner_prefixes: sighting.ownerPrefixes,
    answered_at: sighting.answeredAt,
    owner_left: Number(sighting.ownerLeft),
    is_neighbour: Number(sighting.isNeighbour),
    shares_upstream: Number(sighting.sharesUpstream),
    pair_since: storedTime(sighting.pairSince),
    suspect_neighbours: sighting.suspectNeighbours,
    is_new_as: Number(sighting.isNewAs),
  };
}
