import { BgptraceError } from '../../../base/errors.js';
import { type Block, type Figure, text } from '../../../output/page/model.js';
import { stamp } from '../../../output/words.js';
import type { Scope } from '../../../query/page-scope.js';
import { groupsOf } from '../../history/page/groups.js';
import { trafficOf } from '../../history/page/traffic.js';
import { visibilityFigure } from '../../history/page/visibility.js';
import { asName } from '../../history/story/names.js';
import type { Incident } from '../incident.js';
import { headlineOf } from './headline.js';
import { routesOf } from './routes.js';
import { cannotDraw, marksOf } from './window.js';

/** An incident's prefixes or peers over time, or a sentence on why they cannot be drawn. */
function pictureOf(incident: Incident, { db, asNames }: Scope): Figure | string {
  const nameOf = (asn: number): string => asName(asn, asNames);
  const routes = routesOf(db, incident, asNames);
  if (typeof routes === 'string') return routes;
  const { impact, subject, cast } = routes;
  const title = `${headlineOf(incident, nameOf)}, on ${stamp(incident.start, 10)} (${incident.id})`;
  if (impact && incident.prefixCount > 1) return { ...impact.figure, title };
  const traffic = trafficOf(subject);
  if (traffic.routes.length === 0) return `The routes of ${incident.id} were too short-lived to draw.`;
  return { ...visibilityFigure(subject, traffic, groupsOf(traffic, { ...cast, nameOf }), marksOf(incident)), title };
}

/** The pictures for the report. A reason for having none is given once. */
export function picturesOf(incidents: Incident[], scope: Scope): Block[] {
  const pictures = new Set(
    incidents.map((incident) => {
      try {
        return pictureOf(incident, scope);
      } catch (error) {
        // The rest of the report does not need the history, so damage to that must not stop it.
        if (error instanceof BgptraceError) return cannotDraw(error.message);
        throw error;
      }
    }),
  );
  return [...pictures].map((picture) => (typeof picture === 'string' ? text(picture) : picture));
}
