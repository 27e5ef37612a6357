import { groupBy } from '../../../base/grouping.js';
import { MINUTE } from '../../../base/time.js';
import { COLLECTOR, type Found, MOST_LISTED, type Source, type SurgeLists, type SurgeRow } from '../findings.js';
import { extentOf, most, runsOf } from './court.js';

/** Surges this close in time may be one event. */
export const NEAR = 10 * MINUTE;

export type FoundSurge = Found<SurgeRow & SurgeLists>;

/** One link's surge, over all collectors. */
export interface LinkCase {
  rows: FoundSurge[];
  /** The row with the most origins. */
  lead: FoundSurge;
  receiver: number;
  sender: number;
  /** The ASes from which the sender learned most of the routes, the largest first. */
  sources: Source[];
  start: number;
  end: number | null;
  seenUntil: number;
}

export function linkCase(rows: FoundSurge[]): LinkCase {
  const lead = rows.reduce((best, row) => (row.origins > best.origins ? row : best));
  return {
    rows,
    lead,
    receiver: lead.receiver_asn,
    sender: lead.sender_asn,
    sources: JSON.parse(lead.top_sources),
    ...extentOf(rows),
  };
}

/** Surges that one link had at about one time. One that only goes on beside a later one, for hours, is another case. */
export function linkCases(rows: FoundSurge[]): LinkCase[] {
  return [...groupBy(rows, (row) => `${row.receiver_asn} ${row.sender_asn}`).values()]
    .flatMap((ofLink) =>
      runsOf(
        ofLink,
        ({ start }) => start,
        (row) => (row.audience === null ? row.seen_until : (row.end ?? row.start)) + NEAR,
      ),
    )
    .map(linkCase);
}

/** How many times more neighbours the receiver had than the sender. */
export const steepness = ({ rows }: LinkCase): number =>
  most(rows, (row) => row.receiver_neighbours) /
  Math.max(
    1,
    most(rows, (row) => row.sender_neighbours),
  );

/** Whether a path takes the way of this surge. Where not all of its sources are known, the link is enough. */
export function carries({ receiver, sender, sources, lead }: LinkCase, path: string): boolean {
  const [text, link] = [` ${COLLECTOR} ${path} `, ` ${receiver} ${sender} `];
  if (!text.includes(link) || text.endsWith(link)) return false;
  return (
    lead.audience === null ||
    sources.length >= MOST_LISTED ||
    sources.some(([source]) => text.includes(`${link}${source} `))
  );
}

export const overlap = (a: LinkCase, b: LinkCase): boolean =>
  a.start <= b.seenUntil + NEAR && b.start <= a.seenUntil + NEAR;

const runsOver = ({ sources }: LinkCase, other: LinkCase): boolean =>
  sources.length > 0 && carries(other, sources[0][2]);

/** A verdict depends only on the surges that are linked to it in this way, directly or through others. */
export const mayBeOneLeak = (a: LinkCase, b: LinkCase): boolean =>
  isSameLeak(a, b) || (overlap(a, b) && (a.receiver === b.sender || b.receiver === a.sender));

/** They began together, and have one sender or share their paths. */
export function isSameLeak(a: LinkCase, b: LinkCase): boolean {
  if (!overlap(a, b)) return false;
  const [first, second] = a.start <= b.start ? [a, b] : [b, a];
  if (second.start > (first.end ?? first.start) + NEAR && first.lead.origins < second.lead.origins) return false;
  return a.sender === b.sender || runsOver(a, b) || runsOver(b, a);
}
