import { BgptraceError } from '../../../base/errors.js';
import { type Block, type Figure, text } from '../../../output/page/model.js';
import { sentences, stamp } from '../../../output/words.js';
import type { Scope } from '../../../query/page-scope.js';
import { groupsOf } from '../../history/page/groups.js';
import { trafficOf } from '../../history/page/traffic.js';
import { visibilityFigure } from '../../history/page/visibility.js';
import { asName } from '../../history/story/story.js';
import type { Incident } from '../incident.js';
import { headlineOf } from './headline.js';
import { cannotDraw, routesOf } from './routes.js';

/** An incident's visibility, or a sentence on why it cannot be drawn. */
function pictureOf(incident: Incident, { db, asNames }: Scope): Figure | string {
  const routes = routesOf(db, incident);
  if (typeof routes === 'string') return routes;
  const { subject, cast, choice } = routes;
  const nameOf = (asn: number): string => asName(asn, asNames);
  const traffic = trafficOf(subject);
  if (traffic.routes.length === 0) return `The routes of ${incident.id} were too short-lived to draw.`;
  const figure = visibilityFigure(subject, traffic, groupsOf(traffic, { ...cast, nameOf }));
  return {
    ...figure,
    title: `${headlineOf(incident, nameOf)}, on ${stamp(incident.start, 10)} (${incident.id})`,
    note: sentences(choice, figure.note),
  };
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
