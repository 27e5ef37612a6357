import type { Figure } from '../../../output/page/model.js';
import { sentences, stamp } from '../../../output/words.js';
import type { Scope } from '../../../query/page-scope.js';
import { groupsOf } from '../../history/page/groups.js';
import { trafficOf } from '../../history/page/traffic.js';
import { visibilityFigure } from '../../history/page/visibility.js';
import { asName } from '../../history/story/story.js';
import type { Incident } from '../incident.js';
import { headlineOf } from './headline.js';
import { routesOf } from './routes.js';

/** An incident's visibility for the report, or a sentence on why it cannot be drawn. */
export function pictureOf(incident: Incident, { db, asNames }: Scope): Figure | string {
  const routes = routesOf(db, incident);
  if (typeof routes === 'string') return routes;
  const { subject, cast, choice } = routes;
  const nameOf = (asn: number): string => asName(asn, asNames);
  const traffic = trafficOf(subject);
  if (traffic.routes.length === 0) return `The routes of ${incident.id} were too short-lived to draw.`;
  const figure = visibilityFigure(subject, traffic, groupsOf(traffic, { ...cast, nameOf }));
  return {
    ...figure,
    title: `${headlineOf(incident, nameOf)}, on ${stamp(incident.start, 10)}`,
    note: sentences(figure.note, choice, `To watch the paths change: bgptrace incidents ${incident.id} --format html`),
  };
}
