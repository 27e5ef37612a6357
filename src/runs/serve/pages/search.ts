/** `/search?q=`. A prefix, an address, an AS or an id leads to its page, and anything else is looked for among the names. */
import { UsageError } from '../../../base/errors.js';
import { type HistoryTarget, parseHistoryTarget } from '../../../features/history/views/target.js';
import { incidentIds } from '../../../features/incidents/lookup.js';
import { counted } from '../../../output/cells.js';
import { column, optional } from '../../../output/columns.js';
import { pageShell } from '../../../output/page/html.js';
import { asHref } from '../../../output/page/links.js';
import { html, linkTo } from '../../../output/page/markup.js';
import { clipped } from '../../../output/words.js';
import { paged } from '../frame.js';
import type { Route, Visit } from '../visit.js';

const COLUMNS = { asn: column.asn('an AS whose name holds the words'), country: optional(column.text('its country')) };
const LONGEST_QUOTE = 80;
/** Numbers with dots, or with colons, were meant as an address. */
const LIKE_ADDRESS = /^(\d+\.[\d.]*|[\da-f]*:[\da-f:.]*)(\/\d*)?$/i;

const typed = ({ address }: Visit): string => address.one('q', String) ?? '';

function targetOf(words: string): HistoryTarget | undefined {
  try {
    return parseHistoryTarget(words);
  } catch (error) {
    if (error instanceof UsageError && !LIKE_ADDRESS.test(words)) return undefined;
    throw error;
  }
}

function matches(visit: Visit): { asn: number; country: string | null }[] {
  const { asNames } = visit;
  return asNames?.search(typed(visit)).map((asn) => ({ asn, country: asNames.country(asn) ?? null })) ?? [];
}

export const search: Route = {
  takes: ['q', 'page'],
  rows: (visit) => ({ columns: COLUMNS, rows: matches(visit) }),
  page(visit) {
    const { db, address, asNames } = visit;
    const words = typed(visit);
    if (words === '') return { seeOther: '' };
    const target = targetOf(words);
    if (target) return { seeOther: target.prefix ? `prefix/${target.name}` : `as/${target.asn}` };
    const id = words.toLowerCase();
    if (incidentIds(db)(id)) return { seeOther: `incidents/${encodeURIComponent(id)}` };
    const found = matches(visit);
    const { shown, pager } = paged(address, found);
    const items = shown.map(({ asn, country }) => {
      const label = html`<b>AS${asn}</b> ${clipped(asNames?.get(asn) ?? '')}`;
      return html`<li>${linkTo(asHref(asn), label)}${country !== null && html` <span class="note">${country}</span>`}</li>`;
    });
    const quote = html`“<span dir="auto">${clipped(words, LONGEST_QUOTE)}</span>”`;
    const outcome = asNames
      ? html`<p>${found.length > 0 ? counted(found.length, 'AS has', 'ASes have') : 'No AS has'} ${quote} in the name.</p>`
      : html`<p>${quote} is no prefix, address, AS or incident. To search names, add RIPE's asn.txt with <code>bgptrace attach</code>.</p>`;
    const hint = html`<p>Try 192.0.2.0/24, 192.0.2.1, AS3333 or the id of an incident.</p>`;
    const list = found.length > 0 ? html`<ul class="items">${items}</ul>${pager}` : hint;
    return pageShell({ title: 'Search', subtitle: '', body: html`${outcome}${list}` });
  },
};
