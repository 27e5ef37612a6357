/** One incident as a page: its routes over time, and the reasons for its score. */

import type { AsNames } from '../../../output/as-names.js';
import { gridOf } from '../../../output/page/grid.js';
import { pageShell, render } from '../../../output/page/html.js';
import { html, type Markup } from '../../../output/page/markup.js';
import { text } from '../../../output/page/model.js';
import { lengthOf, sentences, stamp } from '../../../output/words.js';
import { scopeNotes } from '../../../query/route-scope.js';
import type { Database } from '../../../store/database.js';
import { historyPage, noteList } from '../../history/page/page.js';
import { asName } from '../../history/story/story.js';
import type { Incident } from '../incident.js';
import { unlistedBecause } from '../words.js';
import { headlineOf } from './headline.js';
import { routesOf } from './routes.js';

function timeOf({ start, end, seenUntil }: Incident): string {
  const rest = end === null ? `was not over at ${stamp(seenUntil)}` : `lasted ${lengthOf(end - start)}`;
  return `It began at ${stamp(start)} UTC and ${rest}.`;
}

function scoreOf({ id, score, reasons }: Incident): Markup {
  const grid = gridOf(reasons, [
    ['Points', ({ points }) => (points > 0 ? `+${points}` : String(points))],
    ['Reason', (reason) => reason.text, 'prose'],
  ]);
  const note = `Routes cannot show intent, so check before you act. The id of this incident is ${id}.`;
  return html`<h2>Why it scores ${score}</h2>${render({ type: 'table', title: '', note, grid })}`;
}

export function incidentPage(db: Database, incident: Incident, asNames: AsNames | undefined, notes: string[]): string {
  const title = headlineOf(incident, (asn) => asName(asn, asNames));
  const because = unlistedBecause(incident);
  const summary = text(
    sentences(timeOf(incident), incident.evidence, because !== null && `It is not listed by default: ${because}`),
  );
  const closing = scoreOf(incident);
  const routes = routesOf(db, incident);
  if (typeof routes === 'string') {
    const body = html`${[summary, text(routes)].map(render)}${closing}${noteList([...scopeNotes(db), ...notes])}`;
    return pageShell({ title, subtitle: `Seen at ${incident.collectors.join(', ')}`, body });
  }
  const { subject, cast, choice } = routes;
  const opening = choice ? [summary, text(choice)] : [summary];
  const middle = Math.floor((incident.start + incident.seenUntil) / 2);
  const moment = incident.kind === 'outage' ? middle : undefined;
  return historyPage(subject, { ...cast, moment, asNames, title, opening, closing, notes });
}
