/** `/search?q=`. A prefix, an address, an AS or an id leads to its page, and anything else is looked for among the names. */
import { UsageError } from '../../../base/errors.js';
import { type HistoryTarget, parseHistoryTarget } from '../../../features/history/views/target.js';
import { incidentIds, nearestId } from '../../../features/incidents/lookup.js';
import { sideDataAtEnd } from '../../../features/side/side-data.js';
import { counted } from '../../../output/cells.js';
import { column, optional, type RowOf } from '../../../output/columns.js';
import { pageShell } from '../../../output/page/html.js';
import { asHref } from '../../../output/page/links.js';
import { html, linkTo } from '../../../output/page/markup.js';
import { clipped } from '../../../output/words.js';
import { nameNotes, notes, paged } from '../frame.js';
import type { Route, Visit } from '../visit.js';

const COLUMNS = {
  asn: column.asn('an AS whose name holds the words'),
  country: optional(column.text('its country')),
  description: column.text('the name that holds them, in full'),
};
const LONGEST_QUOTE = 80;
const LONGEST_NAME = 200;
/** An id, give or take two letters. */
const LIKE_ID = /^[a-z\d]{6,10}$/;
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

function matches(visit: Visit): RowOf<typeof COLUMNS>[] {
  const side = sideDataAtEnd(visit.db);
  return side
    .asesCalled(typed(visit))
    .map(({ asn, description }) => ({ asn, country: side.country(asn) ?? null, description }));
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
    const items = shown.map(({ asn, country, description }) => {
      const name = asNames?.get(asn) ?? '';
      const whole = description.includes(name) ? description : `${name}, also called ${description}`;
      const label = html`<b>AS${asn}</b> ${clipped(whole, LONGEST_NAME)}`;
      return html`<li>${linkTo(asHref(asn), label)}${country !== null && html` <span class="note">${country}</span>`}</li>`;
    });
    const quote = html`“<span dir="auto">${clipped(words, LONGEST_QUOTE)}</span>”`;
    const outcome = asNames
      ? html`<p>${found.length > 0 ? counted(found.length, 'AS has', 'ASes have') : 'No AS has'} ${quote} in the name.</p>`
      : html`<p>${quote} is no prefix, address, AS or incident. To search names, add RIPE's asn.txt with <code>bgptrace attach</code>.</p>`;
    const near = found.length === 0 && LIKE_ID.test(id) && nearestId(db, id);
    const guess = near && html` Did you mean <a href="${address.root}incidents/${near}">${near}</a>?`;
    const noId = found.length === 0 && LIKE_ID.test(id) && html`<p>No incident has the id ${quote}.${guess}</p>`;
    const hint = html`<p>Try 192.0.2.0/24, 192.0.2.1, AS3333 or the id of an incident.</p>`;
    const list = found.length > 0 ? html`<ul class="items">${items}</ul>${pager}` : hint;
    return pageShell({
      title: 'Search',
      subtitle: '',
      body: html`${noId}${outcome}${list}${notes(found.length > 0 ? nameNotes(db) : [])}`,
    });
  },
};
