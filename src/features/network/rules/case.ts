/** An alert while it is open, and its words. */
import { createHash } from 'node:crypto';
import { formatTime } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { lengthOf, listOf, sentences, stamp } from '../../../output/words.js';
import type { NetworkFacts } from '../alert.js';
import type { Report } from './inputs.js';
import { Presence } from './presence.js';
import { causeOf, type Sign } from './sign.js';

export interface Case {
  id: string;
  /** Its first sign. It gives the words, the prefix and the path. */
  lead: Sign;
  subject: string;
  start: number;
  /** The stems of the other causes that came with it. */
  crowd: string[];
  /** The unlisted ASes among those. */
  strangers: number[];
  /** What shows it, and by which ways. */
  subjects: Presence;
  ways: Presence;
  /** The newest prefixes that came after it had stopped growing, each with the counts before it. */
  late: { subject: string; way: string; time: number; prefixes: number; peers: number }[];
  /** How many of its subjects are prefixes that show it now. */
  livePrefixes: number;
  /** The last prefixes that have joined it after the first, and whether a message has yet to name one. */
  joined: string[];
  hasNews: boolean;
  /** The most at one time. */
  prefixes: number;
  peers: number;
  /** It is growing until then, and whatever has its cause is part of it. */
  joinsUntil: number;
  /** How often its cause has come back lately. */
  relapses: number;
  /** When its last sign went, and when it closes unless one returns. */
  end: number | null;
  closesAt: number;
  endedByFile: boolean;
  /** When it was last reported, and with which counts. */
  told: { time: number; prefixes: number; strangers: number } | null;
}

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);

/** An id begins with its cause, so that a new run knows the alerts of an old one. */
export const stemOf = (sign: Sign): string => `${sign.kind}-${digest(causeOf(sign))}`;
export const stemIn = (id: string): string => id.slice(0, id.lastIndexOf('-'));
export const idOf = (stem: string, subject: string, start: number): string =>
  `${stem}-${digest(`${subject} ${start}`)}`;

export function newCase(id: string, subject: string, lead: Sign, start: number): Case {
  const counts = { livePrefixes: 0, prefixes: 0, peers: 0, joinsUntil: 0, relapses: 0, closesAt: 0 };
  const members = {
    crowd: [],
    strangers: [],
    subjects: new Presence(),
    ways: new Presence(),
    late: [],
    joined: [],
    hasNews: false,
  };
  return { id, subject, lead, start, ...members, ...counts, end: null, endedByFile: false, told: null };
}

/** For an alert of which only the facts are left. */
export function leadOf({ kind, severity, text, prefix, as_path, origin_asn, neighbour_asn }: NetworkFacts): Sign {
  return {
    kind,
    severity,
    cause: '',
    text: text.replace(
      /^(It now affects .*? At first: )?(Up to .*? at once\. )?| (It (came with|has affected up to|now affects|has also affected)|Since) [\da-f].*$/g,
      '',
    ),
    over: `the ${kind} alert${prefix ? ` for ${prefix}` : ''} no longer applies`,
    prefix: prefix ?? undefined,
    path: as_path ?? undefined,
    origin: origin_asn ?? undefined,
    neighbour: neighbour_asn ?? undefined,
  };
}

const STRANGERS_NAMED = 5;

function crowdWords(strangers: number[]): string {
  const names = listOf(strangers.slice(0, STRANGERS_NAMED).map((asn) => `AS${asn}`));
  const count = counted(strangers.length, 'other unlisted AS', 'other unlisted ASes');
  return `It came with ${count}${strangers.length > STRANGERS_NAMED ? ', such as' : ':'} ${names}.`;
}

export const PREFIXES_NAMED = 20;

function liveWords({ subjects, livePrefixes }: Case): string {
  const names = subjects.newest(PREFIXES_NAMED).filter((name) => !name.includes(' '));
  const more = livePrefixes - names.length;
  return `It now affects ${listOf(more > 0 ? [...names, counted(more, 'other')] : names)}.`;
}

/** Names the prefixes besides the first. If that one is well again, what is wrong now comes before it. */
function withPrefixes(one: Case, problem: string): string {
  const { subject, subjects, livePrefixes, joined } = one;
  const gone = joined.filter((prefix) => !subjects.isLive(prefix));
  const past =
    gone.length > 0 && `It has also affected ${listOf(gone)}${joined.length < PREFIXES_NAMED ? '' : ', among others'}.`;
  if (livePrefixes > 0 && subject === one.lead.prefix && !subjects.isLive(subject))
    return sentences(liveWords(one), `At first: ${problem}`, past);
  return sentences(problem, livePrefixes > 1 && liveWords(one), past);
}

/** For an alert whose cause has gone. */
function waitWords({ lead, end, closesAt }: Case, goesOn: boolean): string | false {
  const now = goesOn ? 'only another alert of the same cause goes on' : lead.over;
  return end !== null && `Since ${stamp(end)} UTC, ${now}. The alert closes at ${stamp(closesAt)} UTC if that holds.`;
}

function textOf(one: Case, end: number | null, goesOn: boolean): string {
  const { lead, start, prefixes, strangers, endedByFile } = one;
  const extent = prefixes > (lead.prefixes ?? 1) && `up to ${counted(prefixes, 'prefix', 'prefixes')} at once.`;
  const others = strangers.length > 0 && crowdWords(strangers);
  const isOutage = lead.kind === 'visibility' && extent;
  const first = isOutage
    ? sentences(`Up to ${counted(prefixes, 'prefix is', 'prefixes are')} lost at once.`, lead.text)
    : sentences(lead.text, others, extent && `It has affected ${extent}`);
  const problem = withPrefixes(one, first);
  if (end === null || lead.heldBack) return problem;
  const length = lengthOf(end - start);
  const over = goesOn
    ? `Over after ${length}, but another alert of the same cause is open.`
    : `Over after ${length}: ${lead.over}.`;
  return sentences(problem, endedByFile ? `Closed after ${length}, since the network file has changed.` : over);
}

function pageOf({ prefix, neighbour }: Sign): string {
  if (prefix) return `/prefix/${prefix}`;
  return neighbour === undefined ? '/alerts' : `/as/${neighbour}`;
}

/** `goesOn` says that another alert keeps up what this one would call over. */
export function reportOf(one: Case, state: Report['state'], site: string | undefined, goesOn: boolean): Report {
  const { lead } = one;
  const end = state === 'close' ? one.end : null;
  const facts: NetworkFacts = {
    kind: lead.kind,
    severity: lead.severity,
    start: formatTime(one.start),
    end: end === null ? null : formatTime(end),
    prefix: lead.prefix ?? null,
    as_path: lead.path ?? null,
    prefixes: one.prefixes,
    origin_asn: lead.origin ?? null,
    neighbour_asn: lead.neighbour ?? null,
    peers: one.peers,
    text: sentences(textOf(one, end, goesOn), end === null && waitWords(one, goesOn)),
    url: site === undefined ? null : site.replace(/\/+$/, '') + pageOf(lead),
  };
  const quiet = end === null && one.end !== null && { quietSince: one.end };
  return { id: one.id, state, facts, ...quiet, ...(lead.heldBack && { heldBack: lead.heldBack }) };
}
