/** What `history` shows by default: a few dated lines and a chart, on one screen. */
import chalk from 'chalk';
import { MINUTE } from '../../../base/time.js';
import type { AsNames } from '../../../output/as-names.js';
import { counted, formatCount, printable } from '../../../output/cells.js';
import { wrapped } from '../../../output/text-width.js';
import { stamp } from '../../../output/words.js';
import { caveats, peersOf, whyNoRows } from '../views/caveats.js';
import { LongestMatch } from '../views/longest-match.js';
import type { Period, Subject } from '../views/subject.js';
import { chartLines } from './chart.js';
import { byTime, chronicleOf, sentencesOf, type Telling } from './chronicle.js';
import type { Flag } from './flags.js';
import { asName, peersAt } from './names.js';
import type { NameOf } from './turn-words.js';
import { upstreamSummary } from './upstream-words.js';

interface Screen {
  width: number;
  asNames: AsNames | undefined;
}

/** A screen of 24 lines, less one for the prompt. */
const SCREEN_LINES = 23;
/** Three empty lines, the chart's caption and its axis, and the last line. */
const FIXED_LINES = 6;
/** Of those, the empty line, the caption and the axis. */
const CHART_FRAME = 3;
const TURN_LINES = { least: 4, most: 11 };
const BAR_LINES = { least: 2, most: 4 };
const SUMMARY_LINES = 2;
const WIDEST = 100;
/** In the dated lines and the chart. The title has room for all of a name. */
const LONGEST_NAME = 16;
/** The chart shows this much on each side of the news, as a share of their time and at least. */
const MARGIN_SHARE = 0.15;
const LEAST_MARGIN = 10 * MINUTE;
const DATE_WIDTH = '2000-01-01 00:00:00  '.length;

const within = ({ least, most }: typeof TURN_LINES, lines: number): number => Math.max(least, Math.min(most, lines));

/** An AS has its name only where it first comes, which leaves room for more turns. */
function sentencesNamedOnce(told: Telling[], nameOf: NameOf): string[] {
  const named = new Set<string>();
  return sentencesOf(told, (asn) => asName(asn, undefined)).map((text) =>
    text.replace(/\bAS(\d+)/g, (bare, asn) => (named.size < named.add(bare).size ? nameOf(Number(asn)) : bare)),
  );
}

/** The weightiest turns that fit, by time, and their lines. */
function tell(
  ranked: Telling[],
  nameOf: NameOf,
  size: { width: number; lines: number },
): { told: Telling[]; lines: string[] } {
  let texts = new Map<Telling, string[]>();
  for (const next of ranked) {
    const chosen = [...texts.keys(), next].sort(byTime);
    const tried = sentencesNamedOnce(chosen, nameOf).map((text) =>
      wrapped(text, Math.max(DATE_WIDTH, size.width - DATE_WIDTH)),
    );
    if (tried.flat().length > size.lines && texts.size > 0) break;
    texts = new Map(chosen.map((one, i) => [one, tried[i]]));
  }
  const told = [...texts.keys()];
  const lines = told.flatMap((turn, i) => {
    const isSameDay = i > 0 && stamp(told[i - 1].time, 10) === stamp(turn.time, 10);
    const date = `${stamp(turn.time).slice(isSameDay ? 11 : 0)}  `;
    const paint = turn.isAlarm ? chalk.yellow : String;
    return (texts.get(turn) as string[]).map((line, k) => (k === 0 ? date : '').padStart(DATE_WIDTH) + paint(line));
  });
  return { told, lines };
}

function focusOf(told: Telling[], period: Period): Period {
  const times = told.filter((turn) => turn.isNews).flatMap(({ time, until }) => [time, until]);
  if (times.length === 0) return period;
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const margin = Math.ceil(Math.max(LEAST_MARGIN, (last - first) * MARGIN_SHARE));
  return { start: Math.max(period.start, first - margin), end: Math.min(period.end, last + margin) };
}

function heading(subject: Subject, asNames: AsNames | undefined): string[] {
  const { target, exact, prefixes, period, covered } = subject;
  const some = subject.isPartial
    ? `the ${formatCount(prefixes.length)} of its prefixes that ${prefixes.length > 1 ? 'are' : 'is'} in scope`
    : `its ${counted(prefixes.length, 'prefix', 'prefixes')}`;
  const whole = subject.isPartial ? `The part of ${target.name} that is in scope` : target.name;
  const own = target.prefix ? whole : `${asName(target.asn, asNames)}: ${some}`;
  const collectors = covered.map(({ collector }) => collector);
  const around = exact ? '' : `, and the routes inside and around ${prefixes.length > 1 ? 'them' : 'it'}`;
  return [
    own + around,
    `${peersAt(peersOf(subject).length, collectors, 2)}, from ${stamp(period.start, 16)} to ${stamp(period.end - 1, 16)} UTC`,
  ];
}

export function storyLines(subject: Subject, screen: Screen, flags: Flag[]): string[] {
  const width = Math.min(screen.width, WIDEST);
  const nameOf = (asn: number): string => asName(asn, screen.asNames, LONGEST_NAME);
  const paragraphs = (texts: string[]): string[] => texts.flatMap((text) => wrapped(printable(text), width));
  const match = new LongestMatch(subject);
  const { tellings, upstreams, heard, prefixes } = chronicleOf(subject, match, flags);
  if (tellings.length === 0) return paragraphs(whyNoRows(subject, 'origins'));

  const [title, scope] = heading(subject, screen.asNames).map((text) => paragraphs([text]));
  const notes = paragraphs(caveats(subject, 'origins', heard));
  const fits = (text: string): boolean => paragraphs([text]).length <= SUMMARY_LINES;
  const summary = upstreams.length > 0 ? paragraphs([upstreamSummary(upstreams, nameOf, fits, subject.isPartial)]) : [];
  const room = SCREEN_LINES - FIXED_LINES - title.length - scope.length - summary.length - notes.length;
  const { told, lines } = tell(tellings, nameOf, { width, lines: within(TURN_LINES, room - BAR_LINES.least) });
  const named = [subject.target.asn, ...told.map(({ originAsn }) => originAsn)].filter((asn) => asn !== undefined);
  const drawing = { subject, origins: match.finish(), prefixes, nameOf, named, period: focusOf(told, subject.period) };
  const drawn = (spare: number): string[] => {
    const [caption, ...rest] = chartLines(drawing, { width, lines: within(BAR_LINES, spare) });
    return caption ? ['', ...paragraphs([caption]), ...rest] : [];
  };
  const spare = room - lines.length;
  const roomy = drawn(spare);
  // A caption of two lines takes one from the bars.
  const chart = roomy.length > spare + CHART_FRAME ? drawn(spare - 1) : roomy;
  const untold = tellings.length - told.length;
  const views = tellings.some(({ turn }) => 'changes' in turn) ? 'origins or neighbours' : 'origins to list all';
  const more =
    untold > 0
      ? `${counted(untold, 'other change is', 'other changes are')} not shown; add --view ${views}.`
      : 'For rows, add --view origins, visibility, neighbours, routes, paths or updates.';
  return [
    ...title.map((line) => chalk.bold(line)),
    ...scope,
    ...summary,
    '',
    ...lines,
    ...chart,
    '',
    ...[...notes, ...paragraphs([more])].map((line) => chalk.dim(line)),
  ];
}
