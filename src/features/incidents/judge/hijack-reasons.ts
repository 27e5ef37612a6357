/** Why one prefix from a new origin does or does not look like a hijack. */
import { sum } from '../../../base/grouping.js';
import { HOUR } from '../../../base/time.js';
import { AS_TRANS, parsePrefix } from '../../../formats/bgp/address.js';
import { stamp } from '../../../output/words.js';
import { isInvalid } from '../../../sources/rpki/set.js';
import { IN_EARLIER_MAP, IN_TABLE } from '../findings.js';
import { HELD, SETTLED } from '../measures.js';
import { mayBeCount } from '../path-ends.js';
import { has, type Reason, type Reasons, reason } from '../reasons.js';
import type { Blame } from './blame.js';
import { type Court, least, ofPart } from './court.js';
import { beaconReason, scrubberReason } from './known-networks.js';
import {
  answerOf,
  answerTime,
  atMostPeers,
  courseReasons,
  isNewLink,
  oldRouteReasons,
  ownerAge,
  type RouteCase,
} from './route-case.js';

/** Short numbers are too often alike by chance. */
const SHORTEST_MISTYPED = 4;

/** One digit is wrong, missing or extra, or two have changed places. */
function isMistyped(a: number, b: number): boolean {
  const [long, short] = [String(a), String(b)].sort((one, other) => other.length - one.length);
  const at = [...long].findIndex((digit, i) => digit !== short[i]);
  if (at < 0 || short.length < SHORTEST_MISTYPED) return false;
  const isSwap = long[at] === short[at + 1] && long[at + 1] === short[at] && long.slice(at + 2) === short.slice(at + 2);
  return isSwap || long.slice(at + 1) === short.slice(long.length > short.length ? at : at + 1);
}

function typingReason({ rows, hops }: RouteCase, asn: number, owner: number, { as }: Court): Reason | false {
  const similar = rows.find((row) => row.similar_prefix !== null)?.similar_prefix;
  if (isMistyped(asn, owner) && asn === hops.at(-1))
    return reason('typing_mistake', `It looks like a typing mistake: ${asn} for ${owner}.`, true);
  return (
    similar !== undefined &&
    reason('typing_mistake', `It looks like a typing mistake: ${as(asn)} usually announces ${similar}.`)
  );
}

function tieReasons({ ofOwner, lead }: RouteCase, asn: number, owner: number, { side, as }: Court): Reasons {
  const isSamePrefix = lead.owner_prefix === lead.prefix;
  const [they, them] = [as(asn), as(owner)];
  const isNeighbour = ofOwner.some((row) => row.is_neighbour) || side.relations?.between(asn, owner) !== undefined;
  // An earlier release noted any sight of the two, a hijack too.
  const isPair = least(ofOwner, (row) => row.pair_since ?? Number.POSITIVE_INFINITY) === IN_TABLE;
  const shared = ofOwner.find((row) => row.shared_asn !== null)?.shared_asn;
  const [from, to] = [asn, owner].map((one) => side.country(one));
  return [
    side.organisations?.areSiblings(asn, owner) === true &&
      reason('same_organisation', `${they} and ${them} belong to one organisation.`),
    isPair && reason('usual_pair', `${they} and ${them} share other address space.`),
    isNeighbour &&
      !(isSamePrefix && isMistyped(asn, owner)) &&
      reason('neighbours', `${they} is a neighbour of ${them}.`),
    !isNeighbour &&
      (shared
        ? reason('shared_neighbour', `${they} and ${them} are both neighbours of the small ${as(shared)}.`)
        : 2 * sum(ofOwner, (row) => row.shares_upstream) > ofOwner.length &&
          reason('shared_upstream', `It came through a neighbour of ${them}.`)),
    atMostPeers(ofOwner, 'prepended_peers') &&
      reason('prepended', `${they} prepended itself for ${lead.prefix}, as a backup does.`),
    from !== undefined &&
      to !== undefined &&
      from !== to &&
      reason('other_country', `${they} is registered in ${from}, and ${them} in ${to}.`),
  ];
}

function ageReason({ lead }: RouteCase, owner: number, court: Court): Reason {
  const { as } = court;
  const { owner_since: since, owner_prefix: prefix } = lead;
  if (lead.isOwnerListed) return reason('settled_owner', `The network file gives ${prefix} to ${as(owner)}.`, true);
  if (since === IN_TABLE)
    return reason('settled_owner', `${as(owner)} was the origin of ${prefix} in the starting table.`, true);
  if (since === IN_EARLIER_MAP)
    return reason('settled_owner', `${as(owner)} was the origin of ${prefix} in an earlier map.`);
  if (ownerAge(lead) >= SETTLED)
    return reason('settled_owner', `${as(owner)} had first announced ${prefix} over a day before.`);
  const seen = `${as(owner)} was first seen with ${prefix} at ${stamp(Number(since))}, less than a day earlier`;
  return reason('unsure_owner', ofPart(lead, [lead], court, `${seen}, so either may own it.`));
}

