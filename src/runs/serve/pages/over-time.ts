/** The origins and the neighbours of a prefix or an AS over all the time asked for, with the RPKI state of each origin. */
import { groupBy, sum } from '../../../base/grouping.js';
import type { Flag } from '../../../features/history/story/flags.js';
import { asName } from '../../../features/history/story/names.js';
import { unobserved } from '../../../features/history/views/coverage.js';
import { type NeighbourUse, neighbourUses } from '../../../features/history/views/neighbour-uses.js';
import { rowsOfUses } from '../../../features/history/views/neighbours.js';
import { originRows } from '../../../features/history/views/origins.js';
import { stretchesByPrefix } from '../../../features/history/views/stretches.js';
import type { Subject } from '../../../features/history/views/subject.js';
import { dateWarnings, sideDataAt } from '../../../features/side/side-data.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import { counted, formatCount } from '../../../output/cells.js';
import { type ColumnOf, gridOf } from '../../../output/page/grid.js';
import { render } from '../../../output/page/html.js';
import { html, type Markup } from '../../../output/page/markup.js';
import {
  type Block,
  type Colour,
  drawnKeys,
  type Figure,
  type Key,
  type TimeRange,
  text,
} from '../../../output/page/model.js';
import { listOf, secondsOf, sentences, stamp } from '../../../output/words.js';
import { isInvalid, type RpkiSet } from '../../../sources/rpki/set.js';
import type { OriginState } from '../../../sources/rpki/vrp-table.js';
import { notes } from '../frame.js';
import type { Visit } from '../visit.js';

const MOST_LANES = 15;
const MOST_NUMBERS = 300;
const MOST_PREFIXES = 1000;
const MOST_STATES_TOLD = 3;

const RPKI_NOTE = 'RPKI states are by the data nearest to when a route was last seen.';
const NO_RPKI = 'RPKI states are not known, since no RPKI data is attached.';

const STATES: Record<OriginState, string> = {
  valid: 'valid',
  not_found: 'not found (no ROA)',
  invalid_origin: 'invalid (origin)',
  invalid_length: 'invalid (length)',
};
const KEYS: Key[] = [
  { colour: 'calm', label: 'Some peer had a route' },
  { colour: 'alarm', label: 'Some peer had a route that is RPKI-invalid or a possible hijack' },
  { colour: 'gap', label: 'Input is missing' },
];

interface Stretch {
  start: string;
  end: string;
  peers: number;
  ongoing: boolean;
}

type NameOf = (asn: number | null) => string;

interface Time {
  period: TimeRange;
  holes: TimeRange[];
}

interface Line {
  label: string;
  /** What stands after its peers. */
  remark?: string;
  colour: Colour;
  rows: Stretch[];
}

const keyOf = (prefix: string, asn: number | null): string => `${prefix} ${asn ?? 0}`;
const untilOf = ({ end, ongoing }: Stretch): string => (ongoing ? 'the end' : end);
const mostPeers = (rows: Stretch[]): number => rows.reduce((most, { peers }) => Math.max(most, peers), 0);

function figureOf(
  lines: Line[],
  { period, holes }: Time,
  words: { heading: string; note: string; first: string },
): Figure {
  const lanes = lines.slice(0, MOST_LANES).map(({ label, remark, colour, rows }) => ({
    label,
    value: [counted(mostPeers(rows), 'peer'), remark].filter(Boolean).join(', '),
    pieces: [
      ...rows.map(({ start, end }) => ({ start: secondsOf(start), end: secondsOf(end), colour })),
      ...holes.map((hole) => ({ ...hole, colour: 'gap' as const })),
    ],
  }));
  const numbers = lines.flatMap(({ label, rows }) => rows.map((row) => ({ ...row, label })));
  const columns: ColumnOf<Stretch & { label: string }>[] = [
    [words.heading, ({ label }) => label, 'prose'],
    ['From', ({ start }) => start, 'name'],
    ['Until', untilOf, 'name'],
    ['Peers', ({ peers }) => peers],
  ];
  return {
    type: 'figure',
    title: '',
    note: sentences(
      words.note,
      'Peers are the most that one stretch had.',
      lines.length > MOST_LANES && `These are ${MOST_LANES} of ${formatCount(lines.length)}: ${words.first}.`,
      numbers.length > MOST_NUMBERS && `The numbers are the first ${MOST_NUMBERS} of ${formatCount(numbers.length)}.`,
    ),
    chart: { type: 'lanes', span: period, lanes },
    legend: drawnKeys(KEYS, lanes),
    numbers: gridOf(numbers.slice(0, MOST_NUMBERS), columns),
  };
}

