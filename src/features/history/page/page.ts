/** One page on which to watch the routes to a target change. */
import type { AsNames } from '../../../output/as-names.js';
import { counted, formatCount } from '../../../output/cells.js';
import { pageShell, render } from '../../../output/page/html.js';
import { html, type Markup, prose } from '../../../output/page/markup.js';
import { type Block, text } from '../../../output/page/model.js';
import { clipped, stamp } from '../../../output/words.js';
import { someOf } from '../notes.js';
import { asName } from '../story/story.js';
import { sentenceOf } from '../story/turn-words.js';
import { isContest, isNews } from '../story/turns.js';
import { peersOf, whyNoRows } from '../views/caveats.js';
import type { Period, Subject } from '../views/subject.js';
import { excerptOf } from './excerpt.js';
import { type Cast, type Group, groupsOf } from './groups.js';
import { player, playerScript } from './player.js';
import { stepsOf } from './spells.js';
import { PLAYER_STYLE } from './style.js';
import { type Traffic, trafficOf } from './traffic.js';
import { visibilityFigure } from './visibility.js';

const COLLECTORS_NAMED = 3;

/** What a page says beside the routes. */
export interface Framing extends Omit<Cast, 'nameOf'> {
  asNames?: AsNames;
  title?: string;
  /** Where the slider stands at first. By default, where the suspect or a rival origin had the most peers. */
  moment?: number;
  /** Before the routes, and after them. */
  opening?: Block[];
  closing?: Markup;
  notes?: string[];
}

/** `from 2008-02-24 17:47 to 22:02`. */
function datedSpan({ start, end }: Period): string {
  const [from, to] = [start, end].map((time) => stamp(time, 16));
  return `from ${from} to ${stamp(start, 10) === stamp(end, 10) ? to.slice(11) : to}`;
}

/** The middle of the longest time in which the most peers used a group. */
function heightOf({ byPeer }: Group): number {
  const { rises, falls } = stepsOf([...byPeer.values()]);
  let best = { peers: 0, start: 0, seconds: 0 };
  let fallen = 0;
  for (const [i, start] of rises.entries()) {
    while (falls[fallen] <= start) fallen++;
    const [peers, seconds] = [i + 1 - fallen, falls[fallen] - start];
    if ((peers - best.peers || seconds - best.seconds) > 0) best = { peers, start, seconds };
  }
  return best.start + Math.floor(best.seconds / 2);
}

function turnList({ turns, otherTurns, period }: Traffic, nameOf: Cast['nameOf']): Markup {
  const items = turns.map((turn) => {
    const { time } = turn;
    const isShown = time >= period.start && time < period.end;
    const when = isShown
      ? html`<button data-time="${time}">${stamp(time)}</button>`
      : html`<span>${stamp(time)}</span>`;
    return html`<li>${when}<span>${prose(sentenceOf(turn, nameOf, (other) => turns.includes(other)))}</span></li>`;
  });
  const more = `${counted(otherTurns, 'other change is', 'other changes are')} not listed; "bgptrace history" with --view origins lists all.`;
  return html`<h2>What happened</h2><ol id="turns">${items}</ol>${otherTurns > 0 && html`<p class="note">${more}</p>`}`;
}

function notesOn(subject: Subject, { period, routes, prefixCount }: Traffic): string[] {
  const isPart = period.start > subject.period.start || period.end < subject.period.end;
  const notes = [
    isPart &&
      `The page shows the time around the main changes. The history runs ${datedSpan(subject.period)}; --start and --end choose another part.`,
    routes[0].prefix === '' &&
      `${formatCount(prefixCount)} prefixes carried traffic, so those that share a peer and an AS path ` +
        `are shown as one route. Ask for one prefix to see it alone.`,
  ];
  return notes.filter((note) => note !== false);
}

export const noteList = (notes: string[]): Markup =>
  html`${notes.length > 0 && html`<h2>What this page does not show</h2><ul id="notes">${notes.map((note) => html`<li>${prose(note)}</li>`)}</ul>`}`;

export function historyPage(subject: Subject, framing: Framing): string {
  const { target, covered } = subject;
  const { asNames, opening = [], closing, owner = target.asn, suspect } = framing;
  const notes = [...subject.history.scopeNotes, ...(framing.notes ?? [])];
  const nameOf = (asn: number): string => asName(asn, asNames);
  const name = target.prefix ? target.name : nameOf(target.asn);
  const title = framing.title ?? `Routes to ${name}`;
  const traffic = trafficOf(subject);
  const { period, turns } = traffic;
  if (traffic.routes.length === 0) {
    const why =
      turns.length > 0
        ? [`No route that passes the filters was a peer's longest match for ${target.name} for a second or more.`]
        : whyNoRows(subject, 'origins');
    const body = html`${[...opening, ...why.map(text)].map(render)}${closing}${noteList(notes)}`;
    return pageShell({ title, subtitle: 'There are no routes to draw.', body });
  }

  const groups = groupsOf(traffic, { nameOf, owner, suspect });
  const excerpt = excerptOf(groups, period);
  const contester = turns.find((turn) => isNews(turn) && isContest(turn))?.originAsn;
  const lead = (!suspect && groups.find(({ routes }) => routes[0].originAsn === contester)) || groups[0];
  const visibility = visibilityFigure(subject, traffic, groups);
  const collectors = [...new Set(covered.map(({ collector }) => clipped(collector, 40)))];
  return pageShell({
    title,
    subtitle: `${counted(peersOf(subject).length, 'peer')} of ${someOf(collectors, COLLECTORS_NAMED)}, ${datedSpan(period)} UTC`,
    style: PLAYER_STYLE,
    body: html`${opening.map(render)}
<div>${player({ period, groups, excerpt, visibility, opening: framing.moment ?? heightOf(lead), nameOf, asNames })}
${turnList(traffic, nameOf)}</div>
${closing}${noteList([...notes, ...excerpt.notes, ...notesOn(subject, traffic)])}`,
    script: playerScript(),
  });
}
