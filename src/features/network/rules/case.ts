/** An alert while it is open, and its words. */
import { createHash } from 'node:crypto';
import { formatTime } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { lengthOf, sentences, stamp } from '../../../output/words.js';
import type { NetworkFacts } from '../alert.js';
import type { Report } from './inputs.js';
import { causeOf, type Sign } from './sign.js';

export interface Case {
  id: string;
  /** Its first sign. It gives the words, the prefix and the path. */
  lead: Sign;
  start: number;
  /** The stems of the other causes that came with it. */
  crowd: string[];
  /** What has shown it, and may show it again. */
  subjects: Set<string>;
  /** How many of them show it now, and how many of those are prefixes. */
  live: number;
  livePrefixes: number;
  /** The most at one time. */
  prefixes: number;
  peers: number;
  /** Until then, other prefixes with its cause are part of it. */
  joinsUntil: number;
  /** How often its cause has come back lately. */
  relapses: number;
  /** When its last sign went, and when it closes unless one returns. */
  end: number | null;
  closesAt: number;
  endedByFile: boolean;
  /** When it was last reported, and with how many prefixes. */
  told: { time: number; prefixes: number } | null;
}

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);

/** An id begins with its cause, so that a new run knows the alerts of an old one. */
export const stemOf = (sign: Sign): string => `${sign.kind}-${digest(causeOf(sign))}`;
export const stemIn = (id: string): string => id.slice(0, id.lastIndexOf('-'));
export const idOf = (stem: string, subject: string, start: number): string =>
  `${stem}-${digest(`${subject} ${start}`)}`;

export function newCase(id: string, lead: Sign, start: number): Case {
  const counts = { live: 0, livePrefixes: 0, prefixes: 0, peers: 0, joinsUntil: 0, relapses: 0, closesAt: 0 };
  return { id, lead, start, crowd: [], subjects: new Set(), ...counts, end: null, endedByFile: false, told: null };
}

/** For an alert of which only the facts are left. */
export function leadOf({ kind, severity, text, prefix, as_path, origin_asn, neighbour_asn }: NetworkFacts): Sign {
  return {
    kind,
    severity,
    cause: '',
    text: text.replace(/^Up to .*? at once\. | It (came with|has affected up to|has not been seen since) \d.*$/g, ''),
    over: `the ${kind} alert${prefix ? ` for ${prefix}` : ''} no longer applies`,
    prefix: prefix ?? undefined,
    path: as_path ?? undefined,
    origin: origin_asn ?? undefined,
    neighbour: neighbour_asn ?? undefined,
  };
}

function textOf({ lead, start, prefixes, crowd, endedByFile }: Case, end: number | null): string {
  const extent = prefixes > (lead.prefixes ?? 1) && `up to ${counted(prefixes, 'prefix', 'prefixes')} at once.`;
  const others =
    crowd.length > 0 && `It came with ${counted(crowd.length, 'other unlisted AS', 'other unlisted ASes')}.`;
  const isOutage = lead.kind === 'visibility' && extent;
  const problem = isOutage
    ? sentences(`Up to ${counted(prefixes, 'prefix is', 'prefixes are')} lost at once.`, lead.text)
    : sentences(lead.text, others, extent && `It has affected ${extent}`);
  if (end === null || lead.heldBack) return problem;
  const length = lengthOf(end - start);
  return sentences(
    problem,
    endedByFile ? `Closed after ${length}, since the network file has changed.` : `Over after ${length}: ${lead.over}.`,
  );
}

function pageOf({ prefix, neighbour }: Sign): string {
  if (prefix) return `/prefix/${prefix}`;
  return neighbour === undefined ? '/alerts' : `/as/${neighbour}`;
}

export function reportOf(one: Case, state: Report['state'], site: string | undefined): Report {
  const { lead } = one;
  const end = state === 'close' ? one.end : null;
  const pause = end === null && one.end !== null && `It has not been seen since ${stamp(one.end)} UTC.`;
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
    text: sentences(textOf(one, end), pause),
    url: site === undefined ? null : site.replace(/\/+$/, '') + pageOf(lead),
  };
  return { id: one.id, state, facts, ...(lead.heldBack && { heldBack: lead.heldBack }) };
}
