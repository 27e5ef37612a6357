/** From an address to its page or its rows. Each answer is of one snapshot, which is let go as soon as it is made. */
import { BgptraceError, type ErrorCode, messageOf } from '../../base/errors.js';
import { incidentIds } from '../../features/incidents/lookup.js';
import { attachedNames } from '../../features/side/side-data.js';
import { holdsAses, withNameColumns } from '../../output/as-names.js';
import { onSite } from '../../output/page/html.js';
import { jsonRenderer } from '../../output/render.js';
import { bytesOf } from '../../output/words.js';
import { readSnapshot } from '../../query/snapshot.js';
import { seemsInUse } from '../../store/writer-lock.js';
import { Address } from './address.js';
import { problem, siteOf } from './frame.js';
import { alerts } from './pages/alerts.js';
import { front } from './pages/front.js';
import { incident, incidentList } from './pages/incidents.js';
import { report } from './pages/report.js';
import { routesToAs, routesToPrefix } from './pages/routes.js';
import { search } from './pages/search.js';
import type { Answer, Route, Visit } from './visit.js';

/** A name with a slash is for the paths below it. */
const ROUTES = new Map<string, Route>([
  ['', front],
  ['search', search],
  ['incidents', incidentList],
  ['incidents/', incident],
  ['prefix/', routesToPrefix],
  ['as/', routesToAs],
  ['alerts', alerts],
  ['report', report],
]);

const STATUS: Partial<Record<ErrorCode, number>> = {
  usage: 400,
  not_found: 404,
  no_history: 404,
  limit: 422,
  no_database: 503,
  database_busy: 503,
};

const LONGEST_ROWS = 20e6;

function rowsText(route: Route, visit: Visit): string {
  const { columns, rows } = route.rows(visit);
  const { asNames } = visit;
  const named = asNames && Object.values(columns).some(holdsAses) ? withNameColumns(columns, asNames) : undefined;
  const renderer = jsonRenderer(named?.columns ?? columns);
  let text = '';
  for (const row of rows) {
    text += renderer.rows([named?.row(row) ?? row]);
    if (text.length > LONGEST_ROWS)
      throw new BgptraceError(`the rows are over ${bytesOf(LONGEST_ROWS)}; add filters, or use the command line`, {
        code: 'limit',
      });
  }
  return text + renderer.end();
}

function follow(database: string, address: Address, route: Route, rest: string): Answer {
  address.allowOnly(route.takes);
  const isInUse = seemsInUse(database);
  return readSnapshot(database, { collector: address.collector }, (db, { collector }): Answer => {
    const asNames = attachedNames(db);
    const site = siteOf(address, { asNames, isIncident: incidentIds(db) });
    const visit = { address, rest, db, collector, isInUse, asNames };
    if (address.wantsRows) return { status: 200, type: 'json', body: rowsText(route, visit) };
    const page = onSite(site, () => route.page(visit));
    if (typeof page === 'string') return { status: 200, type: 'html', body: page };
    return { status: 303, type: 'text', body: '', location: address.root + page.seeOther };
  });
}

export function answerTo(database: string, url: string): Answer {
  const address = new Address(url);
  let route: Route | undefined;
  try {
    const [section, rest] = address.parts;
    route = ROUTES.get(rest ? `${section}/` : section);
    if (route) return follow(database, address, route, rest);
    return problem(address, 404, 'there is no page at this address; try the search box');
  } catch (error) {
    if (error instanceof BgptraceError)
      return problem(address, STATUS[error.code] ?? 500, error.message, route?.form?.(address, true));
    const fault = (error instanceof Error && error.stack) || messageOf(error);
    return { ...problem(address, 500, "this is a fault in bgptrace; the server's log says more"), fault };
  }
}
