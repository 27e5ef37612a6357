import { UsageError } from '../../base/errors.js';
import type { Verdict } from './filter.js';

/** A route that the filter wants to trust. */
export interface Candidate {
  /** Epoch seconds in the trace. */
  time: number;
  target: string;
  collector: string;
  peerIp: string;
  peerAsn: number;
  prefix: string;
  /** AS numbers with spaces between them; an AS_SET is written `{1,2}`. */
  asPath: string;
  /** Null if the path ends in an AS_SET. */
  originAsn: number | null;
}

/** Says whether a route may be in the filter. Calls are in time order for each peer and target, not across them. */
export type Verifier = (candidate: Candidate) => boolean;

export type { Verdict };

/** One that may take its time, or not know. `true` is `pass` and `false` is `fail`; `unknown` changes nothing. */
export type AsyncVerifier = (candidate: Candidate) => Promise<boolean | Verdict>;

export function verdictOf(answer: unknown): Verdict {
  if (typeof answer === 'boolean') return answer ? 'pass' : 'fail';
  if (answer === 'pass' || answer === 'fail' || answer === 'unknown') return answer;
  throw new UsageError(`a verifier must answer true, false, 'pass', 'fail' or 'unknown', not ${String(answer)}`);
}

export const VERIFIER_NAMES = ['accept', 'origin', 'rpki', 'irr', 'list'] as const;
export type VerifierName = (typeof VERIFIER_NAMES)[number];

export interface VerifierFiles {
  /** For `rpki`: validated ROA payloads, as Routinator and rpki-client write them in JSON or CSV. `replayAsync` takes a URL too. */
  vrpFile?: string;
  /** For `list`: on each line a prefix, then its origin AS or a whole AS path. */
  allowFile?: string;
}
