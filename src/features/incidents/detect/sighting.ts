/** A sighting is one prefix in one suspect's hands, as one collector's peers saw it. */
import { HOUR, MINUTE } from '../../../base/time.js';
import { IPV4 } from '../../../formats/bgp/family.js';
import type { KnownMap } from '../../map/known/known-map.js';
import type { Path } from '../../map/known/path.js';
import type { RouteChange } from '../../map/known/route-change.js';
import type { SuspectRouteRow } from '../findings.js';
import { HELD } from '../measures.js';
import { addOnce, audienceOf, ownerSince, peerColumns, removeFrom, type Scene } from './scene.js';

/** A link that first appeared within this time is still new. */
export const STILL_NEW = HOUR;
/** An owner that has had no route for this long when the suspect comes had left already. */
const LEFT_BEFORE = 10 * MINUTE;
/** Withdrawals of the owner's routes within this time of the start are part of the same event. */
const ONSET = 10 * MINUTE;
/** Sharing a neighbour with no more neighbours than this is seldom chance. */
const SMALL_NEIGHBOUR = 40;
/** But an AS with more neighbours than this shares one with nearly everybody. */
const EVERYBODYS_NEIGHBOUR = 400;
/** An owner is up with more than this share of its routes. */
const UP_SHARE = 0.5;

/** The columns that are set at the start and never change. */
type Fixed = Omit<SuspectRouteRow, keyof ReturnType<typeof changingColumns> | 'episode'>;

/** AS numbers are signed words. */
export type Sighting = {
  fixed: Fixed;
  kind: SuspectRouteRow['kind'];
  suspect: number;
  /** For a forged path, the far end of the new link; else 0. */
  beyond: number;
  origin: number;
  prefix: number;
  start: number;
  end: number | null;
  breaks: number;
  secondsAway: number;
  /** By index: the peers that have carried it, and those that carry it now. */
  peers: number[];
  carriers: number[];
  surePeers: number;
  peersViaOwner: number;
  peersViaSuspect: number;
  prependedPeers: number;
  /** 0 for unused address space. */
  owner: number;
  ownerPrefix: number;
  ownerFewest: number;
  ownerWithdrawals: number;
  ownerWentLater: boolean;
  answeredAt: number | null;
  ownerLeft: boolean;
};

export interface Suspicion extends Pick<Sighting, 'kind' | 'suspect' | 'beyond' | 'origin'> {
  /** The owner's fact, or 0. */
  ownerFact: number;
  hops: number[];
  start: number;
  earlierFindings: number;
  /** How many of the prefix's usual routes had been withdrawn by then. */
  missing: number;
}

/** When two ASes first had a link that is not in doubt, if that was before a time. */
export function linkedSince({ links }: KnownMap, between: number[], time: number): number | undefined {
  const times = between
    .filter((link) => !links.isDoubted(link) && (links.isUsual(link, time) || links.firstSeen(link) > 0))
    .map((link) => (links.isInTable(link) || links.isInherited(link) ? 0 : links.firstSeen(link)));
  return times.some((first) => first < time) ? Math.min(...times) : undefined;
}

/** An IPv4 prefix of an AS that differs from this one in one digit. */
function similarPrefix({ prefixes, known }: Scene, prefix: number, asn: number, now: number): string | null {
  if (prefixes.family(prefix) !== IPV4) return null;
  const address = prefixes.word(prefix, 0);
  for (const shift of [24, 16, 8]) {
    const octet = (address >>> shift) & 0xff;
    for (let unit = 1; unit === 1 || unit <= octet; unit *= 10) {
      const rest = octet - (Math.floor(octet / unit) % 10) * unit;
      for (let typed = rest; typed < Math.min(rest + 10 * unit, 256); typed += unit) {
        const other = known.origins.covers.at(IPV4, address ^ ((octet ^ typed) << shift), 0, prefixes.length(prefix));
        if (other !== 0 && other !== prefix && known.owners.isUsual(known.origins.find(other, asn), now))
          return prefixes.text(other);
      }
    }
  }
  return null;
}

