/** `/`. */
import { basename } from 'node:path';
import { sum } from '../../../base/grouping.js';
import { whyNoHistory } from '../../../features/history/reader/history.js';
import { answerOf } from '../../../features/incidents/answer.js';
import { leading } from '../../../features/incidents/incident.js';
import { blindSpots, lookedFor, nothingSavedYet, timeNotKnown } from '../../../features/incidents/limits.js';
import { inputs } from '../../../features/inputs/reports.js';
import { counted } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import { pageShell, render } from '../../../output/page/html.js';
import { html, type Markup } from '../../../output/page/markup.js';
import { lengthOf, stamp } from '../../../output/words.js';
import { countedTime, gapsIn } from '../../../query/observed.js';
import { Query } from '../../../query/query.js';
import { scopeNotes } from '../../../query/route-scope.js';
import { storedAlerts } from '../../monitor/alerts/stored.js';
import { inputFaults } from '../../report/quality-section.js';
import { reportTable } from '../../report/run-report.js';
import { notes, runNotes, searchForm, sentence } from '../frame.js';
import type { Route, Visit } from '../visit.js';
import { alertDigest } from './alerts.js';
import { CAUTION, incidentItems, incidentRows } from './incidents.js';

const INCIDENTS_SHOWN = 5;

function openAlerts({ db, address }: Visit): Markup | undefined {
  const open = storedAlerts(db.name);
  return open && html`<h2>Open alerts</h2>${alertDigest(address, open)}`;
}

function gravest(visit: Visit): Markup {
  const { incidents, warnings } = answerOf(visit.db, {});
  const shown = leading(incidents, INCIDENTS_SHOWN);
  const list =
    shown.length > 0 ? incidentItems(visit, shown) : html`<p>No incident was found. ${lookedFor(visit.db)}</p>`;
  const [query, label] =
    incidents.length > shown.length
      ? ['', `All ${counted(incidents.length, 'incident')}`]
      : ['?all=1', 'Also the events with a low score or an ordinary cause'];
  const remarks = notes([...(shown.length > 0 ? [CAUTION] : []), ...warnings]);
  return html`<h2>The gravest incidents</h2>${list}<p class="more"><a href="incidents${query}">${label}</a></p>${remarks}`;
}

function coverage({ db }: Visit): Markup {
  const query = new Query(db, {});
  const gaps = gapsIn(query);
  const missing = (name: string): string => {
    const own = gaps.filter(({ collector }) => collector === name);
    return own.length === 0 ? 'none' : `${own.length} (${lengthOf(sum(own, ({ start, end }) => end - start))})`;
  };
  const grid = gridOf(countedTime(query), [
    ['Collector', ({ collector }) => collector, 'name'],
    ['From', ({ start }) => stamp(start), 'name'],
    ['To', ({ end }) => stamp(end), 'name'],
    ['Gaps of over 5 minutes', ({ collector }) => missing(collector), 'name'],
  ]);
  const faults = Object.values(inputFaults([...reportTable(db, inputs, {}).rows])).filter((fault) => fault !== false);
  // The list of incidents has told these.
  const told = timeNotKnown(db, {});
  const unseen = blindSpots(db, {}).filter((spot) => !told.includes(spot));
  const quality = html`<p class="more"><a href="report#quality">More on the quality of the data</a></p>`;
  const why = whyNoHistory(db);
  const lack = why ? [`The routes of a prefix or an AS cannot be drawn. ${sentence(why)}`] : [];
  return html`<h2>What the database covers</h2>${render({ type: 'table', title: '', grid })}${notes([...faults, ...unseen, ...lack])}${quality}`;
}

export const front: Route = {
  takes: [],
  rows: ({ db }) => incidentRows(leading(answerOf(db, {}).incidents, INCIDENTS_SHOWN)),
  page(visit) {
    const { db, address } = visit;
    const spans = countedTime(new Query(db, {}));
    const top = html`${searchForm(address)}${notes([...runNotes(visit), ...scopeNotes(db)])}${openAlerts(visit)}`;
    const title = basename(db.name);
    const running = nothingSavedYet(db);
    if (running) return pageShell({ title, subtitle: running, body: top });
    if (spans.length === 0) {
      const advice = html`<p>Add a trace with <code>bgptrace analyze</code>. What a monitor hears shows after its first checkpoint.</p>`;
      return pageShell({ title, subtitle: 'This database holds no updates yet.', body: html`${top}${advice}` });
    }
    const [first, last] = [Math.min(...spans.map(({ start }) => start)), Math.max(...spans.map(({ end }) => end))];
    return pageShell({
      title,
      subtitle: `BGP updates from ${stamp(first, 16)} to ${stamp(last, 16)}. All times are UTC.`,
      body: html`${top}${gravest(visit)}${coverage(visit)}`,
    });
  },
};
