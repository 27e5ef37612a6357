import { type EstimatedRatio, isProtocol, type Scheme } from '../schemes.js';
import type { TransferSummary } from '../transfer-tally.js';
import { expectedOverhead } from './expected-overhead.js';
import { eitherCount, type Overhead } from './plain-schemes.js';

export interface Timers {
  restartSeconds: number;
  /** The Long-Lived Stale Time. */
  staleSeconds: number;
  /** The N bit. */
  afterNotification: boolean;
}

/** What led to a transfer. In a refresh the session stays up. */
export type ResetCause =
  'refresh' | { downSeconds: number | null; notification: 'none' | 'plain' | 'hard-reset'; timers: Timers };

export interface Estimate {
  overhead: Overhead;
  /** Whether the receiver still has the old routes when the transfer starts. */
  kept: boolean;
  /** Routes kept while the session was down, for any time at all, and those that had changed or gone by its end. */
  staleRoutes: number;
  staleWrong: number;
  /** Null where the downtime is not known. */
  routeSeconds: number | null;
}

/** Whether routes may be kept at all (RFC 4724 §4.2, RFC 8538 §4). */
export function isGraceful(cause: ResetCause): boolean {
  if (cause === 'refresh' || cause.notification === 'none') return true;
  return cause.notification === 'plain' && cause.timers.afterNotification;
}

/** What one transfer would have come to under a scheme. */
export function estimate(
  scheme: Scheme,
  transfer: TransferSummary,
  cause: ResetCause,
  ratio: EstimatedRatio,
): Estimate {
  const { unchanged, changed, added, gone, noLlgr } = transfer;
  const overheadOf = (used: Scheme): Overhead =>
    unchanged + changed + added + gone === 0 ? eitherCount(0, 0.5) : expectedOverhead(used, transfer, ratio);
  if (cause === 'refresh') {
    const overhead = overheadOf(isProtocol(scheme) ? scheme : 'refresh');
    return { overhead, kept: true, staleRoutes: 0, staleWrong: 0, routeSeconds: 0 };
  }

  const { downSeconds, timers } = cause;
  if (scheme === 'full' || scheme === 'refresh') return flushed(overheadOf('full'));
  const longest = timers.restartSeconds + (scheme === 'llgr' ? timers.staleSeconds : 0);
  if (!isGraceful(cause) || longest === 0) return flushed(overheadOf('gr'));

  const kept = (downSeconds ?? 0) <= longest;
  // RFC 9494 §4.2: routes marked NO_LLGR have the Restart Time only.
  const marked = noLlgr.unchanged + noLlgr.changed;
  const neverKept = timers.restartSeconds === 0 ? noLlgr : { unchanged: 0, changed: 0, gone: 0 };
  const staleWrong = changed + gone - neverKept.changed - neverKept.gone;
  return {
    // Once the timer has flushed the table, there is nothing left to compare or to resume from.
    overhead: overheadOf(kept ? scheme : 'gr'),
    kept,
    staleRoutes: unchanged - neverKept.unchanged + staleWrong,
    staleWrong,
    routeSeconds:
      downSeconds === null
        ? null
        : (unchanged + changed - marked) * Math.min(downSeconds, longest) +
          marked * Math.min(downSeconds, timers.restartSeconds),
  };
}

function flushed(overhead: Overhead): Estimate {
  return { overhead, kept: false, staleRoutes: 0, staleWrong: 0, routeSeconds: 0 };
}