function tieColumns(scene: Scene, { kind, suspect, beyond, hops, start, ownerFact }: Suspicion, now: number) {
  const { known } = scene;
  const survey = known.survey(now);
  const owner = known.origins.origin(ownerFact);
  const since = (a: number, b: number, time: number): number | undefined =>
    linkedSince(known, known.linksBetween(a | 0, b | 0), time);
  const upstream = hops[hops.indexOf(suspect >>> 0) - 1] ?? 0;
  const isChance = [suspect, beyond || owner].some((asn) => survey.neighbourCount(asn) > EVERYBODYS_NEIGHBOUR);
  const shared = isChance ? 0 : survey.smallestShared(suspect, beyond || owner);
  const links = hops.slice(1).map((sender, at) => [hops[at], sender]);
  const sizeOf = (asn: number): number | null => (survey.neighbourCount(asn) === 0 ? null : survey.size(asn));
  const partnersSince = survey.arePartners(suspect, owner) ? 0 : undefined;
  return {
    new_links: JSON.stringify(links.filter(([a, b]) => since(a, b, start - STILL_NEW) === undefined)),
    is_neighbour: Number(beyond !== owner && since(suspect, owner, start) !== undefined),
    shares_upstream: Number(since(upstream, owner, start) !== undefined),
    pair_since: (kind === 'forged_path' ? since(suspect, beyond, start - STILL_NEW) : partnersSince) ?? null,
    is_new_as: Number(survey.neighbourCount(suspect) === 0),
    suspect_neighbours: known.degree(suspect),
    suspect_size: survey.size(suspect),
    upstream_size: sizeOf(upstream | 0),
    beyond_size: sizeOf(beyond),
    shared_asn:
      shared !== 0 && shared !== owner && survey.neighbourCount(shared) <= SMALL_NEIGHBOUR ? shared >>> 0 : null,
  };
}

export function newSighting(scene: Scene, change: RouteChange, suspicion: Suspicion): Sighting {
  const { known, prefixes } = scene;
  const { kind, suspect, beyond, origin, ownerFact, hops, start } = suspicion;
  const { prefix, family, time } = change;
  const owner = known.origins.origin(ownerFact);
  const ownerPrefix = known.owners.key(ownerFact, 0);
  const isSamePrefix = ownerPrefix === prefix;
  // The map has counted this change already.
  const routes =
    known.owners.routes(ownerFact) + (isSamePrefix ? Number(change.oldOrigin === owner) - Number(origin === owner) : 0);
  const missing = isSamePrefix ? suspicion.missing : 0;
  const fixed: Fixed = {
    kind,
    suspect_asn: suspect >>> 0,
    start,
    prefix: prefixes.text(prefix),
    as_path: hops.join(' '),
    audience: audienceOf(scene, family),
    hides_origin: Number(change.path.hidesOrigin),
    earlier_findings: suspicion.earlierFindings,
    owner_asn: owner >>> 0 || null,
    owner_prefix: owner === 0 ? null : prefixes.text(ownerPrefix),
    owner_since: owner === 0 ? null : ownerSince(known, ownerFact),
    owner_prefixes: known.origins.prefixCount(owner, family),
    owner_routes: routes + missing,
    similar_prefix: kind === 'hijack' ? similarPrefix(scene, prefix, suspect, time) : null,
    ...tieColumns(scene, suspicion, time),
  };
  return {
    ...{ fixed, kind, suspect, beyond, origin, prefix, start, end: null, breaks: 0, secondsAway: 0 },
    ...{ peers: [], carriers: [], surePeers: 0, peersViaOwner: 0, peersViaSuspect: 0, prependedPeers: 0 },
    ...{ owner, ownerPrefix, ownerFewest: routes, ownerWithdrawals: missing, ownerWentLater: false, answeredAt: null },
    ownerLeft: owner !== 0 && hasBeenAway(scene, ownerFact, LEFT_BEFORE, time),
  };
}

/** An owner of an earlier map may only have been quiet, unless a table shows that it is gone. */
export function hasBeenAway({ known, prefixes }: Scene, fact: number, seconds: number, now: number): boolean {
  const { owners } = known;
  const isKnown = owners.firstSeen(fact) !== 0 || known.tablesAt[prefixes.family(owners.key(fact, 0))] !== 0;
  return isKnown && owners.absence(fact, now) >= seconds;
}