/** One reading of the history gives its origins, its neighbours, and for each pair of prefix and origin what RPKI takes as the origin. */
function readingOf(subject: Subject) {
  const uses: NeighbourUse[] = [];
  const rpkiOrigins = new Map<string, Set<number | null>>();
  function* watched() {
    for (const group of stretchesByPrefix(subject)) {
      for (const use of neighbourUses(subject, group)) uses.push(use);
      for (const [asn, own] of groupBy(group.stretches, ({ entry }) => entry.originAsn))
        rpkiOrigins.set(keyOf(group.prefix.text, asn), new Set(own.map(({ entry }) => entry.rpkiOrigin)));
      yield group;
    }
  }
  return { origins: originRows(subject, watched()), neighbours: rowsOfUses(uses), rpkiOrigins };
}

type Reading = ReturnType<typeof readingOf>;

/** Some paths of one origin may end in an AS_SET, and others not. */
function verdictOf(set: RpkiSet, prefix: string, origins: Set<number | null>): { state: string; isBad: boolean } {
  const inOrder = [...origins].sort((a, b) => Number(a === null) - Number(b === null));
  const states = inOrder.map((origin) => set.originState(parsePrefix(prefix), origin));
  const words = states.flatMap((state, i) =>
    states.indexOf(state) < i
      ? []
      : STATES[state] + (inOrder[i] === null && isInvalid(state) ? ' where its path ends in an AS_SET' : ''),
  );
  return { state: words.join(', and '), isBad: states.some(isInvalid) };
}

/** Each pair of a prefix and an origin, judged by the RPKI data that is nearest to when it was last seen. */
function pairsOf({ db }: Visit, subject: Subject, { origins, rpkiOrigins }: Reading) {
  const { asn, name } = subject.target;
  const rows = origins.filter(({ origin_asn }) => asn === undefined || origin_asn === asn);
  return [...groupBy(rows, (row) => keyOf(row.prefix, row.origin_asn)).values()]
    .map((own) => ({ ...own[0], rows: own, last: secondsOf(own[own.length - 1].end) }))
    .sort((a, b) => a.last - b.last)
    .map((pair) => {
      const { rpki } = sideDataAt(db, pair.last);
      const asJudged = rpkiOrigins.get(keyOf(pair.prefix, pair.origin_asn));
      const { state, isBad = false } = (rpki && asJudged && verdictOf(rpki, pair.prefix, asJudged)) ?? {};
      return { ...pair, state, isAsked: pair.prefix === name, isBad };
    })
    .sort(
      (a, b) =>
        Number(b.isAsked) - Number(a.isAsked) ||
        Number(b.isBad) - Number(a.isBad) ||
        b.rows.length - a.rows.length ||
        mostPeers(b.rows) - mostPeers(a.rows),
    );
}

type Pair = ReturnType<typeof pairsOf>[number];

/** The pairs of the very prefix that was asked for are named, and the others are counted. */
function rpkiSentence(pairs: Pair[], nameOf: NameOf): string | undefined {
  const judged = pairs.flatMap(({ state, ...pair }) => (state ? [{ ...pair, state }] : []));
  if (judged.length === 0) return undefined;
  const [{ state }] = judged;
  if (judged.length > 1 && judged.every((pair) => pair.state === state))
    return `RPKI: ${state}, for all ${formatCount(judged.length)} pairs of prefix and origin.`;
  const told = (judged.length > MOST_STATES_TOLD ? judged.filter(({ isAsked }) => isAsked) : judged).slice(
    0,
    MOST_STATES_TOLD,
  );
  const others = judged.slice(told.length);
  const states = Array.from(
    groupBy(others, ({ state }) => state),
    ([state, own]) => `${counted(own.length, 'is', 'are')} ${state}`,
  );
  const whole = `${counted(others.length, told.length > 0 ? 'other pair' : 'pair')} of prefix and origin`;
  const named = told.map((pair) => `${pair.prefix} from ${nameOf(pair.origin_asn)} is ${pair.state}`);
  return `RPKI: ${[...named, ...(others.length > 0 ? [`of ${whole}, ${listOf(states)}`] : [])].join('; ')}.`;
}

