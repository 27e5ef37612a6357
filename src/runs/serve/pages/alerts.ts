/** `/alerts`. */
import { parseTime } from '../../../base/time.js';
import { KINDS } from '../../../features/incidents/columns.js';
import { TITLES } from '../../../features/incidents/words.js';
import { SEVERITIES } from '../../../features/network/alert.js';
import { counted, formatCount } from '../../../output/cells.js';
import { pageShell, swatch } from '../../../output/page/html.js';
import { html, type Markup, prose } from '../../../output/page/markup.js';
import { briefLength, stamp } from '../../../output/words.js';
import { STORED_ALERT_COLUMNS, type StoredAlert, storedAlerts } from '../../monitor/alerts/stored.js';
import type { Address } from '../address.js';
import { notes, paged, rowsNote } from '../frame.js';
import type { Route } from '../visit.js';

const MOST_IN_DIGEST = 3;
const COLOURS = { critical: 'alarm', warning: 'warm', info: 'calm' } as const;

function itemOf({ kind, severity, start, end, prefix, text, id }: StoredAlert): Markup {
  // An alert without a severity may be of an incident, which is only ever possible.
  const incident = severity === null ? KINDS.find((one) => one === kind) : undefined;
  const what = incident
    ? TITLES[incident]
    : kind.replaceAll('_', ' ').replace(/^(rpki|roa|.)/, (letters) => letters.toUpperCase());
  const since = stamp(parseTime(start));
  const when = end ? `${since} for ${briefLength(parseTime(end) - parseTime(start))}` : `Open since ${since}`;
  const mark = swatch(end ? 'faint' : COLOURS[severity ?? 'warning']);
  const facts = [when, severity, id].filter(Boolean).join(' · ');
  const title = prose(prefix ? `${what}: ${prefix}` : what);
  return html`<li>${mark}<b>${title}</b><p class="note">${prose(facts)}</p><p>${prose(text)}</p></li>\n`;
}

const alertItems = (rows: StoredAlert[]): Markup =>
  html`<ul class="items" aria-label="Alerts">${rows.map(itemOf)}</ul>`;

/** The gravest few of some open alerts, and a link to all. */
export function alertDigest({ root }: Address, open: StoredAlert[]): Markup {
  const gravity = ({ severity }: StoredAlert): number => SEVERITIES.indexOf(severity ?? 'warning');
  const shown = open.toSorted((a, b) => gravity(b) - gravity(a)).slice(0, MOST_IN_DIGEST);
  const more = open.length > shown.length && `${counted(open.length - shown.length, 'more is', 'more are')} open. `;
  const list = shown.length > 0 ? alertItems(shown) : html`<p>No alert is open.</p>`;
  return html`${list}<p class="more">${more}<a href="${root}alerts">All alerts</a></p>`;
}

const part = (title: string, rows: StoredAlert[]): Markup | false =>
  rows.length > 0 && html`<h2>${title}</h2>${alertItems(rows)}`;

export const alerts: Route = {
  takes: ['page'],
  rows: ({ db }) => ({ columns: STORED_ALERT_COLUMNS, rows: storedAlerts(db.name, { closed: true }) ?? [] }),
  page({ db, address }) {
    const rows = storedAlerts(db.name, { closed: true });
    if (!rows) {
      const others = html`<a href="${address.root}incidents">incidents</a>`;
      const body = html`<p>Alerts come from <code>bgptrace monitor</code>. What was found in this database is listed under ${others}.</p>`;
      return pageShell({ title: 'Alerts', subtitle: 'No monitor has used this database.', body });
    }
    const open = rows.filter(({ end }) => end === null).length;
    const { shown, pager } = paged(address, rows);
    const parts = [true, false].map((isOpen) =>
      part(
        isOpen ? 'Open' : 'Over',
        shown.filter(({ end }) => (end === null) === isOpen),
      ),
    );
    const late = 'The pages of prefixes, ASes and incidents show what the monitor had saved at its last checkpoint.';
    return pageShell({
      title: 'Alerts',
      subtitle:
        rows.length === 0
          ? 'The monitor has raised no alert.'
          : `${counted(open, 'alert is', 'alerts are')} open, and ${formatCount(rows.length - open)} over. Times are UTC.`,
      body: html`${parts}${pager}${notes([late])}${rowsNote(address)}`,
    });
  },
};
