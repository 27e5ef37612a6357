import { namedAs } from '../../../output/as-names.js';
import type { SideTimeline } from '../../side/side-data.js';
import type { Findings } from '../findings.js';
import { graverFirst, type Incident } from '../incident.js';
import type { CourtAt } from './court.js';
import { judgeSurges, type Leak } from './leaks.js';
import { judgeLosses } from './outages.js';
import { judgeRoutes } from './routes.js';
import { secondOpinion } from './second-opinion.js';

/** The incidents that some findings make, gravest first. Leaks come first here, since they explain others. */
export function judge(
  { routes, surges, losses, lossesAround = losses, audiences, witnesses }: Findings,
  sideAt: SideTimeline,
): Incident[] {
  const courtAt: CourtAt = (time) => {
    const side = sideAt(time);
    return { side, audiences: audiences(time), as: (asn) => `AS${namedAs(asn, side.names)}` };
  };
  const leaks = judgeSurges(surges, courtAt);
  const shown = leaks.filter(({ incident }) => !incident.isFolded);
  const ofRoutes = judgeRoutes(secondOpinion(routes, witnesses), shown, courtAt);
  const forged = ofRoutes.filter(({ kind, listed }) => kind === 'forged_path' && listed);
  // A forged link makes a valley too, which is then no second event.
  const isForged = ({ incident: { listed, suspect, start, seenUntil } }: Leak): boolean =>
    !listed && forged.some((one) => one.suspect === suspect && one.start <= seenUntil && start <= one.seenUntil);
  return [
    ...leaks.map((leak) => (isForged(leak) ? { ...leak.incident, isFolded: true } : leak.incident)),
    ...ofRoutes,
    ...judgeLosses(losses, lossesAround, shown, courtAt),
  ].sort((a, b) => graverFirst(a, b) || b.prefixCount - a.prefixCount || a.start - b.start || (a.id < b.id ? -1 : 1));
}
