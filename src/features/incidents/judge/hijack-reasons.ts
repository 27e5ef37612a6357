/** Why one prefix from a new origin does or does not look like a hijack. */

import { sum } from '../../../base/grouping.js';
import { DAY, HOUR } from '../../../base/time.js';
import { AS_TRANS, parsePrefix } from '../../../formats/bgp/address.js';
import { lengthOf, stamp } from '../../../output/words.js';
import { isInvalid } from '../../../sources/rpki/set.js';
import { type Court, isWide, least } from './court.js';
import { answerTime, courseReasons, isPrivate, ownerAge, type Reasons, type RouteCase } from './route-case.js';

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
      points: ownerAge(lead) < HOUR ? 15 : 35,
      text: `${as(owner)} answered with a more-specific of its own at ${stamp(answered)}.`,
    },
    2 * sum(ofOwner, (row) => row.peers_via_owner) > sum(ofOwner, (row) => JSON.parse(row.peer_asns).length) && {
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
      isWide(reach, court) &&
      lead.owner_prefix === lead.prefix && {
        name: 'contested',
        points: 5,
        text: `${as(owner)} was announcing the same prefix, and lost many peers to it.`,
      },
    hasLeft && {
      name: 'owner_left',
      points: -25,
      text: `${as(owner)} no longer announced it, as when a prefix moves.`,
    },
  ];
}

function registryReasons({ lead }: RouteCase, { side, as }: Court): Reasons {
  const { prefix, suspect_asn: origin } = lead;
  const validity = side.rpki?.originState(parsePrefix(prefix), origin);
  // Route objects are often stale or forged, so they count only where RPKI says nothing.
  const inIrr = (validity ?? 'not_found') === 'not_found' ? side.irr?.state(parsePrefix(prefix), origin) : undefined;
  // Anyone can put a valid origin at the end of a path, but must then show a link to it.
  const mayBeForged = lead.new_links.includes(`,${origin}]`) && !lead.is_new_as;
  return [
    isInvalid(validity) && { name: 'rpki_invalid', points: 20, text: 'The route is RPKI-invalid.' },
    validity === 'valid' && {
      name: 'rpki_valid',
      points: mayBeForged ? -10 : -40,
      text: `A ROA allows ${as(origin)} to announce it${mayBeForged ? ', but the link to that AS is new' : ''}.`,
    },
    inIrr === 'conflict' && {
      name: 'irr_conflict',
      points: 5,
      text: 'The IRR has the prefix only with other origins.',
    },
    inIrr === 'match' &&
      !mayBeForged && { name: 'irr_match', points: -10, text: `The IRR has a route object for it with ${as(origin)}.` },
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
    ...registryReasons(one, court),
  ];
}
