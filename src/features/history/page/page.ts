/** One page on which to watch the routes to a target change. */
import type { AsNames } from '../../../output/as-names.js';
import { counted, formatCount } from '../../../output/cells.js';
import { pageShell, render } from '../../../output/page/html.js';
import { inFile } from '../../../output/page/links.js';
import { html, type Markup, prose } from '../../../output/page/markup.js';
import { text } from '../../../output/page/model.js';
import { sentences, stamp } from '../../../output/words.js';
import { sentencesOf } from '../story/chronicle.js';
import type { Flag } from '../story/flags.js';
import { asName, LEGEND_NAME, peersAt } from '../story/names.js';
import { upstreamSummary } from '../story/upstream-words.js';
import { partNotes, peersOf, whyNoRows } from '../views/caveats.js';
import type { Period, Subject } from '../views/subject.js';
import { excerptOf } from './excerpt.js';
import { type Cast, groupsOf } from './groups.js';
import { player, playerScript } from './player.js';
import { heightOf, middleOf, stepsOf } from './spells.js';
import { PLAYER_STYLE } from './style.js';
import { type Traffic, trafficOf } from './traffic.js';
import { type Marks, prefixesFigure, visibilityFigure } from './visibility.js';

const LONGEST_SUMMARY = 600;

/** What a page says beside the routes. */
export interface Framing extends Omit<Cast, 'nameOf'> {
  asNames?: AsNames;
  title?: string;
  subtitle?: string;
  /** Where the slider stands at first. By default, where the suspect or a rival origin had the most peers. */
  moment?: number;
  /** Before the routes, and after them. */
  opening?: Markup;
  closing?: Markup;
  /** The opening has told what happened. */
  isTold?: boolean;
  /** The listed incidents, whose starts are always told. */
  flags?: Flag[];
  marks?: Marks;
  notes?: string[];
}

/** `from 2008-02-24 17:47 to 22:02`. */
function datedSpan({ start, end }: Period): string {
  const [from, to] = [start, end].map((time) => stamp(time, 16));
  return `from ${from} to ${stamp(start, 10) === stamp(end, 10) ? to.slice(11) : to}`;
}

const isPartOf = (whole: Period, part: Period): boolean => part.start > whole.start || part.end < whole.end;

/** The words and the tables of a page are about the whole time, and its slider may have only a part. */
const timeShown = (whole: Period, part: Period): string =>
  `${datedSpan(whole)} UTC${isPartOf(whole, part) ? `. The slider and its charts run ${datedSpan(part)}.` : ''}`;

/** Dated sentences. A time that is shown moves the slider. */
export function eventList(events: [time: number, sentence: string][], period: Period): Markup {
  const items = events.map(([time, sentence]) => {
    const isShown = time >= period.start && time < period.end;
    const when = isShown
      ? html`<button data-time="${time}">${stamp(time)}</button>`
      : html`<span>${stamp(time)}</span>`;
    return html`<li>${when}<span>${prose(sentence)}</span></li>`;
  });
  return html`<h2>What happened</h2><ol id="turns">${items}</ol>`;
}

function turnList({ turns, otherTurns, period }: Traffic, nameOf: Cast['nameOf']): Markup {
  const list = eventList(
    sentencesOf(turns, nameOf).map((sentence, i) => [turns[i].time, sentence]),
    period,
  );
  const more = sentences(
    `${counted(otherTurns, 'other change is', 'other changes are')} not listed.`,
    inFile('"bgptrace history" with --view origins or neighbours lists all.'),
  );
  return html`${list}${otherTurns > 0 && html`<p class="note">${more}</p>`}`;
}

/** What is said of a whole network, before its routes. */
function overview(subject: Subject, { upstreams, prefixes, period }: Traffic, nameOf: Cast['nameOf']): Markup {
  const fits = ({ length }: string): boolean => length <= LONGEST_SUMMARY;
  const summary =
    upstreams.length > 0 &&
    upstreamSummary(upstreams, nameOf, fits, subject.isPartial, stamp(subject.period.end - 1, 16));
  return html`${partNotes(subject).map(text).map(render)}${summary && render(text(summary))}${prefixes && render(prefixesFigure(subject, period, prefixes))}`;
}

function notesOn(subject: Subject, { period, routes, prefixCount }: Traffic): string[] {
  const notes = [
    isPartOf(subject.period, period) &&
      sentences(
        'The slider and its charts show only the time around the main changes.',
        inFile('--start and --end choose another part.'),
      ),
    routes[0].prefix === '' &&
      `${formatCount(prefixCount)} prefixes carried traffic${subject.exact ? '' : ', counting those of any origin inside and around'}. ` +
        `Those that share a peer and an AS path are shown as one route. Ask for one prefix to see it alone.`,
  ];
  return notes.filter((note) => note !== false);
}

export const noteList = (notes: string[]): Markup =>
  html`${notes.length > 0 && html`<h2>What this page does not show</h2><ul id="notes">${notes.map((note) => html`<li>${prose(note)}</li>`)}</ul>`}`;

export function historyPage(subject: Subject, framing: Framing): string {
  const { target, covered } = subject;
  const { asNames, opening, closing, owner = target.asn, suspect } = framing;
  const notes = [...subject.history.scopeNotes, ...(framing.notes ?? [])];
  const nameOf = (asn: number): string => asName(asn, asNames);
  const name = target.prefix ? target.name : nameOf(target.asn);
  const title = framing.title ?? `Routes to ${name}`;
  const traffic = trafficOf(subject, framing.flags);
  const { period, turns } = traffic;
  if (traffic.routes.length === 0) {
    const why =
      turns.length > 0
        ? [`No route that passes the filters was a peer's longest match for ${target.name} for a second or more.`]
        : whyNoRows(subject, 'origins');
    const body = html`${opening}${why.map(text).map(render)}${closing}${noteList(notes)}`;
    return pageShell({
      title,
      subtitle: framing.subtitle ?? 'There are no routes to draw.',
      style: PLAYER_STYLE,
      body,
    });
  }

  const groups = groupsOf(traffic, { nameOf: (asn) => asName(asn, asNames, LEGEND_NAME), owner, suspect });
  const excerpt = excerptOf(groups, period);
  const contester = turns.find(({ rivalAsn }) => rivalAsn !== undefined)?.originAsn;
  const lead =
    (!suspect && groups[0].colour !== 'alarm' && groups.find(({ routes }) => routes[0].originAsn === contester)) ||
    groups[0];
  const visibility = visibilityFigure(subject, traffic, groups, framing.marks);
  const moment = framing.moment ?? middleOf(heightOf(stepsOf([...lead.byPeer.values()])));
  const collectors = covered.map(({ collector }) => collector);
  return pageShell({
    title,
    subtitle:
      framing.subtitle ?? `${peersAt(peersOf(subject).length, collectors)}, ${timeShown(subject.period, period)}`,
    style: PLAYER_STYLE,
    body: html`${opening}${overview(subject, traffic, nameOf)}
<div>${player({ period, groups, excerpt, visibility, opening: moment, nameOf, asNames, suspect: suspect?.asn })}
${!framing.isTold && turnList(traffic, nameOf)}</div>
${closing}${noteList([...notes, ...excerpt.notes, ...notesOn(subject, traffic)])}`,
    script: playerScript(),
  });
}
