/** What `history` shows by default: a few dated lines and a chart, on one screen. */
import chalk from 'chalk';
import { MINUTE } from '../../../base/time.js';
import type { AsNames } from '../../../output/as-names.js';
import { counted, printable } from '../../../output/cells.js';
import { shortened, wrapped } from '../../../output/text-width.js';
import { stamp } from '../../../output/words.js';
import { someOf } from '../notes.js';
import type { HistoryPeer } from '../reader/segment.js';
import { caveats, peersOf, whyNoRows } from '../views/caveats.js';
import { LongestMatch } from '../views/longest-match.js';
import { type OriginStretch, originStretchesOf } from '../views/origins.js';
import { stretchesByPrefix } from '../views/stretches.js';
import type { Period, Subject } from '../views/subject.js';
import { chartLines } from './chart.js';
import { dipsOf } from './dips.js';
import { sentenceOf } from './turn-words.js';
import { byImportance, isContest, isNews, type Turn, turnsOf } from './turns.js';
import { type UpstreamTurn, upstreamSentence, upstreamSummary, upstreamTurns } from './upstream-words.js';
import { UpstreamWatch } from './upstreams.js';

interface Screen {
  width: number;
  asNames: AsNames | undefined;
}

/** A screen of 24 lines, less one for the prompt. */
const SCREEN_LINES = 23;
/** Three empty lines, the chart's caption and its axis, and the last line. */
const FIXED_LINES = 6;
const TURN_LINES = { least: 4, most: 10 };
const BAR_LINES = { least: 2, most: 4 };
const SUMMARY_LINES = 2;
const WIDEST = 100;
const LONGEST_NAME = 16;
/** The chart shows this much on each side of the news, as a share of their time and at least. */
const MARGIN_SHARE = 0.15;
const LEAST_MARGIN = 10 * MINUTE;
const DATE_WIDTH = '2000-01-01 00:00:00  '.length;

const within = ({ least, most }: typeof TURN_LINES, lines: number): number => Math.max(least, Math.min(most, lines));

export function asName(asn: number, asNames: AsNames | undefined): string {
  const name = asNames?.get(asn);
  return asn === 0 ? 'the peer itself' : `AS${asn}${name ? ` ${shortened(printable(name), LONGEST_NAME)}` : ''}`;
}

/** A turn of either kind. Its words are only made if there is room for them. */
interface Telling {
  turn: Turn | UpstreamTurn;
  time: number;
  isNews: boolean;
  isAlarm: boolean;
  originAsn?: number;
  /** It also says how things went on, if the turns on that are not told. */
  sentence(isTold: (turn: Turn | UpstreamTurn) => boolean): string;
}

const tellingOf = (turn: Turn, nameOf: (asn: number) => string): Telling => ({
  turn,
  time: turn.time,
  isNews: isNews(turn),
  isAlarm: isContest(turn) && isNews(turn) && turn.kind !== 'gone',
  originAsn: turn.originAsn,
  sentence: (isTold) => sentenceOf(turn, nameOf, isTold),
});

/** The weightiest turns that fit, by time, and their lines. */
function tell(
  turns: Telling[],
  ranked: Telling[],
  size: { width: number; lines: number },
): { told: Telling[]; lines: string[] } {
  let texts = new Map<Telling, string[]>();
  for (const next of ranked) {
    const chosen = [...texts.keys(), next];
    const isTold = (turn: Telling['turn']): boolean => chosen.some((one) => one.turn === turn);
    const tried = chosen.map((one) => wrapped(one.sentence(isTold), Math.max(DATE_WIDTH, size.width - DATE_WIDTH)));
    if (tried.flat().length > size.lines && texts.size > 0) break;
    texts = new Map(chosen.map((one, i) => [one, tried[i]]));
  }
  const told = turns.filter((turn) => texts.has(turn)).sort((a, b) => a.time - b.time);
  const lines = told.flatMap((turn, i) => {
    const isSameDay = i > 0 && stamp(told[i - 1].time, 10) === stamp(turn.time, 10);
    const date = `${stamp(turn.time).slice(isSameDay ? 11 : 0)}  `;
    const paint = turn.isAlarm ? chalk.yellow : String;
    return (texts.get(turn) as string[]).map((line, k) => (k === 0 ? date : '').padStart(DATE_WIDTH) + paint(line));
  });
  return { told, lines };
}

