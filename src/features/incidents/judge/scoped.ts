/** A scoped run has not seen the other routes, so what it lacks proves nothing. */
import type { Owners } from '../../side/owners.js';
import { IN_EARLIER_MAP } from '../findings.js';
import type { Reason, ReasonName, Reasons } from '../reasons.js';
import { newUpstream } from './blame.js';
import type { Court } from './court.js';
import { hopsOf, type RouteCase, type RouteRow } from './route-case.js';
import { isUnsure, withOwner } from './second-opinion.js';

/** The row with no link called new, and with the network file's owner where the routes show none for sure. */
export function inScope(found: RouteRow, owners: Owners): RouteRow {
  const row = { ...found, new_links: '[]', unseenLinks: found.new_links };
  const listed = isUnsure(row) ? owners.around(row.prefix) : [];
  if (listed.length === 0 || listed.some(([, asn]) => asn === row.suspect_asn)) return row;
  const hops = hopsOf(row);
  const [prefix, origin] =
    listed.find(([, asn]) => asn === row.owner_asn) ?? listed.find(([, asn]) => hops.includes(asn)) ?? listed[0];
  return { ...withOwner(row, { prefix, origin, since: IN_EARLIER_MAP }), isOwnerListed: true };
}

/**
 * Takes the points from the reasons that hold only between strangers, if no tie could be seen. An owner's more-specific beside a
 * route that stays is also how partners share addresses. A network file says who is a stranger.
 */
export function withoutUnchecked(reasons: Reasons, { lead, end }: RouteCase, { scope, side }: Court): Reasons {
  if (scope === undefined || scope.seesTies || side.owners.around(lead.prefix).length > 0) return reasons;
  const unchecked: ReasonName[] = ['new_origin', 'many_victims', ...(end === null ? ['owner_answered' as const] : [])];
  const voided = (one: Reason): Reason => ({
    ...one,
    points: 0,
    text: `${one.text} That counts only between strangers, and this scoped run could not see ties.`,
  });
  return reasons.map((one) => (one && unchecked.includes(one.name) ? voided(one) : one));
}

/** What the incident says of its own limits. `asn` is its origin. */
export function scopeSentences(one: RouteCase, asn: number, { scope, as }: Court): string[] {
  if (scope === undefined) return [];
  const counts = 'Counts are within the scope.';
  if (!scope.seesTies)
    return [
      `This scoped run could not check for a wider leak or for ties between the ASes, and the origin may be forged. ${counts}`,
    ];
  const upstream = newUpstream(
    { ...one, rows: one.rows.map((row) => ({ ...row, new_links: row.unseenLinks ?? '' })) },
    asn,
  );
  const unchecked = `This scoped run could not check for a wider leak, or for ties between the ASes that began after its first table. ${counts}`;
  if (upstream === undefined) return [unchecked];
  return [
    `It came through ${as(upstream)}, whose link to ${as(asn)} was not usual in the routes seen, so the origin may be forged.`,
    unchecked,
  ];
}
