/** The origins and the neighbours of a prefix or an AS over all the time asked for, with the RPKI state of each origin. */
import { groupBy, sum } from '../../../base/grouping.js';
import { asName } from '../../../features/history/story/names.js';
import { unobserved } from '../../../features/history/views/coverage.js';
import { neighbourRows } from '../../../features/history/views/neighbours.js';
import { originRows } from '../../../features/history/views/origins.js';
import type { Subject } from '../../../features/history/views/subject.js';
import { dateWarnings, sideDataAt } from '../../../features/side/side-data.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import { counted, formatCount } from '../../../output/cells.js';
import { type ColumnOf, gridOf } from '../../../output/page/grid.js';
import { render } from '../../../output/page/html.js';
import { html, type Markup } from '../../../output/page/markup.js';
import { type Colour, drawnKeys, type Figure, type Key, type TimeRange } from '../../../output/page/model.js';
import { listOf, secondsOf, sentences, stamp } from '../../../output/words.js';
import { isInvalid } from '../../../sources/rpki/set.js';
import type { OriginState } from '../../../sources/rpki/vrp-table.js';
import { notes } from '../frame.js';
import type { Visit } from '../visit.js';

const MOST_LANES = 15;
const MOST_NUMBERS = 300;
const MOST_STATES_TOLD = 4;

const STATES: Record<OriginState, string> = {
  valid: 'valid',
  not_found: 'not found',
  invalid_origin: 'invalid (origin)',
  invalid_length: 'invalid (length)',
};
const KEYS: Key[] = [
  { colour: 'calm', label: 'Some peer had a route' },
  { colour: 'alarm', label: 'Some peer had a route that RPKI makes invalid' },
  { colour: 'gap', label: 'No data' },
];

interface Stretch {
  start: string;
  end: string;
  seconds: number;
  peers: number;
  ongoing: boolean;
}

interface Line<Row> {
  label: string;
  /** What stands after its peers. */
  remark?: string;
  colour: Colour;
  rows: Row[];
}

const mostPeers = (rows: Stretch[]): number => rows.reduce((most, { peers }) => Math.max(most, peers), 0);

function figureOf<Row extends Stretch>(
  lines: Line<Row>[],
  { period, holes }: { period: TimeRange; holes: TimeRange[] },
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
    ['Until', ({ end, ongoing }) => (ongoing ? 'the end' : end), 'name'],
    ['Peers', ({ peers }) => peers],
  ];
  return {
    type: 'figure',
    title: '',
    note: sentences(
      words.note,
      lines.length > MOST_LANES && `These are ${MOST_LANES} of ${formatCount(lines.length)}: ${words.first}.`,
      numbers.length > MOST_NUMBERS && `The numbers are the first ${MOST_NUMBERS} of ${formatCount(numbers.length)}.`,
    ),
    chart: { type: 'lanes', span: period, lanes },
    legend: drawnKeys(KEYS, lanes),
    numbers: gridOf(numbers.slice(0, MOST_NUMBERS), columns),
  };
}

/** Each pair of a prefix and an origin, judged by the RPKI data that is nearest to when it was last seen. */
function pairsOf({ db }: Visit, subject: Subject) {
  const { asn, name } = subject.target;
  const rows = originRows(subject).filter(({ origin_asn }) => asn === undefined || origin_asn === asn);
  return [...groupBy(rows, (row) => `${row.prefix} ${row.origin_asn}`).values()]
    .map((own) => ({ ...own[0], rows: own, last: secondsOf(own[own.length - 1].end) }))
    .sort((a, b) => a.last - b.last)
    .map((pair) => {
      const state = sideDataAt(db, pair.last).rpki?.originState(parsePrefix(pair.prefix), pair.origin_asn);
      return { ...pair, state, isAsked: pair.prefix === name, isBad: state !== undefined && isInvalid(state) };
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

function rpkiSentence(pairs: Pair[], labelOf: (pair: Pair) => string): string | undefined {
  const judged = pairs.flatMap(({ state, ...pair }) => (state ? [{ ...pair, state }] : []));
  if (judged.length === 0) return undefined;
  const parts =
    judged.length <= MOST_STATES_TOLD
      ? judged.map((pair) => `${labelOf(pair)} is ${STATES[pair.state]}`)
      : Array.from(
          groupBy(judged, ({ state }) => state),
          ([state, own]) => `${formatCount(own.length)} ${STATES[state]}`,
        );
  const whole =
    judged.length > MOST_STATES_TOLD ? `of ${formatCount(judged.length)} pairs of a prefix and an origin, ` : '';
  return `RPKI: ${whole}${listOf(parts)}.`;
}

/** `rpki` is for the top of the page. */
export function overTime(visit: Visit, subject: Subject): { rpki: Markup; figures: Markup } {
  const { db, asNames } = visit;
  const { period, target } = subject;
  const pairs = pairsOf(visit, subject);
  if (pairs.length === 0) return { rpki: html``, figures: html`` };
  const nameOf = (asn: number | null): string => asName(asn ?? 0, asNames);
  const labelOf = ({ prefix, origin_asn }: Pair): string =>
    target.prefix ? `${prefix} from ${nameOf(origin_asn)}` : prefix;
  const time = { period, holes: unobserved(subject) };
  const states = rpkiSentence(pairs, labelOf);
  const origins = figureOf(
    pairs.map((pair) => ({
      label: labelOf(pair),
      remark: pair.state && `RPKI ${STATES[pair.state]}`,
      colour: pair.isBad ? 'alarm' : 'calm',
      rows: pair.rows,
    })),
    time,
    {
      heading: target.prefix ? 'Prefix and origin' : 'Prefix',
      note: sentences(
        `From ${stamp(period.start, 16)} to ${stamp(period.end - 1, 16)}.`,
        states
          ? 'RPKI states are by the data nearest to when a route was last seen. A path that ends in an AS_SET is judged by the AS before it.'
          : 'RPKI states are not known, since no RPKI data is attached.',
      ),
      first: `${states ? 'the invalid, then ' : ''}those that came and went most often`,
    },
  );
  const links = [...groupBy(neighbourRows(subject), (row) => `${row.origin_asn} ${row.neighbour_asn}`).values()];
  const use = (rows: (typeof links)[number]): number => sum(rows, (row) => row.seconds * row.mean_peers);
  const neighbours = figureOf(
    links
      .sort((a, b) => use(b) - use(a))
      .map((rows) => ({
        label: `${nameOf(rows[0].neighbour_asn)}${target.prefix ? `, next to ${nameOf(rows[0].origin_asn)}` : ''}`,
        colour: 'calm',
        rows,
      })),
    time,
    {
      heading: 'Neighbour',
      note: 'The ASes next to the origin in its paths: its upstreams, and some of its peers.',
      first: 'the most used',
    },
  );
  const farOff = dateWarnings((at) => sideDataAt(db, at), [...new Set(pairs.map(({ last }) => last))], ['rpki']);
  const upstreams = links.length > 0 && html`<h2>Upstreams over time</h2>${render(neighbours)}`;
  return {
    rpki: html`${states && render({ type: 'text', text: states })}${notes(farOff.map((warning) => `${warning}.`))}`,
    figures: html`<div class="whole"><h2>${target.prefix ? 'Origins' : 'Prefixes'} over time</h2>${render(origins)}${upstreams}</div>`,
  };
}
