/** Why one prefix over a new link does or does not look like a forged path. */
import { AS_TRANS, isPrivate } from '../../../formats/bgp/address.js';
import { AS_SEQUENCE } from '../../../formats/bgp/as-path.js';
import { stamp } from '../../../output/words.js';
import { isInvalid } from '../../../sources/rpki/set.js';
import { verifyPath } from '../../rpki/aspa.js';
import { IN_EARLIER_MAP, IN_TABLE } from '../findings.js';
import { HELD, SEVERAL } from '../measures.js';
import { has, type Reason, type Reasons, reason } from '../reasons.js';
import { type Blame, isPoisoning, isSmall } from './blame.js';
import { type Court, least, most } from './court.js';
import { validityOf } from './hijack-reasons.js';
import { beaconReason, scrubberReason } from './known-networks.js';
import { atMostPeers, courseReasons, oldRouteReasons, type RouteCase } from './route-case.js';

/** A forger may have a few victims at once. */
const MANY_LINKS = 10;

/** How many of the origin's prefixes crossed the new link, and how many origins did. */
export interface Gains {
  prefixes: number;
  origins: number;
  /** How many new links the suspect had in all. */
  links: number;
}

export const beyondOf = ({ hops, lead }: RouteCase): number => hops[hops.lastIndexOf(lead.suspect_asn) + 1];

/** What says that the link is real. */
function linkReason(one: RouteCase, asn: number, { side, as }: Court): Reason | false {
  const { rows, hops, lead } = one;
  const [beyond, origin] = [beyondOf(one), hops[hops.length - 1]];
  const link = `${as(asn)} and ${as(beyond)}`;
  const isSibling = [beyond, origin].some((other) => side.organisations?.areSiblings(asn, other));
  if (side.relations?.between(asn, beyond) !== undefined || side.rpki?.hasProvider(beyond, asn) || isSibling)
    return reason(
      'known_link',
      `The side data knows of a tie between ${isSibling && beyond !== origin ? `${as(asn)} and an AS behind it` : link}.`,
    );
  if ([asn, beyond].some((end) => end === AS_TRANS || (isPrivate(end) && !isPrivate(origin))))
    return reason('reserved_as', 'One end of the link is a private AS or AS23456.');
  if (rows.some((row) => row.earlier_findings)) return false;
  if (rows.some((row) => row.wasUsual))
    return reason('standing', `Another collector or shard had a link between ${link} before.`);
  // In an earlier release, this column was about address space.
  const since = least(rows, (row) => row.pair_since ?? Number.POSITIVE_INFINITY);
  return (
    lead.audience !== null &&
    Number.isFinite(since) &&
    reason(
      'seen_before',
      `A link between ${link} had been seen before${since > IN_EARLIER_MAP ? `, at ${stamp(since)}` : ''}.`,
    )
  );
}

function sizeReason(one: RouteCase, asn: number, court: Court): Reason | false {
  const { rows, lead, end } = one;
  const { as, side } = court;
  const beyond = beyondOf(one);
  const known = rows.filter((row) => !row.is_new_as);
  const size = known.length === 0 ? null : most(known, (row) => row.suspect_size ?? row.suspect_neighbours);
  if (isSmall(asn, size, court))
    return reason('small_suspect', `${as(asn)} gives transit to too few to be a likely provider.`);
  const isLarger =
    size === null
      ? Number(side.relations?.customerCount(beyond)) > Number(side.relations?.customerCount(asn))
      : most(rows, (row) => row.beyond_size ?? 0) > size;
  if (isLarger)
    return reason('larger_beyond', `${as(beyond)} is larger than ${as(asn)}, and so no likely customer of it.`);
  // A customer's backup link carries its usual prefixes, and a new customer's prefix stays.
  const isLikeCustomer = lead.owner_prefix === lead.prefix || end === null;
  return (
    isLikeCustomer && reason('likely_provider', `${as(asn)} gives transit to many, and may have gained a customer.`)
  );
}

function plausibilityReasons(one: RouteCase, { asn, suspect }: Blame, gains: Gains, court: Court): Reasons {
  const { rows, lead, hops } = one;
  const { as } = court;
  const [beyond, origin] = [beyondOf(one), hops[hops.length - 1]];
  const shared = rows.find((row) => row.shared_asn !== null)?.shared_asn;
  return [
    sizeReason(one, asn, court),
    suspect === null &&
      reason('several_new_links', `The links before ${as(asn)} are new too, so the fault may be at any of them.`),
    gains.prefixes >= SEVERAL &&
      2 * gains.prefixes > lead.owner_prefixes &&
      reason('whole_origin', `Most prefixes of ${as(origin)} took the link, as they do with a new provider.`),
    (gains.origins >= SEVERAL || gains.links >= MANY_LINKS) &&
      reason('many_origins', `${as(asn)} gained the routes of several origins, as a provider does.`),
    rows.some((row) => row.is_neighbour) && reason('neighbours', `${as(asn)} is a neighbour of ${as(origin)}.`),
    !!shared &&
      reason('shared_neighbour', `${as(asn)} and ${as(beyond)} are both neighbours of the small ${as(shared)}.`),
    lead.owner_prefix === lead.prefix &&
      atMostPeers(rows, 'prepended_peers') &&
      reason('prepended', `${as(beyond)} was prepended for ${lead.prefix}, as on a backup link.`),
  ];
}

export function forgedPathReasons(one: RouteCase, blame: Blame, gains: Gains, court: Court): Reasons {
  const { asn } = blame;
  const { lead, hops, start, seenUntil } = one;
  const { side, as } = court;
  const [beyond, origin] = [beyondOf(one), hops[hops.length - 1]];
  const newLink = reason('new_link', `The link from ${as(asn)} to ${as(beyond)} is not a usual one.`);
  if (isPoisoning(blame))
    return [
      newLink,
      reason(
        'poisoning',
        `${as(origin)} seems to have put ${as(asn)} into its own path, to keep the route from that AS.`,
      ),
    ];
  const isMoreSpecific = lead.owner_prefix !== lead.prefix;
  const plausibility = plausibilityReasons(one, blame, gains, court);
  // A link that the ASPA does not name may be a peering. Its routes then go only to customers, of which a small AS has few.
  const aspa = side.rpki && verifyPath([{ type: AS_SEQUENCE, asns: hops }], 'downstream', side.rpki).state;
  const isNoPeering = aspa === 'invalid' || (aspa === 'unknown' && has(plausibility, 'small_suspect'));
  const isDenied = isNoPeering && side.rpki?.hasProvider(beyond, asn) === false;
  return [
    newLink,
    isMoreSpecific && reason('new_more_specific', `${lead.prefix} is a new more-specific of ${lead.owner_prefix}.`),
    lead.owner_since !== IN_TABLE && reason('no_table', 'Without a RIB dump, many real links are unseen.'),
    ...plausibility,
    linkReason(one, asn, court),
    beaconReason(origin, court),
    scrubberReason(asn, court),
    ...oldRouteReasons(one, `The usual path to ${lead.prefix}`, court),
    isDenied && reason('not_in_aspa', `The ASPA of ${as(beyond)} does not name ${as(asn)} as a provider.`),
    isInvalid(validityOf(one, court)) && reason('rpki_invalid', 'The route is RPKI-invalid.'),
    ...courseReasons(one, seenUntil - start < HELD),
  ];
}