/** The owner's routes now. In a forged path, they are those that do not take the new link. */
function ownerRoutes({ owners, origins }: KnownMap, one: Sighting): number {
  const routes = owners.routes(origins.find(one.ownerPrefix, one.owner));
  return one.beyond !== 0 && one.ownerPrefix === one.prefix ? Math.max(routes - one.carriers.length, 0) : routes;
}

/** The origin of the first path is the member of an AS_SET, and both paths come from the AS that made the set. */
export const isSameAggregator = (before: Path, path: Path): boolean =>
  before.hidesOrigin && before.hop(before.length - 1) === path.hop(path.length - 1);

/** Notes that the change's peer carries the sighting's route. */
function addCarrier(sighting: Sighting, { peer, path, before, isNews, time }: RouteChange): void {
  const { kind, suspect, beyond, owner } = sighting;
  if (sighting.end !== null && time - sighting.end >= HELD) sighting.breaks++;
  sighting.secondsAway += time - (sighting.end ?? time);
  sighting.end = null;
  if (!addOnce(sighting.carriers, peer) || !addOnce(sighting.peers, peer)) return;
  if (isNews) sighting.surePeers++;
  if (before.placeOf(suspect) >= 0) sighting.peersViaSuspect++;
  if (path.prepends(beyond || suspect) && !before.prepends(beyond || suspect)) sighting.prependedPeers++;
  const ownerAt = path.placeOf(owner);
  const isViaOwner =
    (ownerAt >= 0 && ownerAt <= path.placeOf(suspect)) || (before.origin === owner && isSameAggregator(before, path));
  if (kind === 'hijack' && isViaOwner) sighting.peersViaOwner++;
}

/** Takes a change of the sighting's prefix, and tells whether it was of any concern. */
export function follow(known: KnownMap, sighting: Sighting, change: RouteChange): boolean {
  const { origin, suspect, beyond, carriers, owner } = sighting;
  const { peer, time } = change;
  if (change.origin === origin && (beyond === 0 || change.path.crosses(suspect, beyond))) addCarrier(sighting, change);
  else if (change.oldOrigin === origin && (beyond === 0 || carriers.includes(peer))) {
    removeFrom(carriers, peer);
    // With ADD-PATH, a peer may have another route from the same origin. Those that a starting table had may stay.
    const fact = known.origins.find(sighting.prefix, origin);
    const isGone =
      beyond === 0 && !known.owners.isInTable(fact) ? known.owners.routes(fact) === 0 : carriers.length === 0;
    if (isGone) sighting.end ??= time;
  } else if (change.oldOrigin !== owner && change.origin !== owner) return false;
  else if (change.origin === 0 && !change.isDropped && time - sighting.start <= ONSET) sighting.ownerWithdrawals++;
  const routes = ownerRoutes(known, sighting);
  if (sighting.end !== null || routes >= sighting.ownerFewest) return true;
  // A false route wins what it can within minutes.
  sighting.ownerWentLater = routes === 0 && time - sighting.start >= HELD;
  sighting.ownerFewest = routes;
  return true;
}

function changingColumns(scene: Scene, one: Sighting, routesBefore: number | null, now: number) {
  const ifKnown = (value: number): number | null => (routesBefore === null ? null : value);
  return {
    end: one.end,
    seen_until: one.end ?? now,
    ...peerColumns(scene, one.peers),
    sure_peers: one.surePeers,
    peers_via_owner: one.peersViaOwner,
    prepended_peers: ifKnown(one.prependedPeers),
    answered_at: one.answeredAt,
    owner_left: Number(one.ownerLeft),
    owner_fewest: ifKnown(one.ownerFewest),
    owner_withdrawals: ifKnown(one.ownerWithdrawals),
    owner_went_later: ifKnown(Number(one.ownerWentLater)),
    peers_via_suspect: ifKnown(one.peersViaSuspect),
    breaks: ifKnown(one.breaks),
    seconds_away: ifKnown(one.secondsAway),
    owner_is_up: ifKnown(Number(ownerRoutes(scene.known, one) > UP_SHARE * Number(routesBefore))),
  };
}

export const sightingRow = (scene: Scene, one: Sighting, episode: number, now: number): SuspectRouteRow => ({
  ...one.fixed,
  episode,
  ...changingColumns(scene, one, one.fixed.owner_routes, now),
});
