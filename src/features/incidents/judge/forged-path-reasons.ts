/** Why one prefix over a new link does or does not look like a forged path. */
import { AS_TRANS, parsePrefix } from '../../../formats/bgp/address.js';
import { isInvalid } from '../../../sources/rpki/set.js';
import { type Court, most } from './court.js';
import { courseReasons, hopsOf, isPrivate, type Reasons, type RouteCase } from './route-case.js';

const SEVERAL = 3;
const FEW_NEIGHBOURS = 5;

/** `prefixes` is how many of the origin's prefixes crossed the new link, and `origins` how many origins the suspect gained. */
export function forgedPathReasons(
  one: RouteCase,
  { prefixes, origins }: { prefixes: number; origins: number },
  court: Court,
): Reasons {
  const { rows, lead } = one;
  const { side, as } = court;
  const { suspect_asn: suspect } = lead;
  const hops = hopsOf(lead);
  const beyond = hops[hops.lastIndexOf(suspect) + 1];
  const origin = hops[hops.length - 1];
  const isInAspa = side.rpki?.hasProvider(beyond, suspect);
  const isKnown = side.relations?.between(suspect, beyond) !== undefined || isInAspa === true;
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
    prefixes >= SEVERAL &&
      2 * prefixes > lead.owner_prefixes && {
        name: 'whole_origin',
        points: -10,
        text: `Most prefixes of ${as(origin)} took the link, as they do with a new provider.`,
      },
    most(rows, (row) => row.suspect_neighbours) <= FEW_NEIGHBOURS && {
      name: 'small_suspect',
      points: 10,
      text: `${as(suspect)} has too few neighbours to be a likely provider.`,
    },
    origins >= SEVERAL && {
      name: 'many_origins',
      points: -20,
      text: `${as(suspect)} gained links to several origins, as a provider does.`,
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
    isInAspa === false && {
      name: 'not_in_aspa',
      points: 20,
      text: `The ASPA of ${as(beyond)} does not name ${as(suspect)} as a provider.`,
    },
    isInvalid(side.rpki?.originState(parsePrefix(lead.prefix), origin)) && {
      name: 'rpki_invalid',
      points: 20,
      text: 'The route is RPKI-invalid.',
    },
    ...courseReasons(one, court),
  ];
}