/** Both lists are ranked. The upstreams' turns come in pairs, since one often goes as another comes. */
function interleaved(ofOrigins: Telling[], ofUpstreams: Telling[]): Telling[] {
  if (ofUpstreams.length === 0) return ofOrigins;
  const news = ofOrigins.filter((turn) => turn.isNews);
  const places = [
    ...news.map((turn, i) => ({ turn, place: i })),
    ...ofUpstreams.map((turn, i) => ({ turn, place: Math.max(0, i - 1) })),
  ];
  return [
    ...places.sort((a, b) => a.place - b.place).map(({ turn }) => turn),
    ...ofOrigins.filter((turn) => !turn.isNews),
  ];
}

function focusOf(told: Telling[], period: Period): Period {
  const times = told.filter((turn) => turn.isNews).map(({ time }) => time);
  if (times.length === 0) return period;
  const [first, last] = [times[0], times[times.length - 1]];
  const margin = Math.ceil(Math.max(LEAST_MARGIN, (last - first) * MARGIN_SHARE));
  return { start: Math.max(period.start, first - margin), end: Math.min(period.end, last + margin) };
}

function heading(subject: Subject, nameOf: (asn: number) => string): string[] {
  const { target, exact, prefixes, period, covered } = subject;
  const own = target.prefix
    ? target.name
    : `${nameOf(target.asn)}: its ${counted(prefixes.length, 'prefix', 'prefixes')}`;
  const collectors = [...new Set(covered.map(({ collector }) => printable(collector)))];
  const around = exact ? '' : `, and the routes inside and around ${prefixes.length > 1 ? 'them' : 'it'}`;
  return [
    own + around,
    `${counted(peersOf(subject).length, 'peer')} of ${someOf(collectors, 2)}, from ${stamp(period.start, 16)} to ${stamp(period.end - 1, 16)} UTC`,
  ];
}

export function storyLines(subject: Subject, screen: Screen): string[] {
  const width = Math.min(screen.width, WIDEST);
  const nameOf = (asn: number): string => asName(asn, screen.asNames);
  const paragraphs = (texts: string[]): string[] => texts.flatMap((text) => wrapped(printable(text), width));
  const match = new LongestMatch(subject);
  const heard = new Set<HistoryPeer>();
  const byPrefix: OriginStretch[][] = [];
  const dips = new Map<OriginStretch, Period[]>();
  const watch = new UpstreamWatch(subject);
  for (const group of stretchesByPrefix(subject, heard)) {
    match.add(group);
    watch.add(group);
    const stretches = originStretchesOf(subject, group, (stretch, parts) => dips.set(stretch, dipsOf(stretch, parts)));
    if (stretches.length > 0) byPrefix.push(stretches);
  }
  if (byPrefix.length === 0) return paragraphs(whyNoRows(subject, 'origins'));

  const [title, scope] = heading(subject, nameOf).map((text) => paragraphs([text]));
  const notes = paragraphs(caveats(subject, 'origins', heard));
  const { upstreams, changes } = watch.finish();
  const fits = (text: string): boolean => paragraphs([text]).length <= SUMMARY_LINES;
  const summary = upstreams.length > 0 ? paragraphs([upstreamSummary(upstreams, nameOf, fits)]) : [];
  const room = SCREEN_LINES - FIXED_LINES - title.length - scope.length - summary.length - notes.length;
  const turns = turnsOf(byPrefix, dips);
  const turnSize = { width, lines: within(TURN_LINES, room - BAR_LINES.least) };
  const ofOrigins = new Map(turns.map((turn) => [turn, tellingOf(turn, nameOf)]));
  const ofUpstreams = upstreamTurns(changes, upstreams).map(
    (turn): Telling => ({
      turn,
      time: turn.time,
      isNews: true,
      isAlarm: false,
      sentence: (isTold) => upstreamSentence(turn, nameOf, isTold),
    }),
  );
  const ranked = byImportance(turns, subject.target.asn).map((turn) => ofOrigins.get(turn) as Telling);
  // An only upstream goes and comes with the prefixes, which is told already.
  const order = upstreams.length > 1 ? interleaved(ranked, ofUpstreams) : [...ranked, ...ofUpstreams];
  const { told, lines } = tell([...ofOrigins.values(), ...ofUpstreams], order, turnSize);
  const named = [subject.target.asn, ...told.map(({ originAsn }) => originAsn)].filter((asn) => asn !== undefined);
  const chartSize = { width, lines: within(BAR_LINES, room - lines.length) };
  const [caption, ...chart] = chartLines(match.finish(), focusOf(told, subject.period), chartSize, nameOf, named);
  const untold = turns.length + ofUpstreams.length - told.length;
  const views = ofUpstreams.length > 0 ? 'origins or neighbours' : 'origins to list all';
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
    ...(caption ? ['', ...paragraphs([caption]), ...chart] : []),
    '',
    ...[...notes, ...paragraphs([more])].map((line) => chalk.dim(line)),
  ];
}
