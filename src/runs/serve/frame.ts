/** What all served pages share: the navigation, forms, paging, and the page that says what went wrong. */
import { UsageError } from '../../base/errors.js';
import { nothingSavedYet } from '../../features/incidents/limits.js';
import { sideDataAtEnd } from '../../features/side/side-data.js';
import { formatCount, printableJson } from '../../output/cells.js';
import { onSite, pageShell, type Site } from '../../output/page/html.js';
import { html, type Markup, prose } from '../../output/page/markup.js';
import { clipped } from '../../output/words.js';
import type { Database } from '../../store/database.js';
import { storedAlerts } from '../monitor/alerts/stored.js';
import { type Address, queryOf } from './address.js';
import { SITE_STYLE } from './style.js';
import type { Answer, Visit } from './visit.js';

const SECTIONS = { incidents: 'Incidents', alerts: 'Alerts', report: 'Report' };
const KEPT_BY_LINKS = ['start', 'end', 'collector'];
const PAGE_LENGTH = 50;
const LONGEST_MESSAGE = 600;

const TITLES: Record<number, string> = {
  400: 'That cannot be read',
  404: 'Not found',
  422: 'That question is too large',
  503: 'Not now',
};

export function searchForm(address: Address): Markup {
  const words = 'Prefix, address, AS or name';
  const typed = address.path === 'search' ? address.all('q').at(-1) : undefined;
  const field = html`<input type="search" name="q" value="${typed}" placeholder="${words}" aria-label="${words}" spellcheck="false" required>`;
  return html`<form role="search" action="${address.root}search">${field}<button>Search</button></form>`;
}

export function siteOf(address: Address, known: Pick<Site, 'asNames' | 'isIncident'>): Site {
  const { root, path } = address;
  const links = Object.entries(SECTIONS).map(
    ([section, label]) =>
      html`<a href="${root}${section}"${section === path && html` aria-current="page"`}>${label}</a>`,
  );
  const search = path !== '' && searchForm(address);
  const navigation = html`<nav id="site" aria-label="Site"><a href="${root}"><b>bgptrace</b></a>${links}${search}</nav>`;
  const kept = Object.fromEntries(KEPT_BY_LINKS.map((name) => [name, address.all(name).join()]));
  const query = queryOf(kept).replace(/^\?$/, '');
  return { ...known, root, here: path, query, style: SITE_STYLE, navigation };
}

export const field = (address: Address, name: string, label: string, example: string): Markup =>
  html`<label>${label}<input name="${name}" value="${address.all(name).join(',')}" placeholder="${example}" spellcheck="false"></label>`;

export function tick(address: Address, name: string, label: string): Markup {
  const isOn = address.isOn(name);
  return html`<label class="tick"><input type="checkbox" name="${name}" value="1"${isOn && html` checked`}>${label}</label>`;
}

export const scopeFields = (address: Address): Markup[] => [
  field(address, 'start', 'From (UTC)', 'YYYY-MM-DD'),
  field(address, 'end', 'Until (UTC)', 'YYYY-MM-DD'),
  field(address, 'collector', 'Collector', 'any'),
];

/** Unless `isOpen`, it is closed until a filter is set, so that the answer comes first. */
export function filterForm(address: Address, fields: Markup[], isOpen: boolean): Markup {
  const isSet = address.with({ page: undefined, format: undefined }) !== '?';
  const form = html`<form action="?">${fields}<span><button>Apply</button>${isSet && html`<a href="?">Clear</a>`}</span></form>`;
  return html`<details class="filters"${(isOpen || isSet) && html` open`}><summary>Filters</summary>${form}</details>`;
}

export const rowsLink = (address: Address, view?: string): Markup =>
  html`<a href="${address.with({ page: undefined, view, format: 'json' })}">${view ?? 'JSON'}</a>`;

export const rowsNote = (address: Address): Markup => html`<p class="note more">The rows as ${rowsLink(address)}.</p>`;

export const notes = (sentences: string[]): Markup =>
  html`${sentences.map((words) => html`<p class="note aside">${prose(/[.?]$/.test(words) ? words : `${words}.`)}</p>`)}`;

/** A warning if the names of the ASes are of another time than the trace. */
export function nameNotes(db: Database): string[] {
  const side = sideDataAtEnd(db);
  return [...side.warnings([side.namesFrom]).values()].map((warning) => `AS names: ${warning}.`);
}

/** What the lists of a database lack while an analysis writes it. A monitor's pages say that in their own words. */
export function runNotes({ db, isInUse }: Visit): string[] {
  const isTold = nothingSavedYet(db) !== undefined || storedAlerts(db.name) !== undefined;
  return isInUse && !isTold
    ? ['A run seems to be in progress. This page shows what it had saved at its last checkpoint.']
    : [];
}

function parsePage(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new UsageError(`"${text}" is not a whole number of 1 or more`);
  return Number(text);
}

/** The items of the page that was asked for, or of the last one if the list has shrunk, and the links to the others. */
export function paged<Item>(address: Address, items: Item[]): { shown: Item[]; pager: Markup } {
  const last = Math.max(1, Math.ceil(items.length / PAGE_LENGTH));
  const page = Math.min(last, address.one('page', parsePage) ?? 1);
  const from = (page - 1) * PAGE_LENGTH;
  const shown = items.slice(from, from + PAGE_LENGTH);
  const link = (to: number, label: string): Markup | false =>
    to >= 1 && to <= last && html`<a href="${address.with({ page: String(to) })}">${label}</a>`;
  const extent = `${formatCount(from + 1)} to ${formatCount(from + shown.length)} of ${formatCount(items.length)}`;
  const links = html`${link(page - 1, 'Previous')}<span>${extent}</span>${link(page + 1, 'Next')}`;
  return { shown, pager: html`${last > 1 && html`<p class="pager">${links}</p>`}` };
}

/** A message in the manner of the command line's, as a sentence. A file's name at its start keeps its letters. */
export const sentence = (message: string): string =>
  `${message.replace(/^[a-z](?=[a-z]*:? )/, (letter) => letter.toUpperCase())}${/[.?]$/.test(message) ? '' : '.'}`;

/** The message may quote the request, so it gets no links. */
export function problem(address: Address, status: number, message: string, form?: Markup): Answer {
  const error = clipped(message, LONGEST_MESSAGE);
  if (address.wantsRows) return { status, type: 'json', body: `${printableJson({ error })}\n` };
  const body = html`<p>${sentence(error)}</p>${form}<p><a href="${address.root}">Go to the front page</a></p>`;
  const site = siteOf(address, { asNames: undefined, isIncident: () => false });
  const title = TITLES[status] ?? 'That failed';
  return { status, type: 'html', body: onSite(site, () => pageShell({ title, subtitle: '', body })) };
}
