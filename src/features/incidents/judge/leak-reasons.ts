/** Why a surge on one link does or does not look like a leak. */
import { sum } from '../../../base/grouping.js';
import { HOUR } from '../../../base/time.js';
import { counted, formatCount } from '../../../output/cells.js';
import { lengthOf } from '../../../output/words.js';
import type { Found, SurgeLists, SurgeRow } from '../findings.js';
import type { Reason } from '../incident.js';
import { type Court, extentOf, isNarrow, most, type Reach, reachOf, seenBy } from './court.js';

export type FoundSurge = Found<SurgeRow & SurgeLists>;

/** One link's surge, over all collectors. */
export interface LinkCase {
  rows: FoundSurge[];
  /** The row with the most origins. */
  lead: FoundSurge;
  receiver: number;
  sender: number;
  /** The ASes from which the sender learned most of the routes, each with its routes and a path. */
  sources: [asn: number, routes: number, path: string][];
  reach: Reach;
  start: number;
  end: number | null;
  seenUntil: number;
}

const MANY_ORIGINS = 200;
const VERY_MANY_ORIGINS = 1000;
/** A receiver with this many times the sender's neighbours is taken as its provider or as a far larger peer. */
const UPHILL_RATIO = 10;
const FOREIGN_SHARE = 0.8;
const LASTING = 5 * HOUR;

export function linkCase(rows: FoundSurge[]): LinkCase {
  const lead = rows.reduce((best, row) => (row.origins > best.origins ? row : best));
  const link = { receiver: lead.receiver_asn, sender: lead.sender_asn };
  return { rows, lead, ...link, sources: JSON.parse(lead.top_sources), reach: reachOf(rows), ...extentOf(rows) };
}

/** How many times more neighbours the receiver had than the sender. */
export const steepness = ({ rows }: LinkCase): number =>
  most(rows, (row) => row.receiver_neighbours) /
  Math.max(
    1,
    most(rows, (row) => row.sender_neighbours),
  );

function relationReasons({ lead, receiver, sender, sources }: LinkCase, { side, as }: Court): (Reason | false)[] {
  const { relations, rpki } = side;
  const senderIs = relations?.between(sender, receiver);
  if (senderIs === 'provider' || rpki?.hasProvider(receiver, sender)) {
    const text = `${as(sender)} is a provider of ${as(receiver)}, and may pass it any route.`;
    return [{ name: 'from_provider', points: -40, text, explains: true }];
  }
  if (side.organisations?.areSiblings(sender, receiver)) {
    const text = `${as(sender)} and ${as(receiver)} belong to one organisation.`;
    return [{ name: 'same_organisation', points: -40, text, explains: true }];
  }
  if (rpki?.hasProvider(sender, receiver) && sources.length > 0 && rpki.hasProvider(sender, sources[0][0])) {
    const text = `By its ASPA, ${as(sender)} passed routes from one provider to another.`;
    return [{ name: 'valley', points: 25, text }];
  }
  if (relations === undefined) return [];
  const cone = relations.customerCone(sender);
  const outside = lead.originList().filter((origin) => !cone.has(origin)).length;
  if (2 * outside <= lead.origins) {
    const text = `Most of the origins are customers of ${as(sender)}, or their customers.`;
    return [{ name: 'own_customers', points: -40, text, explains: true }];
  }
  const beyondCone = `${formatCount(outside)} of the origins are outside the customer cone of ${as(sender)}`;
  if (senderIs === undefined) return [{ name: 'outside_cone', points: 5, text: `${beyondCone}.` }];
  const text = `${beyondCone}, and ${as(receiver)} is its ${senderIs === 'peer' ? 'peer' : 'provider'}.`;
  return [{ name: 'valley', points: 25, text }];
}

export function leakReasons(one: LinkCase, court: Court): (Reason | false)[] {
  const { rows, lead, receiver, sender, reach, start, end, seenUntil } = one;
  const { as } = court;
  const { origins, foreign_origins: foreign } = lead;
  const related = relationReasons(one, court);
  const isValley = related.some((reason) => reason && reason.name === 'valley');
  const isUphill = steepness(one) >= UPHILL_RATIO;
  const isSure = 2 * sum(rows, (row) => row.sure_routes) > sum(rows, (row) => row.routes);
  const isLasting = seenUntil - start > LASTING;
  const hasSpread = !isNarrow(reach, court) && reach.ases.some((asn) => asn !== receiver);
  return [
    {
      name: 'surge',
      points: origins >= VERY_MANY_ORIGINS ? 35 : origins >= MANY_ORIGINS ? 25 : 5,
      text: `${as(sender)} passed ${as(receiver)} routes of ${counted(origins, 'origin')} never seen behind that link.`,
    },
    origins < MANY_ORIGINS &&
      !rows.some((row) => row.has_table) && {
        name: 'no_table',
        points: -25,
        text: 'Without a RIB dump, so few origins may only have been unseen.',
      },
    isUphill && {
      name: 'uphill',
      points: 30,
      text:
        `${as(receiver)} had been seen with ${counted(lead.receiver_neighbours, 'neighbour')}, ` +
        `and ${as(sender)} with ${formatCount(lead.sender_neighbours)}.`,
    },
    foreign >= FOREIGN_SHARE * origins && {
      name: 'foreign_origins',
      points: 10,
      text: `${formatCount(foreign)} of the origins had never been seen behind ${as(sender)} at all.`,
    },
    2 * foreign < origins && {
      name: 'usual_origins',
      points: isValley ? -10 : -35,
      text: `Most of the origins had been seen behind ${as(sender)} on its other links.`,
    },
    hasSpread && { name: 'reach', points: 10, text: `${seenBy(reach)} saw it.` },
    end !== null &&
      !isLasting && { name: 'withdrawn', points: 15, text: `It was over after ${lengthOf(end - start)}.` },
    isLasting && { name: 'lasting', points: -30, text: 'The routes stayed for hours, as after a planned change.' },
    !isSure &&
      (end === null || !isUphill) && {
        name: 'may_be_old',
        points: -25,
        text: 'No table shows that the peers lacked these routes before.',
      },
    !isUphill &&
      !isValley && {
        name: 'may_be_failover',
        points: hasSpread ? 0 : -15,
        text: `A failover of ${as(receiver)} to a backup provider would look the same${court.side.relations ? '' : '; --as-rel can tell them apart'}.`,
      },
    ...related,
  ];
}
