import { groupBy, sum } from '../../../base/grouping.js';
import { counted } from '../../../output/cells.js';
import { lengthOf, stamp } from '../../../output/words.js';
import type { Found, SuspectRouteRow } from '../findings.js';
import { HELD, SETTLED, VANISHED_SHARE } from '../measures.js';
import { type Reasons, reason } from '../reasons.js';
import { type Court, extentOf, least, most } from './court.js';
import { isWide, type Reach, reachOf, reachReason } from './reach.js';

export type RouteRow = Found<SuspectRouteRow> & {
  /** By another collector or shard, the suspect owned the prefix, or its link was usual. */
  wasUsual?: boolean;
  /** By the same, the owner did. */
  wasOwnerUsual?: boolean;
  /** The owner is taken from the network file, since the routes did not show one. */
  isOwnerListed?: boolean;
  /** In a scoped run, the `new_links` that the detector gave. Routes outside the scope may have had them. */
  unseenLinks?: string;
};

/** One prefix from one suspect, over all collectors. */
export interface RouteCase {
  rows: RouteRow[];
  /** The row of the collector that knew the owner best, and its path. */
  lead: RouteRow;
  hops: number[];
  /** The rows that name the same owner. */
  ofOwner: RouteRow[];
  reach: Reach;
  start: number;
  end: number | null;
  seenUntil: number;
}

/** No false route wins all of so many peers. */
const TOO_MANY_TO_WIN = 15;
const NEARLY_ALL = 0.8;
/** A route that keeps coming back is somebody's arrangement. A hijacker may well try two or three times. */
const RECURRING = 3;
/** Fewer withdrawals, or a single one, may be any peer's trouble. */
const WITHDRAWN_SHARE = 0.1;

export const ownerAge = ({ start, owner_since }: SuspectRouteRow): number =>
  owner_since === null ? -1 : start - owner_since;

export const hopsOf = ({ as_path }: SuspectRouteRow): number[] =>
  as_path === '' ? [] : as_path.split(' ').map(Number);

export const isNewLink = ({ new_links }: SuspectRouteRow, receiver: number, sender: number): boolean =>
  new_links.includes(`[${receiver},${sender}]`);

export function routeCase(rows: RouteRow[], court: Court): RouteCase {
  const knowsBest = (row: SuspectRouteRow): number => Math.min(ownerAge(row), SETTLED);
  const lead = rows.reduce((best, row) =>
    (knowsBest(row) - knowsBest(best) || best.start - row.start) > 0 ? row : best,
  );
  const ofOwner = rows.filter((row) => row.owner_asn === lead.owner_asn);
  return { rows, lead, hops: hopsOf(lead), ofOwner, reach: reachOf(rows, court), ...extentOf(rows) };
}

/** Whether most of the peers in these rows are among those that a column counts. */
export const atMostPeers = (
  rows: RouteRow[],
  column: 'peers_via_owner' | 'peers_via_suspect' | 'prepended_peers',
): boolean => 2 * sum(rows, (row) => row[column] ?? 0) > sum(rows, (row) => JSON.parse(row.peer_asns).length);

/** Most networks accept nothing longer than a /24, or in IPv6 a /48. */
const isTooLong = (prefix: string): boolean => Number(prefix.split('/')[1]) > (prefix.includes(':') ? 48 : 24);

export function answerTime({ rows }: RouteCase): number | undefined {
  const time = least(rows, ({ answered_at }) => answered_at ?? Number.POSITIVE_INFINITY);
  return Number.isFinite(time) ? time : undefined;
}

/** The detector notes when the owner answered, but not with which prefix. Inside the owner's, it may be the suspect's own. */
export const answerOf = ({ rows }: RouteCase): string =>
  rows.every((row) => row.answered_at === null || row.owner_prefix === row.prefix)
    ? 'a more-specific'
    : 'the same prefix or a part of it';

const byCollector = ({ rows }: RouteCase): RouteRow[][] => [...groupBy(rows, ({ collector }) => collector).values()];

/** Whether the route went and came back, at every collector. */
export const isBroken = (one: RouteCase): boolean =>
  byCollector(one).every(
    (own) =>
      own.some(({ breaks }) => breaks) || least(own, (row) => row.seen_until) + HELD <= most(own, (row) => row.start),
  );

/** The longest that one collector had the route, in all. An earlier release did not time the breaks. */
export function secondsHeld(one: RouteCase): number | undefined {
  if (one.rows.some((row) => typeof row.seconds_away !== 'number')) return undefined;
  return most(byCollector(one), (own) => sum(own, (row) => row.seen_until - row.start - Number(row.seconds_away)));
}

