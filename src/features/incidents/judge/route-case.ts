import { DAY } from '../../../base/time.js';
import { lengthOf } from '../../../output/words.js';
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

export type Reasons = (Reason | false)[];

export const ownerAge = ({ start, owner_since }: SuspectRouteRow): number =>
  owner_since === null ? -1 : start - owner_since;

export function routeCase(rows: Found<SuspectRouteRow>[]): RouteCase {
  const knowsBest = (row: SuspectRouteRow): number => Math.min(ownerAge(row), DAY);
  const lead = rows.reduce((best, row) =>
    (knowsBest(row) - knowsBest(best) || best.start - row.start) > 0 ? row : best,
  );
  return { rows, lead, reach: reachOf(rows), ...extentOf(rows) };
}

/** RFC 6996, and the last number of each range (RFC 7300). */
export const isPrivate = (asn: number): boolean => (asn >= 64512 && asn <= 65535) || asn >= 4_200_000_000;

/** Most networks accept nothing longer than a /24, or in IPv6 a /48. */
const isTooLong = (prefix: string): boolean => Number(prefix.split('/')[1]) > (prefix.includes(':') ? 48 : 24);

export const hopsOf = ({ as_path }: SuspectRouteRow): number[] => as_path.split(' ').map(Number);

export function answerTime({ rows }: RouteCase): number | undefined {
  const time = least(rows, ({ answered_at }) => answered_at ?? Number.POSITIVE_INFINITY);
  return Number.isFinite(time) ? time : undefined;
}

/** The reasons that hijacks and forged paths share: how far the route spread, and for how long. */
export function courseReasons(one: RouteCase, court: Court): Reasons {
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
    end !== null &&
      !isLasting &&
      (lead.owner_asn === null || ownerAge(lead) >= DAY) && {
        name: 'withdrawn',
        points: 5,
        text: `It was gone after ${lengthOf(end - start)}.`,
      },
    isLasting && { name: 'lasting', points: -15, text: 'It stayed for more than a day, as planned changes do.' },
  ];
}
