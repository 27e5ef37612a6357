/** What the terminal's story and the page both tell of a subject. */
import type { HistoryPeer } from '../reader/segment.js';
import type { LongestMatch } from '../views/longest-match.js';
import { overlaps, runsOf } from '../views/neighbour-uses.js';
import { type OriginStretch, originStretchesOf } from '../views/origins.js';
import { stretchesByPrefix } from '../views/stretches.js';
import type { Period, Subject } from '../views/subject.js';
import type { Steps } from '../views/visibility.js';
import { type Course, courseOf } from './course.js';
import { type Flag, FlagWatch } from './flags.js';
import { type NameOf, sentenceOf } from './turn-words.js';
import { byImportance, halfBack, isContest, isNews, type Turn, turnsOf } from './turns.js';
import { type UpstreamTurn, upstreamSentence, upstreamTurns } from './upstream-words.js';
import { type Upstream, UpstreamWatch } from './upstreams.js';

/** A prefix with more than this many inside it is a network's worth, like an AS. */
const FEW_PREFIXES = 16;
/** So many listed incidents come before all else. */
const FLAGS_FIRST = 3;

/** A turn of either kind. Its words are only made if there is room for them. */
export interface Telling {
  turn: Turn | UpstreamTurn | FlagWatch;
  time: number;
  /** The last time that a chart of it should show. */
  until: number;
  isNews: boolean;
  isAlarm: boolean;
  originAsn?: number;
  /** In a contest, the origin that was there first. */
  rivalAsn?: number;
  /** It also says how things went on, if the turns on that are not told. */
  sentence(nameOf: NameOf, isTold: (turn: Turn | UpstreamTurn) => boolean): string;
}

export interface Chronicle {
  /** The weightiest first. */
  tellings: Telling[];
  upstreams: Upstream[];
  /** The peers that have any row. */
  heard: Set<HistoryPeer>;
  /** How many of the target's prefixes the peers had, if it has several. One that survives hides an outage from a count of peers. */
  prefixes: Steps | undefined;
}

const ofOrigin = (turn: Turn, turns: Turn[]): Telling => ({
  turn,
  time: turn.time,
  until: halfBack(turn) ?? turn.until,
  isNews: isNews(turn),
  isAlarm: isContest(turn) && isNews(turn) && turn.kind !== 'gone',
  originAsn: turn.originAsn,
  rivalAsn: isContest(turn) && isNews(turn) ? turn.rival?.originAsn : undefined,
  sentence: (nameOf, isTold) => sentenceOf(turn, turns, nameOf, isTold),
});

const ofUpstream = (turn: UpstreamTurn): Telling => ({
  turn,
  time: turn.time,
  until: turn.time,
  isNews: true,
  isAlarm: false,
  sentence: (nameOf, isTold) => upstreamSentence(turn, nameOf, isTold),
});

/** The start of each incident that the routes show: a turn with the incident's name, or else a line of its own. */
function ofFlags(watches: FlagWatch[], ranked: Turn[]): Telling[] {
  const tellings = watches.flatMap((watch): Telling | [] => {
    const { time, flag } = watch;
    const turn = watch.turnAmong(ranked);
    if (turn) {
      const telling = ofOrigin(turn, ranked);
      const sentence: Telling['sentence'] = (...how) => `${telling.sentence(...how)} Incident ${flag.id}.`;
      return { ...telling, isNews: true, isAlarm: flag.fault !== 'loss', sentence };
    }
    if (!Number.isFinite(time)) return [];
    return {
      turn: watch,
      time,
      until: time,
      isNews: true,
      isAlarm: true,
      sentence: (nameOf) => watch.sentence(nameOf),
    };
  });
  return tellings.filter(({ turn }, i) => tellings.findIndex((other) => other.turn === turn) === i);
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

function prefixSteps(
  { target }: Subject,
  byPrefix: OriginStretch[][],
  courses: Map<OriginStretch, Course>,
): Steps | undefined {
  const isOwn = ({ originAsn, prefix }: OriginStretch): boolean =>
    target.prefix ? prefix.length >= target.prefix.length : originAsn === target.asn;
  const own = byPrefix.map((stretches) => stretches.filter(isOwn)).filter(({ length }) => length > 0);
  if (own.length <= (target.prefix ? FEW_PREFIXES : 1)) return undefined;
  const spellsOf = (stretch: OriginStretch): Period[] => {
    const { dips } = courses.get(stretch) as Course;
    return [stretch.start, ...dips.map(({ end }) => end)].map((start, i) => ({
      start,
      end: dips[i]?.start ?? stretch.end,
    }));
  };
  const runs = own.flatMap((stretches) => runsOf(stretches.flatMap(spellsOf), overlaps));
  return {
    rises: new Float64Array(runs.map(({ parts }) => parts[0].start)).sort(),
    falls: new Float64Array(runs.map(({ last }) => last.end)).sort(),
  };
}

/** Reads the subject's routes once, and shows them to `match` too. `flags` has the gravest first. */
export function chronicleOf(subject: Subject, match: LongestMatch, flags: Flag[]): Chronicle {
  const heard = new Set<HistoryPeer>();
  const byPrefix: OriginStretch[][] = [];
  const courses = new Map<OriginStretch, Course>();
  const watch = new UpstreamWatch(subject);
  const watches = flags.map((flag) => new FlagWatch(flag));
  for (const group of stretchesByPrefix(subject, heard)) {
    match.add(group);
    watch.add(group);
    const latest = new Map<number, Course>();
    const stretches = originStretchesOf(subject, group, (one, parts) => {
      const course = courseOf(one, parts, latest.get(one.originAsn));
      latest.set(one.originAsn, course);
      courses.set(one, course);
      for (const flagged of watches) flagged.add(one, parts);
    });
    if (stretches.length > 0) byPrefix.push(stretches);
  }
  if (byPrefix.length === 0) return { tellings: [], upstreams: [], heard, prefixes: undefined };
  const { upstreams, changes } = watch.finish();
  const ranked = byImportance(turnsOf(byPrefix, courses), subject.target);
  const flagged = ofFlags(watches, ranked);
  const isFlagged = (turn: Turn): boolean =>
    flagged.some((one) => one.turn === turn) || watches.some((one) => one.replaces(turn));
  const ofOrigins = ranked.filter((turn) => !isFlagged(turn)).map((turn) => ofOrigin(turn, ranked));
  const ofUpstreams = upstreamTurns(changes, upstreams).map(ofUpstream);
  // An only upstream goes and comes with the prefixes, which is told already.
  const others = upstreams.length > 1 ? interleaved(ofOrigins, ofUpstreams) : [...ofOrigins, ...ofUpstreams];
  const tellings = [
    ...flagged.slice(0, FLAGS_FIRST),
    ...others.slice(0, FLAGS_FIRST),
    ...flagged.slice(FLAGS_FIRST),
    ...others.slice(FLAGS_FIRST),
  ];
  return { tellings, upstreams, heard, prefixes: prefixSteps(subject, byPrefix, courses) };
}

/** Within a second, what the prefixes did comes before what the upstreams did. */
export const byTime = (a: Telling, b: Telling): number =>
  a.time - b.time || Number(a.originAsn === undefined) - Number(b.originAsn === undefined);

/** The sentences of some tellings, which say what the others would have. */
export function sentencesOf(told: Telling[], nameOf: NameOf): string[] {
  return told.map((one) => one.sentence(nameOf, (turn) => told.some((other) => other.turn === turn)));
}
