/** `/prefix/…` and `/as/…`. */
import { BgptraceError } from '../../../base/errors.js';
import { isSessionEvent } from '../../../features/history/format/layout.js';
import { historyOf } from '../../../features/history/of-snapshot.js';
import { historyPage } from '../../../features/history/page/page.js';
import { whyNoHistory } from '../../../features/history/reader/history.js';
import { Scan } from '../../../features/history/reader/scan.js';
import { asName } from '../../../features/history/story/names.js';
import { viewRows } from '../../../features/history/views/answer.js';
import { VIEWS, type ViewName } from '../../../features/history/views/columns.js';
import type { Subject } from '../../../features/history/views/subject.js';
import { type HistoryTarget, parseHistoryTarget } from '../../../features/history/views/target.js';
import { flagsOf } from '../../../features/incidents/flags.js';
import type { Incident } from '../../../features/incidents/incident.js';
import { tracedTime } from '../../../features/incidents/limits.js';
import { overlapTest } from '../../../features/incidents/lookup.js';
import { unlistedEvents } from '../../../features/incidents/words.js';
import { parseAsn, parsePrefix } from '../../../formats/bgp/address.js';
import { counted, formatCount } from '../../../output/cells.js';
import { parseChoice } from '../../../output/names.js';
import { pageShell } from '../../../output/page/html.js';
import { html, type Markup } from '../../../output/page/markup.js';
import { stamp } from '../../../output/words.js';
import { scopeNotes } from '../../../query/route-scope.js';
import { subjectIn } from '../../history/stored-subject.js';
import { storedAlerts } from '../../monitor/alerts/stored.js';
import type { Address } from '../address.js';
import { filterForm, nameNotes, notes, rowsLink, scopeFields, sentence, tick } from '../frame.js';
import type { Route, Visit } from '../visit.js';
import { alertDigest } from './alerts.js';
import { incidentItems, incidentsAsked } from './incidents.js';
import { overTime } from './over-time.js';

/** Rows of the history that one question may read. They are counted much more quickly than they are drawn. */
const MOST_ROWS = 1_500_000;
const INCIDENTS_SHOWN = 3;
const VIEW_NAMES = Object.keys(VIEWS) as ViewName[];

const isRouteRow = (kind: number): boolean => !isSessionEvent(kind);

const form = (address: Address, isOpen = false): Markup =>
  filterForm(address, [...scopeFields(address), tick(address, 'exact', 'Exact prefixes')], isOpen);

/** The routes at the start depend on all that came before, so those rows count too. */
function isTooLarge({ history, selection }: Subject): boolean {
  let rows = 0;
  for (const { size } of new Scan(history, {
    ...selection,
    start: undefined,
    kinds: isRouteRow,
    depth: 'kinds',
  }).blocks()) {
    rows += size;
    if (rows > MOST_ROWS) return true;
  }
  return false;
}

function subjectOf({ db, address, collector }: Visit, target: HistoryTarget): Subject {
  const filters = { collector, ...address.range };
  const subject = subjectIn(historyOf(db), { target, exact: address.flag('exact'), filters });
  if (!isTooLarge(subject)) return subject;
  throw new BgptraceError(
    `${target.name} has over ${formatCount(MOST_ROWS)} updates and RIB entries; ask for ` +
      `${subject.exact ? '' : 'exact prefixes, '}one collector or an earlier end, or run "bgptrace history ${target.name}"`,
    { code: 'limit' },
  );
}

function eventsOn({ db, address, collector }: Visit, { prefix, asn }: HistoryTarget): Incident[] {
  const own = prefix ? { prefix: [prefix] } : { asn: [asn] };
  return incidentsAsked(db, { ...own, collector, ...address.range, all: true }).incidents;
}

function incidentsOn(visit: Visit, { prefix, asn, name }: HistoryTarget, every: Incident[]): Markup {
  const { address } = visit;
  const listed = every.filter((one) => one.listed);
  const link = (label: string, all?: string): Markup => {
    const filter = prefix ? { prefix: name } : { asn: String(asn) };
    return html`<a href="${address.root}incidents${address.with({ ...filter, all, exact: undefined })}">${label}</a>`;
  };
  const unlisted = every.length - listed.length;
  const others = [
    listed.length === 0 && html`No incident is listed. `,
    listed.length > INCIDENTS_SHOWN && html`${link(`All ${counted(listed.length, 'incident')}`)}. `,
    unlisted > 0 &&
      html`There ${unlisted === 1 ? 'is' : 'are'} ${listed.length > 0 && 'also '}${link(unlistedEvents(unlisted), '1')}.`,
  ];
  const note = others.some(Boolean) && html`<p class="note aside">${others}</p>`;
  return html`${incidentItems(visit, listed.slice(0, INCIDENTS_SHOWN), { asn })}${note}`;
}

/** An alert links here at once, which is before its routes are in the database. */
function alertsOn({ db, address }: Visit, { prefix, asn }: HistoryTarget): Markup | undefined {
  const open = storedAlerts(db.name);
  if (!open) return undefined;
  const overlaps = prefix && overlapTest([prefix]);
  const own = open.filter((one) =>
    overlaps ? one.prefix !== null && overlaps(one.prefix) : one.origin_asn === asn || one.neighbour_asn === asn,
  );
  const until = tracedTime(db)?.end;
  const saved =
    until === undefined ? 'has saved no routes yet' : `has saved routes and incidents up to ${stamp(until)} UTC`;
  return html`${own.length > 0 && alertDigest(address, own)}${notes([`The monitor ${saved}. What came later shows after its next checkpoint.`])}`;
}

function page(visit: Visit, target: HistoryTarget): string {
  const { db, address, asNames } = visit;
  const why = whyNoHistory(db);
  if (why)
    return pageShell({
      title: target.prefix ? target.name : asName(target.asn, asNames),
      subtitle: 'Its routes cannot be drawn.',
      body: html`${form(address)}${alertsOn(visit, target)}${incidentsOn(visit, target, eventsOn(visit, target))}
<p>${sentence(why)}</p>${notes(scopeNotes(db))}`,
    });
  // A question that is too large is refused here, before any incident is judged.
  const subject = subjectOf(visit, target);
  const events = eventsOn(visit, target);
  const flags = flagsOf(events);
  const { rpki, figures } = overTime(visit, subject, flags);
  const views = VIEW_NAMES.map((view, i) => html`${i > 0 && ', '}${rowsLink(address, view)}`);
  const closing = html`${figures}<p class="note more">The rows as JSON: ${views}.</p>`;
  const opening = html`${form(address)}${alertsOn(visit, target)}${incidentsOn(visit, target, events)}${rpki}`;
  return historyPage(subject, { asNames, opening, closing, notes: nameNotes(db), flags });
}

const routeTo = (targetOf: (text: string) => HistoryTarget): Route => ({
  takes: ['start', 'end', 'collector', 'exact', 'view'],
  form,
  page: (visit) => page(visit, targetOf(visit.rest)),
  rows(visit) {
    const view = visit.address.one('view', (text) => parseChoice(text, VIEW_NAMES, 'view')) ?? VIEW_NAMES[0];
    return { columns: VIEWS[view].columns, rows: viewRows(subjectOf(visit, targetOf(visit.rest)), view, {}) };
  },
});

export const routesToAs = routeTo((text) => parseHistoryTarget(`AS${parseAsn(text)}`));

export const routesToPrefix = routeTo((text) => {
  // An AS would pass as a target, but is no prefix.
  parsePrefix(text);
  return parseHistoryTarget(text);
});