function originsFigure(pairs: Pair[], flags: Flag[], time: Time, nameOf: NameOf, note: string): Figure {
  const isHijack = (prefix: string, origin: number | null): boolean =>
    flags.some(({ fault, asn, prefixes }) => fault === 'origin' && asn === origin && prefixes.has(prefix));
  const lines = pairs.map(
    ({ prefix, origin_asn, state, isBad, rows }): Line => ({
      label: `${prefix} from ${nameOf(origin_asn)}`,
      remark: state && `RPKI ${state}`,
      colour: isBad || isHijack(prefix, origin_asn) ? 'alarm' : 'calm',
      rows,
    }),
  );
  return figureOf(lines, time, {
    heading: 'Prefix and origin',
    note,
    first: 'first the invalid, then those with the most breaks',
  });
}

/** The prefixes of one AS mostly come and go together, so a table says more than lanes would. */
function prefixTables(pairs: Pair[], note: string): Block[] {
  const rpki: ColumnOf<Pair> = ['RPKI', ({ state }) => state ?? null, 'prose'];
  const columns: ColumnOf<Pair>[] = [
    ['Prefix', ({ prefix }) => prefix, 'name'],
    ['First seen', ({ start }) => start, 'name'],
    ['Seen until', ({ rows }) => untilOf(rows[rows.length - 1]), 'name'],
    ['Breaks', ({ rows }) => rows.length - 1],
    ['Peers', ({ rows }) => mostPeers(rows)],
    ...(pairs[0].state ? [rpki] : []),
  ];
  const table = (own: Pair[], words?: string): Block => ({
    type: 'table',
    title: '',
    note: words,
    grid: gridOf(own, columns),
  });
  const more = pairs.slice(MOST_LANES, MOST_PREFIXES);
  const first = table(
    pairs.slice(0, MOST_LANES),
    sentences(note, 'In a break, no peer had the route. The invalid come first, then those with the most breaks.'),
  );
  if (more.length === 0) return [first];
  const cut = pairs.length > MOST_PREFIXES ? `The JSON has all ${formatCount(pairs.length)}.` : undefined;
  return [first, { type: 'fold', title: `${formatCount(more.length)} more`, blocks: [table(more, cut)] }];
}

function upstreamFigure(subject: Subject, { neighbours }: Reading, time: Time, nameOf: NameOf): Figure | undefined {
  const links = [...groupBy(neighbours, (row) => `${row.origin_asn} ${row.neighbour_asn}`).values()];
  if (links.length === 0) return undefined;
  const lines = links
    .map((rows) => ({ rows, use: sum(rows, (row) => row.seconds * row.mean_peers) }))
    .sort((a, b) => b.use - a.use)
    .map(({ rows }): Line => {
      const [{ neighbour_asn, origin_asn }] = rows;
      const label = nameOf(neighbour_asn) + (subject.target.prefix ? `, next to ${nameOf(origin_asn)}` : '');
      return { label, colour: 'calm', rows };
    });
  const note = 'The ASes next to the origin in its paths: its upstreams, and some of its peers.';
  return figureOf(lines, time, { heading: 'Neighbour', note, first: 'the most used' });
}

/** `rpki` is for the top of the page. */
export function overTime(visit: Visit, subject: Subject, flags: Flag[]): { rpki?: Markup; figures?: Markup } {
  const { db, asNames } = visit;
  const { period, target } = subject;
  const reading = readingOf(subject);
  const pairs = pairsOf(visit, subject, reading);
  if (pairs.length === 0) return {};
  const nameOf: NameOf = (asn) => asName(asn ?? 0, asNames);
  const time = { period, holes: unobserved(subject) };
  const states = rpkiSentence(pairs, nameOf);
  const note = sentences(
    `From ${stamp(period.start, 16)} to ${stamp(period.end - 1, 16)}.`,
    states ? RPKI_NOTE : NO_RPKI,
  );
  const origins = target.prefix
    ? html`<h2>Origins over time</h2>${render(originsFigure(pairs, flags, time, nameOf, note))}`
    : html`<h2>Its ${counted(pairs.length, 'prefix', 'prefixes')}</h2>${prefixTables(pairs, note).map(render)}`;
  const upstreams = upstreamFigure(subject, reading, time, nameOf);
  const times = [...new Set(pairs.map(({ last }) => last))];
  const farOff = dateWarnings((at) => sideDataAt(db, at), times, ['rpki']);
  return {
    rpki: html`${states && render(text(states))}${notes(farOff)}`,
    figures: html`<div class="whole">${origins}${upstreams && html`<h2>Upstreams over time</h2>${render(upstreams)}`}</div>`,
  };
}
