/** Leaks are judged by the file's roles and by attached relationships. The map's guesses change with time, and accuse nobody here. */
import { counted } from '../../../../output/cells.js';
import { listOf, sentences } from '../../../../output/words.js';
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
  /** One of these has leaked. The nearest to the origin comes first. */
  suspects: number[];
  /** Its neighbours, or what else tells this leak from another by the same AS. */
  way: string;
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
  return { suspects: [hops[last]], way: `${sender} ${receiver}`, how, neighbour: receiver };
}

const isBig = (asn: number, { roles }: Space): boolean =>
  roles.get(asn) === 'provider' || (TRANSIT_FREE.has(asn) && roles.get(asn) !== 'customer');

const oneOf = (suspects: number[], space: Space): string =>
  `${suspects.length > 1 ? 'one of ' : ''}${listOf(suspects.map((asn) => named(asn, space)))}`;

/** The alert is about the customer, which can stop it, whoever began it. */
function fromCustomer({ hops, last }: Path, space: Space, relations: Relations | undefined): Valley | undefined {
  const customer = hops[last + 1];
  if (space.roles.get(customer) !== 'customer') return undefined;
  const outsider = hops.findIndex((asn, at) => at > last + 1 && isBig(asn, space));
  if (outsider < 0) return undefined;
  const { suspects } = suspectsBetween(hops, outsider - 1, last, relations);
  const blame = suspects[0] === customer ? '' : `. The leak began at ${oneOf(suspects, space)}`;
  const how = `to us, with ${named(hops[outsider], space)} in its path. A customer should send only its own and its customers' routes${blame}`;
  return { suspects: [customer], way: String(hops[last + 2]), how, neighbour: customer };
}

/**
 * The route reached `hops[from]` from a provider or a peer, and yet `hops[to]` got it from below or beside. Any AS from the
 * one up to the other may have leaked it, but for those that the attached relationships clear.
 */
function suspectsBetween(
  hops: number[],
  from: number,
  to: number,
  relations: Relations | undefined,
): Pick<Valley, 'suspects' | 'way'> {
  let [nearest, at] = [from, from];
  for (; at > to + 1; at--) {
    const role = relations?.between(hops[at], hops[at - 1]);
    if (role === 'provider') nearest = at - 1;
    else if (role) break;
  }
  const suspects = hops.slice(at, nearest + 1).reverse();
  return { suspects, way: `${hops[nearest + 1]} ${hops[nearest - 1]}` };
}

/** What a customer or a peer has from us may only go down from there. */
function beyondNeighbour({ hops, first }: Path, space: Space, relations: Relations | undefined): Valley | undefined {
  const neighbour = hops[first - 1];
  const role = space.roles.get(neighbour);
  if (!role || role === 'provider' || TRANSIT_FREE.has(neighbour) || ROUTE_SERVERS.has(neighbour)) return undefined;
  const beyond = hops.slice(0, first - 1);
  const big = beyond.findLast((asn) => isBig(asn, space));
  if (big === undefined) return undefined;
  const isSure = role === 'customer' || beyond.some((asn) => TRANSIT_FREE.has(asn));
  return {
    ...suspectsBetween(hops, first - 1, beyond.lastIndexOf(big), relations),
    how: `on, and it reaches ${named(big, space)}. What ${named(neighbour, space)} has from us should go only to customers`,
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
    return { suspects: [leaker], way: `${sender} ${receiver}`, how, neighbour: hops[first - 1] };
  }
  return undefined;
}

/** For a path that has our AS. */
export function valleyIn(path: Path, space: Space, relations: Relations | undefined): Valley | undefined {
  if (path.last < path.hops.length - 1) return fromCustomer(path, space, relations) ?? throughUs(path, space);
  return farAway(path, space, relations) ?? beyondNeighbour(path, space, relations);
}

/** Any valley that the attached relationships show on our route's way out. It is too weak for an alert, but explains a strange route. */
export function valleyBehind(
  { hops, first }: Path,
  space: Space,
  relations: Relations | undefined,
): Valley | undefined {
  let from: number | undefined;
  for (let at = first; relations && at > 0; at--) {
    const role = relations.between(hops[at], hops[at - 1]);
    if (from !== undefined && role && role !== 'provider') {
      const how = `on, and it reaches ${named(hops[at - 1], space)}. By the attached relationships it should go only to customers`;
      return { ...suspectsBetween(hops, from, at - 1, relations), how, neighbour: hops[first - 1] };
    }
    if (role && role !== 'customer') from = at - 1;
  }
  return undefined;
}

/** `also` is a sentence on what else is wrong with the route. */
export function leak(prefix: NamedPrefix, path: Path, valley: Valley, space: Space, also?: string): Sign {
  const { suspects, way, how, neighbour, heldBack } = valley;
  const who = oneOf(suspects, space);
  return {
    kind: 'leak',
    severity: 'critical',
    cause: String(suspects[0]),
    way,
    suspects,
    text: sentences(`${who.replace(/^o/, 'O')} passes ${prefix.text} ${how}. The path is ${path.text}.`, also),
    over: `no leaked route through ${who} is seen any more`,
    origin: path.origin,
    neighbour,
    heldBack,
  };
}

/** A customer that stands just over its limit must not hide a flood, so each such multiple of the limit is a sign. */
const FLOOD = 10;

export function overLimit(customer: number, prefixes: number, limit: number): Sign[] {
  const signs: Sign[] = [];
  for (let mark = limit; mark < prefixes; mark = FLOOD * Math.max(1, mark))
    signs.push({
      kind: 'leak',
      severity: 'critical',
      cause: String(customer),
      way: `over ${mark}`,
      text: `Our customer AS${customer} sends ${counted(prefixes, 'prefix', 'prefixes')}. Its limit is ${limit}.`,
      over: `our customer AS${customer} is within its limit of ${limit} again`,
      neighbour: customer,
      prefixes,
    });
  return signs;
}