/** Whether it took the owner's place at every peer of so many. Where no route of the owner was in view, it must be nearly everywhere. */
function hasWonAll({ rows, reach }: RouteCase, ownerRoutes: number, { audiences }: Court): boolean {
  if (reach.ases.length < TOO_MANY_TO_WIN) return false;
  if (ownerRoutes === 0) return reach.ases.length >= NEARLY_ALL * reach.audience;
  return 2 * new Set(rows.map(({ collector }) => collector)).size > audiences.size;
}

/** What became of the route that the prefix had. `it` names that route. Unless `mayFailOver`, only its own going shows a failover. */
export function oldRouteReasons(one: RouteCase, it: string, court: Court, mayFailOver = true): Reasons {
  const { ofOwner, lead, end } = one;
  const total = (column: 'owner_routes' | 'owner_fewest' | 'owner_withdrawals'): number =>
    sum(ofOwner, (row) => row[column] ?? 0);
  const isSamePrefix = lead.owner_prefix === lead.prefix && lead.owner_routes !== null;
  const routes = isSamePrefix ? total('owner_routes') : 0;
  const hasWon = isSamePrefix && total('owner_fewest') === 0 && hasWonAll(one, routes, court);
  const hasVanished = hasWon || (routes > 0 && total('owner_fewest') <= VANISHED_SHARE * routes);
  const wasWithdrawn = total('owner_withdrawals') > WITHDRAWN_SHARE * routes;
  const hasFailed =
    wasWithdrawn ||
    (end === null && ofOwner.some((row) => row.owner_went_later)) ||
    (mayFailOver && (hasWon || atMostPeers(ofOwner, 'prepended_peers')));
  if (ofOwner.every((row) => row.owner_left) || (hasVanished && hasFailed)) {
    if (ofOwner.some((row) => row.owner_is_up))
      return [reason('failover', `${it} was gone for a time and came back, as in a failover.`)];
    if (end === null) return [reason('moved', `${it} went and has not come back, as when a prefix moves.`)];
    return [reason('owner_left', `${it} was gone.`)];
  }
  if (routes === 0) return [];
  if (wasWithdrawn && total('owner_withdrawals') > 1)
    return [reason('owner_withdrew', `${it} was withdrawn at some peers at about that time.`)];
  const kept = sum([...groupBy(ofOwner, ({ collector }) => collector).values()], (own) =>
    least(own, (row) => row.owner_fewest ?? 0),
  );
  const stayed =
    kept > 0 ? `stayed, with ${counted(kept, 'route')} in view at its lowest` : 'stayed for a part of the time';
  return [!hasVanished && ownerAge(lead) >= SETTLED && reason('contested', `${it} ${stayed}.`)];
}

/** How far the route spread, and for how long. `isBrief` says that it may have been only a path that routers tried after a failure. */
export function courseReasons(one: RouteCase, isBrief: boolean): Reasons {
  const { rows, lead, reach, start, end, seenUntil } = one;
  const { prefix } = lead;
  const isLasting = seenUntil - start > SETTLED;
  return [
    reachReason(reach, `saw it for ${prefix}`),
    rows.every(({ sure_peers }) => sure_peers === 0) &&
      reason('may_be_old', 'No table shows that these peers lacked the route before.'),
    isTooLong(prefix) && !isWide(reach) && reason('too_long', 'Most networks filter a prefix of this length.'),
    isBrief &&
      reason(
        'brief',
        `For ${prefix}, it ${end === null ? 'has so far lasted' : 'lasted'} only ${lengthOf(seenUntil - start)}, as paths do after a failure.`,
        true,
      ),
    rows.some((row) => Number(row.earlier_findings) >= RECURRING) &&
      reason(
        'recurring',
        `${lead.kind === 'forged_path' ? 'The link' : `For ${prefix}, it`} had come and gone ${RECURRING} times or more before.`,
      ),
    end !== null &&
      !isBrief &&
      !isLasting &&
      (lead.owner_asn === null || ownerAge(lead) >= SETTLED) &&
      reason(
        'withdrawn',
        !isBroken(one)
          ? `For ${prefix}, it was gone after ${lengthOf(end - start)}.`
          : `For ${prefix}, it last went ${lengthOf(end - start)} after it first came.`,
      ),
    end === null &&
      !isLasting &&
      reach.ases.length < reach.audience &&
      reason('not_over', `For ${prefix}, it had not ended by ${stamp(seenUntil)}, so it may be a planned change.`),
    isLasting && reason('lasting', `For ${prefix}, it was still there after a day, as planned changes are.`),
  ];
}
