import { namedAs } from '../../../output/as-names.js';
import type { SideTimeline } from '../../side/side-data.js';
import type { Findings } from '../findings.js';
import { graverFirst, type Incident } from '../incident.js';
import type { CourtAt } from './court.js';
import { judgeSurges } from './leaks.js';
import { judgeLosses } from './outages.js';
import type { RouteRow } from './route-case.js';
import { judgeRoutes } from './routes.js';
import { inScope } from './scoped.js';
import { secondOpinion } from './second-opinion.js';

const inListOrder = (a: Incident, b: Incident): number =>
  graverFirst(a, b) || b.prefixCount - a.prefixCount || a.start - b.start || (a.id < b.id ? -1 : 1);

/** All the rows of each suspect that has one of the ASes in any of them. An incident names no AS from elsewhere. */
function mayInvolve(rows: RouteRow[], asns: number[]): RouteRow[] {
  const hasOne = ({ suspect_asn, owner_asn, as_path }: RouteRow): boolean =>
    asns.some((asn) => asn === suspect_asn || asn === owner_asn || ` ${as_path} `.includes(` ${asn} `));
  const suspects = new Set(rows.filter(hasOne).map(({ suspect_asn }) => suspect_asn));
  return rows.filter(({ suspect_asn }) => suspects.has(suspect_asn));
}

/**
 * The incidents that some findings make, gravest first. Leaks come first here, since they explain others. With `asn`, those that
 * involve none of these ASes may be left out.
 */
export function judge(
  { routes, surges, losses, lossesAround = losses, audiences, witnesses, scope }: Findings,
  sideAt: SideTimeline,
  asn?: number[],
): Incident[] {
  const courtAt: CourtAt = (time) => {
    const side = sideAt(time);
    return {
      side,
      audiences: audiences(time),
      scope: scope && { seesTies: time >= scope.tiesFrom },
      as: (asn) => `AS${namedAs(asn, side.names)}`,
    };
  };
  const leaks = judgeSurges(surges, witnesses, courtAt);
  const shown = leaks.filter(({ incident }) => !incident.isFolded);
  const reviewed = secondOpinion(routes, witnesses);
  const all = scope ? reviewed.map((row) => inScope(row, sideAt(row.start).owners)) : reviewed;
  return [
    ...leaks.map(({ incident }) => incident),
    ...judgeRoutes(asn ? mayInvolve(all, asn) : all, shown, courtAt),
    ...judgeLosses(losses, lossesAround, shown, courtAt),
  ].sort(inListOrder);
}
