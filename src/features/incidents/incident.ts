import { createHash } from 'node:crypto';
import { groupBy } from '../../base/grouping.js';
import type { Kind } from './columns.js';

/** An incident with this score is listed by default, unless something explains it. */
export const LISTED_SCORE = 50;

/** One term of a score. */
export interface Reason {
  name: string;
  points: number;
  text: string;
  /** It is an ordinary cause, which keeps the incident off the default list whatever the score. */
  explains?: boolean;
}

export interface Verdict {
  reasons: Reason[];
  score: number;
  listed: boolean;
  /** Why it is probably harmless. */
  explained: string | null;
}

export interface Incident extends Verdict {
  id: string;
  /** The ids that it would have at each of its collectors alone. They find it too. */
  otherIds: string[];
  kind: Kind;
  start: number;
  /** Null if it had not ended by `seenUntil`. */
  end: number | null;
  seenUntil: number;
  /** Null for an outage. */
  suspect: number | null;
  /** The worst hit first. Of a leak, only the first few. */
  victims: number[];
  /** Whether an AS is the suspect or any of the victims. */
  involves(asn: number): boolean;
  /** The gravest. */
  prefix: string;
  prefixCount: number;
  prefixes(): string[];
  peers: number;
  /** Null for an outage. */
  asPath: string | null;
  evidence: string;
  collectors: string[];
}

export function verdictOf(found: (Reason | false)[]): Verdict {
  const reasons = found.filter((reason) => reason !== false);
  const score = reasons.reduce((total, { points }) => total + points, 0);
  const explained = reasons.find(({ explains }) => explains)?.text ?? null;
  return { reasons, score, explained, listed: explained === null && score >= LISTED_SCORE };
}

const ID_DIGITS = 7;

/** The kind's first letter and a hash, so that it is the same in every database that holds the incident's start. */
export function idOf(kind: Kind, asn: number, start: number): string {
  const hash = createHash('sha256').update(`${kind} ${asn} ${start}`).digest().readUIntBE(0, 6);
  return kind[0] + hash.toString(36).padStart(ID_DIGITS, '0').slice(-ID_DIGITS);
}

export const graverFirst = (a: Verdict, b: Verdict): number =>
  Number(a.explained !== null) - Number(b.explained !== null) || b.score - a.score;

/** The gravest of each kind comes before the second of any, so that several leaks do not hide a hijack. */
export function leading(incidents: Incident[], count: number): Incident[] {
  const firsts = [...groupBy(incidents, ({ kind }) => kind).values()].map(([first]) => first);
  const chosen = [...new Set([...firsts, ...incidents])].slice(0, count);
  return incidents.filter((incident) => chosen.includes(incident));
}