/** The causes that the end of the path shows. */
function pathReason({ lead, hops, ofOwner }: RouteCase, asn: number, owner: number, { as }: Court): Reason | false {
  const last = hops[hops.length - 1];
  const isTied = asn === owner || ofOwner.some((row) => row.is_neighbour || row.peers_via_owner > 0);
  if (lead.hides_origin && isTied)
    return reason('aggregation', `${as(asn)} announces an aggregate, whose AS_SET has changed.`);
  if (mayBeCount(last) && last !== asn && (isTied || mayBeCount(owner)))
    return reason('prepending_mistake', `${as(asn)} seems to have written a count of prepends, ${last}, as an AS.`);
  if (mayBeCount(owner) && isTied)
    return reason('prepending_mistake', `${as(asn)} seems to have written a count of prepends, ${owner}, as an AS.`);
  if (asn === AS_TRANS || owner === AS_TRANS)
    return reason('reserved_origin', 'AS23456 stands in for a four-byte AS, which may be the same one.');
  return (
    atMostPeers(ofOwner, 'peers_via_owner') &&
    reason('through_owner', `Most paths run through ${as(owner)}, as they do for its customers.`)
  );
}

function standingReason({ rows, lead }: RouteCase, asn: number, { as }: Court): Reason | false {
  if (!rows.some((row) => row.wasUsual) || rows.some((row) => row.earlier_findings)) return false;
  if (ownerAge(lead) < SETTLED && !lead.wasOwnerUsual)
    return reason('owner_returning', `${as(asn)} had been the origin of ${lead.prefix} before.`);
  return reason('standing', `Both ASes had been origins of ${lead.prefix} or the prefix around it before.`);
}

function ownerReasons(
  one: RouteCase,
  { asn, upstream, suspect }: Blame,
  owner: number,
  isMass: boolean,
  court: Court,
): Reasons {
  const { lead } = one;
  const { as } = court;
  const answered = answerTime(one);
  const what = lead.owner_prefix === lead.prefix ? 'a prefix' : 'a more-specific of a prefix';
  const link = upstream !== undefined && `the small ${as(upstream)} does not usually carry its routes`;
  return [
    reason('new_origin', `${as(asn)} is a new origin for ${what} of ${as(owner)}.`),
    ageReason(one, owner, court),
    answered !== undefined &&
      reason(
        'owner_answered',
        `${as(owner)} answered at ${stamp(answered)} with ${answerOf(one)}.`,
        ownerAge(lead) >= HOUR,
      ),
    link !== false &&
      suspect === null &&
      reason('either_end', `${as(asn)} is a known AS, but ${link}, so either may be at fault.`),
    ...(suspect === upstream
      ? [reason('forged_origin', `${as(asn)} is tied to ${as(owner)}, but ${link}.`)]
      : [
          pathReason(one, asn, owner, court),
          ...tieReasons(one, asn, owner, court),
          !isMass && typingReason(one, asn, owner, court),
        ]),
    standingReason(one, asn, court),
    ...oldRouteReasons(
      one,
      `The route of ${as(owner)} to ${lead.owner_prefix}`,
      court,
      !isMass && !isMistyped(asn, owner),
    ),
  ];
}

/** A path that ends in an AS_SET has no origin for RPKI (RFC 6811). */
export const validityOf = ({ lead, hops }: RouteCase, { side }: Court) =>
  side.rpki?.originState(parsePrefix(lead.prefix), lead.hides_origin ? null : (hops.at(-1) ?? lead.suspect_asn));

function registryReasons(one: RouteCase, { asn, suspect }: Blame, court: Court): Reasons {
  const { lead, hops } = one;
  const { side, as } = court;
  const validity = validityOf(one, court);
  // Route objects are often stale or forged, so they count only where RPKI says nothing.
  const inIrr = (validity ?? 'not_found') === 'not_found' ? side.irr?.state(parsePrefix(lead.prefix), asn) : undefined;
  // Anyone can put a valid origin at the end of a path, but must then show a link to it.
  const mayBeForged = suspect !== asn || (isNewLink(lead, hops[hops.length - 2], asn) && !lead.is_new_as);
  return [
    isInvalid(validity) && reason('rpki_invalid', 'The route is RPKI-invalid.'),
    validity === 'valid' &&
      reason(
        'rpki_valid',
        `A ROA allows ${as(asn)} to announce it${mayBeForged ? ', but the link to that AS is new' : ''}.`,
        mayBeForged,
      ),
    inIrr === 'conflict' && reason('irr_conflict', 'The IRR has the prefix only with other origins.'),
    inIrr === 'match' && !mayBeForged && reason('irr_match', `The IRR has a route object for it with ${as(asn)}.`),
  ];
}

/** `isMass` says that the suspect took prefixes of several strangers, which no backup and no slip of a finger does. */
export function hijackReasons(one: RouteCase, blame: Blame, isMass: boolean, court: Court): Reasons {
  const { lead, start, end } = one;
  const { owner_asn: owner } = lead;
  const registry = registryReasons(one, blame, court);
  const listed = [...one.hops.slice(-1), blame.asn].find((asn) => court.side.owners.has(lead.prefix, asn));
  return [
    listed !== undefined &&
      reason('listed_owner', `The network file lets ${court.as(listed)} announce ${lead.prefix}.`),
    ...(owner === null
      ? [
          reason('unused_space', 'No route had covered the prefix since the starting table.'),
          standingReason(one, blame.asn, court),
        ]
      : ownerReasons(one, blame, owner, isMass, court)),
    beaconReason(blame.asn, court) || beaconReason(owner, court),
    !has(registry, 'rpki_invalid') && scrubberReason(blame.upstream ?? blame.asn, court),
    ...courseReasons(one, end !== null && end - start < HELD && lead.owner_prefix === lead.prefix),
    ...registry,
  ];
}
