/** One incident as a page: its routes over time, and the reasons for its score. */

import type { AsNames } from '../../../output/as-names.js';
import { formatCount } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import { pageShell, render } from '../../../output/page/html.js';
import { html, type Markup, prose } from '../../../output/page/markup.js';
import { text } from '../../../output/page/model.js';
import { lengthOf, listOf, sentences, stamp } from '../../../output/words.js';
import { scopeNotes } from '../../../query/route-scope.js';
import type { Database } from '../../../store/database.js';
import { eventList, historyPage, noteList } from '../../history/page/page.js';
import { asName, peersAt } from '../../history/story/names.js';
import { clockOf } from '../../history/story/turn-words.js';
import type { Incident } from '../incident.js';
import { unlistedBecause } from '../words.js';
import { headlineOf } from './headline.js';
import { type IncidentRoutes, routesOf } from './routes.js';
import { wayOf } from './way.js';
import { marksOf } from './window.js';

function timeOf({ start, end, seenUntil }: Incident): string {
  const rest =
    end === null
      ? `was not over at ${stamp(seenUntil)}`
      : `ended at ${clockOf(end, start)}, after ${lengthOf(end - start)}`;
  return `It began at ${stamp(start)} and ${rest}.`;
}

function scoreOf({ id, kind, score, reasons }: Incident): Markup {
  const grid = gridOf(reasons, [
    ['Points', ({ points }) => (points > 0 ? `+${points}` : String(points))],
    ['Reason', (reason) => reason.text, 'prose'],
  ]);
  const note = sentences(
    kind === 'leak' && 'A leak is scored by one of its links alone.',
    `Routes cannot show intent, so check before you act. The id of this incident is ${id}.`,
  );
  return html`<h2>Why it scores ${score}</h2>${render({ type: 'table', title: '', note, grid })}`;
}

/** All the prefixes over time and who was hit, and then the heading for the one that is drawn. */
function impactOf({ impact, subject }: IncidentRoutes, { prefixCount }: Incident): Markup {
  const { name } = subject.target;
  const around = subject.exact ? 'Routes inside and around it are left out.' : 'Routes inside and around it count too.';
  const heading =
    prefixCount > 1 ? `One of the ${formatCount(prefixCount)} prefixes: ${name}` : `The routes to ${name}`;
  const sample = html`<h2>${prose(heading)}</h2>${render(text(sentences(prefixCount > 1 && impact?.sample.why, around)))}`;
  if (!impact) return html`${prefixCount > 1 && sample}`;
  const events = impact.events.length > 0 && eventList(impact.events, subject.period);
  return html`${prefixCount > 1 && render(impact.figure)}${events}<h2>Who was hit</h2>${impact.blocks().map(render)}${sample}`;
}

export function incidentPage(
  db: Database,
  incident: Incident,
  asNames: AsNames | undefined,
  notes: string[],
  more?: Markup,
): string {
  const nameOf = (asn: number): string => asName(asn, asNames);
  const title = headlineOf(incident, nameOf);
  const subtitle = `Seen by ${peersAt(incident.peers, incident.collectors)}. All times are UTC.`;
  const because = unlistedBecause(incident);
  const routes = routesOf(db, incident, asNames);
  const summary = text(
    sentences(
      timeOf(incident),
      incident.evidence,
      typeof routes !== 'string' && wayOf(routes.subject, incident, nameOf),
      because !== null && `It is not listed by default: ${because}`,
    ),
  );
  const closing = html`${scoreOf(incident)}${more}`;
  if (typeof routes === 'string') {
    const largest =
      incident.kind === 'leak' && `The origins with the most prefixes were ${listOf(incident.victims.map(nameOf))}.`;
    const body = html`${[summary, text(sentences(largest, routes))].map(render)}${closing}${noteList([...scopeNotes(db), ...notes])}`;
    return pageShell({ title, subtitle, body });
  }
  const { impact, subject, cast } = routes;
  return historyPage(subject, {
    ...cast,
    asNames,
    title,
    subtitle,
    moment: impact?.sample.moment,
    marks: marksOf(incident),
    opening: html`${render(summary)}${impactOf(routes, incident)}`,
    isTold: impact !== undefined && impact.events.length > 0,
    closing,
    notes,
  });
}
