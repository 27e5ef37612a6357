import { createHash } from 'node:crypto';
import { groupBy } from '../../base/grouping.js';
import type { Kind } from './columns.js';
import { type Cause, pointsOf, type Reason, type Reasons } from './reasons.js';

/** An incident with this score is listed by default, unless something explains it. */
export const LISTED_SCORE = 50;

export interface Verdict {
  reasons: Reason[];
  score: number;
  listed: boolean;
  /** Why it is probably harmless, as a name and in words. */
  cause: Cause | null;
  explained: string | null;
}

export interface Incident extends Verdict {
  id: string;
  /** The ids that it would have at each of its collectors alone. They find it too. */
  otherIds: string[];
  kind: Kind;
  /** It is a side of another incident, or shows nothing at all. Only its id finds it. */
  isFolded: boolean;
  start: number;
  /** Null if it had not ended by `seenUntil`. */
  end: number | null;
  seenUntil: number;
  /** Null for an outage, and where the routes cannot tell. */
  suspect: number | null;
  /** Those with the most prefixes first. Of a leak, only the first few. */
  victims: number[];
  victimCount: number;
  /** Whether an AS is the suspect or any of the victims. */
  involves(asn: number): boolean;
  /** The gravest. */
  prefix: string;
  prefixCount: number;
  prefixes(): string[];
  /** Of a hijack or a forged path, the usual origin of each prefix that has one. */
  owners(): Map<string, number>;
  peers: number;
  /** Null for an outage. */
  asPath: string | null;
  /** Whether a path, without prepending, takes the suspect way. */
  carries(path: string): boolean;
  evidence: string;
  collectors: string[];
}

export function verdictOf(found: Reasons): Verdict {
  const reasons = found.filter((reason) => reason !== false);
  const score = pointsOf(reasons);
  const { cause = null, text: explained = null } = reasons.find((reason) => reason.cause) ?? {};
  return { reasons, score, cause, explained, listed: cause === null && score >= LISTED_SCORE };
}

const ID_DIGITS = 7;

/** The kind's first letter and a hash, so that it is the same in every database that holds the incident's start. */
export function idOf(kind: Kind, asn: number, start: number): string {
  const hash = createHash('sha256').update(`${kind} ${asn} ${start}`).digest().readUIntBE(0, 6);
  return kind[0] + hash.toString(36).padStart(ID_DIGITS, '0').slice(-ID_DIGITS);
}

/** The id of a lesser part of the same findings, and from either kind of id that of the gravest part. */
export const partId = (id: string, part: string): string => `${id}-${part}`;
export const wholeId = (id: string): string => id.split('-')[0];

export const graverFirst = (a: Verdict, b: Verdict): number =>
  Number(a.explained !== null) - Number(b.explained !== null) || b.score - a.score;

/** The gravest of each kind comes before the second of any, so that several leaks do not hide a hijack. */
export function leading(incidents: Incident[], count: number): Incident[] {
  const firsts = [...groupBy(incidents, ({ kind }) => kind).values()].map(([first]) => first);
  const chosen = [...new Set([...firsts, ...incidents])].slice(0, count);
  return incidents.filter((incident) => chosen.includes(incident));
}
