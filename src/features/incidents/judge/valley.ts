/** Whether an AS passed routes from a provider or peer to another provider or peer. */
import { sum } from '../../../base/grouping.js';
import { ROUTE_SERVERS } from '../../map/relationships/graph.js';
import type { Relationship } from '../../map/relationships/words.js';
import { COLLECTOR, type Source } from '../findings.js';
import { isFarLarger, SURGE_ORIGINS } from '../measures.js';
import { pointsOf, type Reasons, reason } from '../reasons.js';
import { type Court, most } from './court.js';
import { type LinkCase, steepness } from './link-case.js';

/** A receiver with this many times the sender's neighbours is taken as its provider or as a far larger peer. */
const UPHILL_RATIO = 10;
/** A source with under this part of the largest one's routes does not decide the verdict. */
const FAIR_PART = 2;

/** What a neighbour is to the sender. Where nothing says so, it is `larger` or `smaller` if it is far so. */
type Role = Relationship | 'larger' | 'smaller' | 'sibling';

interface Side {
  asn: number;
  role: Role;
  isFarLarger: boolean;
}

function sideOf(
  sender: number,
  senderSize: number,
  [asn, inMap, size]: [number, Relationship | null, number],
  { side }: Court,
): Side {
  const { relations, rpki, organisations } = side;
  const [own, theirs] = [
    Math.max(senderSize, relations?.customerCount(sender) ?? 0),
    Math.max(size, relations?.customerCount(asn) ?? 0),
  ];
  const isLarger = isFarLarger(theirs, own) || isFarLarger(size, senderSize);
  const inferred = inMap === 'unknown' ? null : inMap;
  const inFile = inferred !== null && side.isFarOff('relationships') ? undefined : relations?.between(asn, sender);
  // Paths that show a provider at work outweigh a file that knows only of peering.
  let role: Role = (inFile === 'peer' && inferred === 'provider' ? inferred : (inFile ?? inferred)) ?? 'unknown';
  if (ROUTE_SERVERS.has(asn)) role = 'peer';
  if (role === 'unknown') role = isFarLarger(theirs, own) ? 'larger' : isFarLarger(own, theirs) ? 'smaller' : role;
  if (rpki?.hasProvider(sender, asn)) role = 'provider';
  if (rpki?.hasProvider(asn, sender)) role = 'customer';
  return { asn, role: organisations?.areSiblings(sender, asn) ? 'sibling' : role, isFarLarger: isLarger };
}

const isUp = ({ role }: Side): boolean => role === 'provider' || role === 'larger';
const isAbove = (side: Side): boolean => isUp(side) || side.role === 'peer';
const named = ({ asn, role }: Side, { as }: Court): string =>
  `${role === 'larger' ? 'the far larger' : `its ${role}`} ${as(asn)}`;

function shapeReasons(one: LinkCase, to: Side, from: Side, court: Court): Reasons {
  const { sender, lead } = one;
  const { as, side } = court;
  const passed = `${as(sender)} passed routes from ${named(from, court)} to ${named(to, court)}`;
  if (from.role === 'customer') return [reason('own_customers', `It learned them from its customer ${as(from.asn)}.`)];
  if (from.role === 'sibling')
    return [reason('same_organisation', `${as(sender)} and ${as(from.asn)} belong to one organisation.`)];
  if (to.role === 'provider' && from.role === 'provider') return [reason('valley', `${passed}.`)];
  if (isUp(to) && isUp(from)) return [reason('likely_valley', `${passed}.`)];
  if (isAbove(to) && isAbove(from))
    return [
      reason('peer_valley', `${passed}.`),
      to.isFarLarger &&
        reason(
          'small_sender',
          `${as(sender)} is far smaller than ${from.isFarLarger ? 'both' : as(to.asn)}.`,
          from.isFarLarger,
        ),
    ];
  const cone = side.relations?.customerCount(sender) === undefined ? undefined : side.relations.customerCone(sender);
  const outside = cone && lead.originList().filter((origin) => !cone.has(origin)).length;
  if (outside !== undefined && 2 * outside <= lead.origins && lead.origins >= SURGE_ORIGINS)
    return [reason('own_customers', `Most of the origins are customers of ${as(sender)}, or their customers.`)];
  const isSteep = steepness(one) >= UPHILL_RATIO;
  return [
    lead.origins >= SURGE_ORIGINS &&
      (isUp(to) || isSteep) &&
      reason('uphill', `${as(sender)} passed them to ${named(isUp(to) ? to : { ...to, role: 'larger' }, court)}.`),
    outside !== undefined &&
      2 * outside > lead.origins &&
      isAbove(to) &&
      from.role !== 'smaller' &&
      reason(
        'outside_cone',
        `By the side data, most of the origins are not customers of ${as(sender)}, or their customers.`,
      ),
  ];
}

