/** Why one prefix from one suspect does or does not look like a hijack or a forged path. */
import { sum } from '../../../base/grouping.js';
import { DAY, HOUR } from '../../../base/time.js';
import { AS_TRANS } from '../../../formats/bgp/address.js';
import { lengthOf, stamp } from '../../../output/words.js';
import type { Found, SuspectRouteRow } from '../findings.js';
import type { Reason } from '../incident.js';
import { type Court, extentOf, isWide, least, type Reach, reachOf, reachReason } from './court.js';

/** One prefix from one suspect, over all collectors. */
export interface RouteCase {
  rows: Found<SuspectRouteRow>[];
  /** The row of the collector that knew the owner best. */
  lead: Found<SuspectRouteRow>;
  reach: Reach;
  start: number;
  end: number | null;
  seenUntil: number;
}

type Reasons = (Reason | false)[];

const ownerAge = ({ start, owner_since }: SuspectRouteRow): number => (owner_since === null ? -1 : start - owner_since);

export function routeCase(rows: Found<SuspectRouteRow>[]): RouteCase {
  const knowsBest = (row: SuspectRouteRow): number => Math.min(ownerAge(row), DAY);
  const lead = rows.reduce((best, row) =>
    (knowsBest(row) - knowsBest(best) || best.start - row.start) > 0 ? row : best,
  );
  return { rows, lead, reach: reachOf(rows), ...extentOf(rows) };
}

/** RFC 6996, and the last number of each range (RFC 7300). */
const isPrivate = (asn: number): boolean => (asn >= 64512 && asn <= 65535) || asn >= 4_200_000_000;

/** Most networks accept nothing longer than a /24, or in IPv6 a /48. */
const isTooLong = (prefix: string): boolean => Number(prefix.split('/')[1]) > (prefix.includes(':') ? 48 : 24);

export const hopsOf = ({ as_path }: SuspectRouteRow): number[] => as_path.split(' ').map(Number);

export function answerTime({ rows }: RouteCase): number | undefined {
  const time = least(rows, ({ answered_at }) => answered_at ?? Number.POSITIVE_INFINITY);
  return Number.isFinite(time) ? time : undefined;
}

function courseReasons(one: RouteCase, court: Court): Reasons {
  const { rows, lead, start, end, seenUntil } = one;
  const isLasting = seenUntil - start > DAY;
  return [
    reachReason(one.reach, court),
    rows.every(({ sure_peers }) => sure_peers === 0) && {
      name: 'may_be_old',
      points: -15,
      text: 'No table shows that these peers lacked the route before.',
    },
    isTooLong(lead.prefix) &&
      !isWide(one.reach, court) && {
        name: 'too_long',
        points: -15,
        text: 'Most networks filter a prefix of this length.',
      },
    end !== null && !isLasting && { name: 'withdrawn', points: 5, text: `It was gone after ${lengthOf(end - start)}.` },
    isLasting && { name: 'lasting', points: -15, text: 'It stayed for more than a day, as planned changes do.' },
  ];
}

function tieReasons({ rows, lead }: RouteCase, owner: number, { side, as }: Court): Reasons {
  const { suspect_asn: suspect } = lead;
  const [they, them] = [as(suspect), as(owner)];
  const ofOwner = rows.filter((row) => row.owner_asn === owner);
  const isNeighbour = ofOwner.some((row) => row.is_neighbour) || side.relations?.between(suspect, owner) !== undefined;
  const pairSince = least(ofOwner, (row) => row.pair_since ?? Number.POSITIVE_INFINITY);
  const [from, to] = [suspect, owner].map((asn) => side.country(asn));
  return [
    side.organisations?.areSiblings(suspect, owner) === true && {
      name: 'same_organisation',
      points: -40,
      text: `${they} and ${them} belong to one organisation.`,
      explains: true,
    },
    pairSince <= lead.start - DAY && {
      name: 'usual_pair',
      points: -30,
      text: `${they} had announced address space of ${them} ${pairSince === 0 ? 'in the starting table' : 'over a day before'}.`,
    },
    pairSince > lead.start - DAY &&
      pairSince < least(rows, (row) => row.episode) && {
        name: 'repeated',
        points: -10,
        text: `${they} had announced address space of ${them} at ${stamp(pairSince)} too.`,
      },
    isNeighbour && { name: 'neighbours', points: -25, text: `${they} is a neighbour of ${them}.` },
    from !== undefined &&
      to !== undefined &&
      from !== to && {
        name: 'other_country',
        points: 5,
        text: `${they} is registered in ${from}, and ${them} in ${to}.`,
      },
  ];
}

