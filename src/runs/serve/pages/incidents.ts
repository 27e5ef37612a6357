/** `/incidents` and `/incidents/ID`. */

import { BgptraceError } from '../../../base/errors.js';
import { asName } from '../../../features/history/story/names.js';
import { type Answer, answerOf, type Question } from '../../../features/incidents/answer.js';
import { INCIDENT_COLUMNS, KINDS } from '../../../features/incidents/columns.js';
import type { Incident } from '../../../features/incidents/incident.js';
import { dropped } from '../../../features/incidents/limits.js';
import { headlineOf } from '../../../features/incidents/page/headline.js';
import { HIT_VIEWS, hitRows } from '../../../features/incidents/page/hit-rows.js';
import { incidentPage } from '../../../features/incidents/page/page.js';
import { timeAround } from '../../../features/incidents/page/window.js';
import { requireLookedFor } from '../../../features/incidents/scope-limits.js';
import { incidentRow, unlistedBecause, whenOf } from '../../../features/incidents/words.js';
import { parseAsn, parsePrefix } from '../../../formats/bgp/address.js';
import { counted } from '../../../output/cells.js';
import { parseChoice } from '../../../output/names.js';
import { pageShell } from '../../../output/page/html.js';
import { withQuery } from '../../../output/page/links.js';
import { html, type Markup, prose, unbroken } from '../../../output/page/markup.js';
import { sentences, stamp } from '../../../output/words.js';
import { requireInScope, scopeNotes } from '../../../query/route-scope.js';
import type { Database } from '../../../store/database.js';
import { scopeOf } from '../../../store/route-scope.js';
import { type Address, queryOf } from '../address.js';
import { field, filterForm, notes, paged, rowsLink, rowsNote, runNotes, scopeFields, tick } from '../frame.js';
import type { Route, Visit } from '../visit.js';

export const CAUTION = 'Routes cannot show intent, so check before you act.';
const WITH_UNLISTED = 'Unlisted too';

/** In what `draw` makes, a link to a prefix or an AS leads to the time of the incident. */
function duringIncident<T>(one: Incident, collector: string[] | undefined, draw: () => T): T {
  const { start, end } = timeAround(one);
  return withQuery(queryOf({ start: stamp(start, 16), end: stamp(end, 16), collector: collector?.join() }), draw);
}

/**
 * Each is a link to its page. An id depends on the collectors that judge, so the link keeps them.
 * A `brief` list is for the page of a prefix or an AS. It has no evidence, so it says if that AS was only hit.
 */
export function incidentItems(
  { address, collector, asNames }: Visit,
  incidents: Incident[],
  brief?: { asn: number | undefined },
): Markup {
  const isBrief = brief !== undefined;
  const query = collector && queryOf({ collector: collector.join() });
  const items = incidents.map((one) => {
    const headline = unbroken(headlineOf(one, (asn) => asName(asn, asNames)));
    const link = html`<a href="${address.root}incidents/${one.id}${query}"><b>${headline}</b></a>`;
    const wasHit = brief?.asn !== undefined && one.kind !== 'outage' && one.suspect !== brief.asn;
    const role = wasHit && ` · AS${brief.asn} is a victim`;
    const facts = html`<p class="note">${unbroken(whenOf(one))} · score&nbsp;${one.score} ·&nbsp;${one.id}${role}</p>`;
    const because = unlistedBecause(one);
    const words = sentences(one.evidence, because !== null && `It is not listed by default: ${because}`);
    return html`<li>${link}${facts}${!isBrief && html`<p>${duringIncident(one, collector, () => prose(words))}</p>`}</li>\n`;
  });
  return html`${items.length > 0 && html`<ul class="items${isBrief && ' brief'}" aria-label="Incidents">${items}</ul>`}`;
}

export const incidentRows = (incidents: Incident[]): ReturnType<Route['rows']> => ({
  columns: INCIDENT_COLUMNS,
  rows: incidents.map(incidentRow),
});

/** A prefix of which a scoped database knows nothing is refused. */
export function incidentsAsked(db: Database, question: Question): Answer {
  requireInScope(db.name, scopeOf(db), question.prefix);
  return answerOf(db, question);
}

const questionOf = ({ address, collector }: Visit): Question => ({
  collector,
  kind: address.list('kind', (text) => parseChoice(text, KINDS, 'kind')),
  prefix: address.list('prefix', parsePrefix),
  asn: address.list('asn', parseAsn),
  all: address.flag('all'),
  ...address.range,
});

function listed(visit: Visit): Answer {
  const question = questionOf(visit);
  requireLookedFor(visit.db, question);
  return incidentsAsked(visit.db, question);
}

function form(address: Address, isOpen = false): Markup {
  const chosen = address.all('kind').join();
  const options = [...new Set(['', ...KINDS, chosen])].map(
    (kind) =>
      html`<option value="${kind}"${kind === chosen && html` selected`}>${kind.replaceAll('_', ' ') || 'any'}</option>`,
  );
  const fields = [
    html`<label>Kind<select name="kind">${options}</select></label>`,
    field(address, 'prefix', 'Prefix or address', 'any'),
    field(address, 'asn', 'Suspect or victim AS', 'any'),
    ...scopeFields(address),
    tick(address, 'all', WITH_UNLISTED),
  ];
  return filterForm(address, fields, isOpen);
}

export const incidentList: Route = {
  takes: ['kind', 'prefix', 'asn', 'collector', 'start', 'end', 'all', 'page'],
  form,
  rows: (visit) => incidentRows(listed(visit).incidents),
  page(visit) {
    const { address, db } = visit;
    const { incidents, notes: remarks, warnings } = listed(visit);
    const { shown, pager } = paged(address, incidents);
    const worded = remarks.map((remark) => remark.replace(/^--all /, `The filter "${WITH_UNLISTED}" `));
    return pageShell({
      title: 'Incidents',
      subtitle:
        incidents.length > 0
          ? `${counted(incidents.length, 'possible incident')}, gravest first. Times are UTC. ${CAUTION}`
          : '',
      body: html`${form(address)}${notes([...runNotes(visit), ...scopeNotes(db), ...warnings])}
${incidentItems(visit, shown)}${pager}${notes(worded)}${rowsNote(address)}`,
    });
  },
};

function named({ db, rest: id, collector }: Visit): Answer {
  try {
    return answerOf(db, { id, collector });
  } catch (error) {
    if (!(error instanceof BgptraceError) || error.code !== 'not_found') throw error;
    const why = sentences(
      `there is no incident "${id}"; search for its prefix or its AS.`,
      dropped(db, { collector }) ?? "A monitor's newest incidents show after its next checkpoint.",
    );
    throw new BgptraceError(why, { code: 'not_found' });
  }
}

export const incident: Route = {
  takes: ['collector', 'view'],
  rows(visit) {
    const view = visit.address.one('view', (text) => parseChoice(text, HIT_VIEWS, 'view'));
    const { incidents } = named(visit);
    return view ? hitRows(visit.db, incidents[0], view) : incidentRows(incidents);
  },
  page(visit) {
    const { db, address, collector, asNames } = visit;
    const { incidents, warnings } = named(visit);
    const [victims, prefixes] = HIT_VIEWS.map((view) => rowsLink(address, view));
    const rows = html`<p class="note more">This incident as ${rowsLink(address)}, and all its ${victims} and ${prefixes}.</p>`;
    return duringIncident(incidents[0], collector, () => incidentPage(db, incidents[0], asNames, warnings, rows));
  },
};
