import { type EstimatedRatio, isProtocol, type RecoveryScheme } from '../schemes.js';
import type { TransferSummary } from '../transfer-tally.js';
import { expectedOverhead } from './expected-overhead.js';
import { eitherCount, type Overhead } from './plain-schemes.js';
import { type FlushCause, type Outage, retention } from './retention.js';

/** What led to a transfer. In a refresh the session stays up. */
export type ResetCause = 'refresh' | Outage;

export interface Estimate {
  overhead: Overhead;
  /** Whether the receiver still has the old routes when the transfer starts, and if not, why. */
  kept: boolean;
  loss?: FlushCause;
  /** Routes kept while the session was down, for any time at all, and those that had changed or gone by its end. */
  staleRoutes: number;
  staleWrong: number;
  /** Null where the downtime is not known. */
  routeSeconds: number | null;
}

const NOTHING_STALE = { staleRoutes: 0, staleWrong: 0, routeSeconds: 0 };

/** What one transfer would have come to under a scheme. */
export function estimate(
  scheme: RecoveryScheme,
  transfer: TransferSummary,
  cause: ResetCause,
  ratio: EstimatedRatio,
): Estimate {
  const { unchanged, changed, added, gone, noLlgr } = transfer;
  const overheadOf = (used: RecoveryScheme): Overhead =>
    unchanged + changed + added + gone === 0 ? eitherCount(0, 0.5) : expectedOverhead(used, transfer, ratio);
  if (cause === 'refresh') {
    return { overhead: overheadOf(isProtocol(scheme) ? scheme : 'refresh'), kept: true, ...NOTHING_STALE };
  }

  const { downSeconds } = cause;
  const { restartSeconds, staleSeconds, loss } = retention(scheme, cause, transfer);
  const kept = loss === undefined;
  // Once the table is flushed, there is nothing left to compare or to resume from.
  const overhead = overheadOf(kept ? scheme : loss === 'scheme' ? 'full' : 'gr');
  const longest = restartSeconds + staleSeconds;
  if (longest === 0) return { overhead, kept, loss, ...NOTHING_STALE };

  // RFC 9494 §4.2: routes marked NO_LLGR have the Restart Time only.
  const marked = noLlgr.unchanged + noLlgr.changed;
  const neverKept = restartSeconds === 0 ? noLlgr : { unchanged: 0, changed: 0, gone: 0 };
  const staleWrong = changed + gone - neverKept.changed - neverKept.gone;
  const routeSeconds =
    downSeconds === null
      ? null
      : (unchanged + changed - marked) * Math.min(downSeconds, longest) +
        marked * Math.min(downSeconds, restartSeconds);
  return { overhead, kept, loss, staleRoutes: unchanged - neverKept.unchanged + staleWrong, staleWrong, routeSeconds };
}