function ownerReasons(one: RouteCase, owner: number, court: Court): Reasons {
  const { rows, lead, reach } = one;
  const { as } = court;
  const answered = answerTime(one);
  const ofOwner = rows.filter((row) => row.owner_asn === owner);
  const hasLeft = ofOwner.every((row) => row.owner_left);
  const ties = tieReasons(one, owner, court);
  const isNeighbour = ties.some((reason) => reason && reason.name === 'neighbours');
  const what = lead.owner_prefix === lead.prefix ? 'a prefix' : 'a more-specific of a prefix';
  return [
    { name: 'new_origin', points: 25, text: `${as(lead.suspect_asn)} announced ${what} of ${as(owner)}.` },
    ownerAge(lead) >= DAY && {
      name: 'settled_owner',
      points: lead.owner_since === 0 ? 20 : 10,
      text: `${as(owner)} ${lead.owner_since === 0 ? 'was its origin in the starting table' : 'had been its origin for over a day'}.`,
    },
    ownerAge(lead) < HOUR && {
      name: 'unsure_owner',
      points: 0,
      text: `${as(owner)} was first seen only ${lengthOf(ownerAge(lead))} earlier, so either may be the owner.`,
    },
    answered !== undefined && {
      name: 'owner_answered',
      points: 35,
      text: `${as(owner)} answered with a more-specific of its own at ${stamp(answered)}.`,
    },
    2 * sum(rows, (row) => row.peers_via_owner) > reach.peers && {
      name: 'through_owner',
      points: -40,
      text: `Most paths run through ${as(owner)}, as they do for its customers.`,
      explains: true,
    },
    ...ties,
    !isNeighbour &&
      2 * sum(ofOwner, (row) => row.shares_upstream) > ofOwner.length && {
        name: 'shared_upstream',
        points: -5,
        text: `It came through a neighbour of ${as(owner)}.`,
      },
    !hasLeft &&
      lead.owner_prefix === lead.prefix && {
        name: 'contested',
        points: 5,
        text: `${as(owner)} was announcing the same prefix.`,
      },
    hasLeft && {
      name: 'owner_left',
      points: -25,
      text: `${as(owner)} no longer announced it, as when a prefix moves.`,
    },
  ];
}

function rpkiReasons({ lead }: RouteCase, { side, as }: Court): Reasons {
  const { prefix, suspect_asn: origin } = lead;
  const validity = side.validate?.(prefix, origin);
  // Anyone can put a valid origin at the end of a path, but must then show a link to it.
  const mayBeForged = lead.new_links.includes(`,${origin}]`) && !lead.is_new_as;
  return [
    validity === 'invalid' && { name: 'rpki_invalid', points: 20, text: 'The route is RPKI-invalid.' },
    validity === 'valid' && {
      name: 'rpki_valid',
      points: mayBeForged ? -10 : -40,
      text: `A ROA allows ${as(origin)} to announce it${mayBeForged ? ', but the link to that AS is new' : ''}.`,
    },
  ];
}

export function hijackReasons(one: RouteCase, court: Court): Reasons {
  const { suspect_asn: suspect, owner_asn: owner } = one.lead;
  const hidesOrigin = suspect === AS_TRANS || owner === AS_TRANS;
  return [
    ...(owner === null
      ? [{ name: 'unused_space', points: 20, text: 'No route in the RIB dump covered the prefix.' }]
      : ownerReasons(one, owner, court)),
    (hidesOrigin || (owner !== null && isPrivate(suspect) && !isPrivate(owner))) && {
      name: 'reserved_origin',
      points: -40,
      text: hidesOrigin
        ? 'AS23456 stands in for a four-byte AS, which may be the same one.'
        : 'The origin is a private AS, which its provider should have removed.',
      explains: true,
    },
    ...courseReasons(one, court),
    ...rpkiReasons(one, court),
  ];
}

/** `prefixes` is how many of the origin's prefixes crossed the new link. */
export function forgedPathReasons(one: RouteCase, prefixes: number, court: Court): Reasons {
  const { rows, lead } = one;
  const { side, as } = court;
  const { suspect_asn: suspect } = lead;
  const hops = hopsOf(lead);
  const beyond = hops[hops.lastIndexOf(suspect) + 1];
  const origin = hops[hops.length - 1];
  const providers = side.providers?.get(beyond);
  const isKnown = side.relations?.between(suspect, beyond) !== undefined || providers?.has(suspect) === true;
  const isSibling = [beyond, origin].some((asn) => side.organisations?.areSiblings(suspect, asn));
  return [
    { name: 'new_link', points: 20, text: `The link from ${as(suspect)} to ${as(beyond)} had never been seen.` },
    lead.owner_since !== 0 && {
      name: 'no_table',
      points: -20,
      text: 'Without a RIB dump, many real links are unseen.',
    },
    lead.owner_prefix !== lead.prefix && {
      name: 'new_more_specific',
      points: 20,
      text: `The prefix is a new more-specific of ${lead.owner_prefix}.`,
    },
    prefixes > 1 &&
      2 * prefixes > lead.owner_prefixes && {
        name: 'whole_origin',
        points: -10,
        text: `Most prefixes of ${as(origin)} took the link, as they do with a new provider.`,
      },
    rows.some((row) => row.is_neighbour) && {
      name: 'neighbours',
      points: -25,
      text: `${as(suspect)} is a neighbour of ${as(origin)}.`,
    },
    (isKnown || isSibling) && {
      name: 'known_link',
      points: -40,
      text: `The side data knows of a tie between ${as(suspect)} and ${as(beyond)}.`,
      explains: true,
    },
    [suspect, beyond].some((asn) => asn === AS_TRANS || (isPrivate(asn) && !isPrivate(origin))) && {
      name: 'reserved_as',
      points: -40,
      text: 'One end of the link is a private AS or AS23456.',
      explains: true,
    },
    providers?.has(suspect) === false && {
      name: 'not_in_aspa',
      points: 20,
      text: `The ASPA of ${as(beyond)} does not name ${as(suspect)} as a provider.`,
    },
    side.validate?.(lead.prefix, origin) === 'invalid' && {
      name: 'rpki_invalid',
      points: 20,
      text: 'The route is RPKI-invalid.',
    },
    ...courseReasons(one, court),
  ];
}