/** Routes may go to a sibling, but not on to the sibling's own providers and peers. */
function leavesUphill({ receiver, sources }: LinkCase, { side }: Court): boolean {
  const hops = sources[0]?.[2].split(' ').map(Number) ?? [];
  const next = hops.slice(0, hops.indexOf(receiver)).findLast((asn) => !side.organisations?.areSiblings(asn, receiver));
  const role = next === undefined ? undefined : side.relations?.between(next, hops[hops.indexOf(next) + 1]);
  return role === 'provider' || role === 'peer';
}

/** The reasons of the source whose routes look worst, among those that brought a fair part of them. */
export function valleyReasons(one: LinkCase, court: Court): { reasons: Reasons; source: Source | undefined } {
  const { rows, lead, receiver, sender, sources } = one;
  const { as, side } = court;
  if (receiver === COLLECTOR)
    return {
      source: sources[0],
      reasons: [
        reason('full_table', `The peer ${as(sender)} suddenly sent many times the routes that it had sent before.`),
      ],
    };
  const size = most(rows, (row) => row.sender_size ?? 0);
  const to = sideOf(sender, size, [receiver, lead.receiver_is, most(rows, (row) => row.receiver_size ?? 0)], court);
  if (to.role === 'customer')
    return {
      source: sources[0],
      reasons: [reason('from_provider', `${as(sender)} is a provider of ${as(receiver)}, and may pass it any route.`)],
    };
  if (to.role === 'sibling' && leavesUphill(one, court))
    to.role = lead.receiver_is === 'provider' ? 'provider' : 'peer';
  if (to.role === 'sibling')
    return {
      source: sources[0],
      reasons: [reason('same_organisation', `${as(sender)} and ${as(receiver)} belong to one organisation.`)],
    };
  const hasOtc = 2 * sum(rows, (row) => row.otc_routes ?? 0) > sum(rows, (row) => row.routes);
  const fair = sources.filter(([, routes]) => FAIR_PART * routes >= sources[0][1]);
  const judged = (fair.length > 0 ? fair : [undefined]).map((source) => {
    const [asn = COLLECTOR, , , is = null, ownSize = 0] = source ?? [];
    const from = sideOf(sender, size, [asn, is, ownSize], court);
    const isMarked = hasOtc && isAbove(to);
    const isDenied = side.rpki?.hasProvider(asn, sender) === false && side.rpki.hasProvider(receiver, sender) === false;
    const reasons = [
      ...shapeReasons(one, to, isMarked && !isAbove(from) ? { ...from, role: 'peer' } : from, court),
      isMarked && reason('otc', `${as(asn)} had marked the routes as only for customers (RFC 9234).`),
      (isDenied ||
        (side.rpki?.hasProvider(sender, asn) === true && side.rpki.hasProvider(sender, receiver) === true)) &&
        reason('aspa_invalid', `By the ASPAs, ${as(sender)} is a provider of neither ${as(asn)} nor ${as(receiver)}.`),
    ];
    return { source, reasons };
  });
  return judged.reduce((best, next) => (pointsOf(next.reasons) > pointsOf(best.reasons) ? next : best));
}
