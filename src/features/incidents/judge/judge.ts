import { namedAs } from '../../../output/as-names.js';
import type { SideTimeline } from '../../side/side-data.js';
import type { Findings } from '../findings.js';
import { graverFirst, type Incident } from '../incident.js';
import type { CourtAt } from './court.js';
import { judgeSurges } from './leaks.js';
import { judgeLosses } from './outages.js';
import { judgeRoutes } from './routes.js';
import { inScope } from './scoped.js';
import { secondOpinion } from './second-opinion.js';

export const inListOrder = (a: Incident, b: Incident): number =>
  graverFirst(a, b) || b.prefixCount - a.prefixCount || a.start - b.start || (a.id < b.id ? -1 : 1);

/** The incidents that some findings make, gravest first. Leaks come first here, since they explain others. */
export function judge(
  { routes, surges, losses, lossesAround = losses, audiences, witnesses, scope }: Findings,
  sideAt: SideTimeline,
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
  const rows = secondOpinion(routes, witnesses);
  return [
    ...leaks.map(({ incident }) => incident),
    ...judgeRoutes(scope ? rows.map((row) => inScope(row, sideAt(row.start).owners)) : rows, shown, courtAt),
    ...judgeLosses(losses, lossesAround, shown, courtAt),
  ].sort(inListOrder);
}
