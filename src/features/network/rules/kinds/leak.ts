/** Leaks are judged by the file's roles and by attached relationships. The map's guesses change with time, and accuse nobody here. */
import { counted } from '../../../../output/cells.js';
import { ROUTE_SERVERS } from '../../../map/relationships/graph.js';
import type { Relations } from '../../../side/relations.js';
import type { SideData } from '../../../side/side-data.js';
import type { NamedPrefix } from '../inputs.js';
import type { Path } from '../path.js';
import type { Sign } from '../sign.js';
import type { Space } from '../space.js';

/** Networks that have bought no transit for many years, so that they stand behind nobody's customer. */
const TRANSIT_FREE = new Set([174, 701, 1299, 2914, 3257, 3320, 3356, 6453, 6461, 6762, 7018]);
const ROLE_NAMES = { provider: 'upstream', peer: 'peer', customer: 'customer' };

/** A file that is far from its date would accuse ASes whose business has changed. */
export const trustedRelations = (side: SideData): Relations | undefined =>
  side.isFarOff('relationships') ? undefined : side.relations;

export interface Valley {
  leaker: number;
  /** Words that follow "passes PREFIX". */
  how: string;
  neighbour: number;
  heldBack?: string;
}

const named = (asn: number, { roles }: Space): string => {
  const role = roles.get(asn);
  return role ? `our ${ROLE_NAMES[role]} AS${asn}` : `AS${asn}`;
};

/** Only a customer's routes may go to an upstream or a peer. */
function throughUs({ hops, first, last }: Path, space: Space): Valley | undefined {
  const [receiver, sender] = [hops[first - 1], hops[last + 1]];
  const isAbove = (asn: number): boolean => (space.roles.get(asn) ?? 'customer') !== 'customer';
  if (receiver === sender || !isAbove(receiver) || !isAbove(sender)) return undefined;
  const how = `from ${named(sender, space)} to ${named(receiver, space)}. Only our own and our customers' routes should go there`;
  return { leaker: hops[last], how, neighbour: receiver };
}

const isBig = (asn: number, { roles }: Space): boolean =>
  roles.get(asn) === 'provider' || (TRANSIT_FREE.has(asn) && roles.get(asn) !== 'customer');

function fromCustomer({ hops, last }: Path, space: Space): Valley | undefined {
  const customer = hops[last + 1];
  const outsider = space.roles.get(customer) === 'customer' && hops.slice(last + 2).find((asn) => isBig(asn, space));
  if (!outsider) return undefined;
  const how = `to us, with ${named(outsider, space)} in its path. A customer should send only its own and its customers' routes`;
  return { leaker: customer, how, neighbour: customer };
}

/** What a customer or a peer has from us may only go down from there. */
function beyondNeighbour({ hops, first }: Path, space: Space): Valley | undefined {
  const neighbour = hops[first - 1];
  const role = space.roles.get(neighbour);
  if (!role || role === 'provider' || TRANSIT_FREE.has(neighbour) || ROUTE_SERVERS.has(neighbour)) return undefined;
  const beyond = hops.slice(0, first - 1);
  const big = beyond.findLast((asn) => isBig(asn, space));
  if (big === undefined) return undefined;
  const isSure = role === 'customer' || beyond.some((asn) => TRANSIT_FREE.has(asn));
  return {
    leaker: neighbour,
    how: `on, and it reaches ${named(big, space)}. What a ${role} has from us should go only to its customers`,
    neighbour,
    heldBack: isSure ? undefined : 'Our upstream may be a customer of our peer.',
  };
}

/** An AS between two of its providers, on our route's way out. */
function farAway({ hops, first }: Path, space: Space, relations: Relations | undefined): Valley | undefined {
  for (let at = first - 2; relations && at > 0; at--) {
    const [receiver, leaker, sender] = hops.slice(at - 1, at + 2);
    if (relations.between(sender, leaker) !== 'provider' || relations.between(receiver, leaker) !== 'provider')
      continue;
    const how = `from ${named(sender, space)} to ${named(receiver, space)}. By the attached relationships both are its providers`;
    return { leaker, how, neighbour: hops[first - 1] };
  }
  return undefined;
}

/** For a path that has our AS. */
export function valleyIn(path: Path, space: Space, relations: Relations | undefined): Valley | undefined {
  if (path.last < path.hops.length - 1) return fromCustomer(path, space) ?? throughUs(path, space);
  return beyondNeighbour(path, space) ?? farAway(path, space, relations);
}

export function leak(
  prefix: NamedPrefix,
  path: Path,
  { leaker, how, neighbour, heldBack }: Valley,
  space: Space,
): Sign {
  const who = named(leaker, space);
  return {
    kind: 'leak',
    severity: 'critical',
    cause: String(leaker),
    text: `${who.replace('our', 'Our')} passes ${prefix.text} ${how}. The path is ${path.text}.`,
    over: `no leaked route through ${who} is seen any more`,
    origin: path.origin,
    neighbour,
    heldBack,
  };
}

export function overLimit(customer: number, prefixes: number, limit: number): Sign {
  return {
    kind: 'leak',
    severity: 'critical',
    cause: String(customer),
    text: `Our customer AS${customer} sends ${counted(prefixes, 'prefix', 'prefixes')}. Its limit is ${limit}.`,
    over: `our customer AS${customer} is within its limit of ${limit} again`,
    neighbour: customer,
    prefixes,
  };
}
