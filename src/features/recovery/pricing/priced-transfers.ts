import { type Filters, matchesPeer, matchesTime } from '../../../query/filters.js';
import type { Database } from '../../../store/database.js';
import { DEFAULT_ENCODING_RATIO, DEFAULT_TIMERS, type EstimatedRatio, type RecoveryScheme } from '../schemes.js';
import { type StoredTransfer, storedTransfers } from '../stored-transfers.js';
import { type Estimate, estimate, type ResetCause } from './estimate.js';
import type { RestartTimers } from './retention.js';

export interface EstimateOptions extends Pick<Filters, 'collector' | 'peerIp' | 'peerAsn' | 'start' | 'end'> {
  encodingRatio?: EstimatedRatio;
  /** For peers whose OPEN does not give them. The Restart Time is also the timer of the schemes that have their own. */
  timers?: RestartTimers;
}

/** A transfer, and what it would have cost under any scheme. */
export interface PricedTransfer extends StoredTransfer {
  cause: ResetCause;
  under(scheme: RecoveryScheme): Estimate;
}

export function pricedTransfers(db: Database, options: EstimateOptions): PricedTransfer[] {
  const { encodingRatio = DEFAULT_ENCODING_RATIO, timers: assumed = DEFAULT_TIMERS } = options;
  return storedTransfers(db)
    .filter(
      ({ collector, peerIp: ip, peerAsn: asn, start }) =>
        matchesPeer(options, { collector, ip, asn }) && matchesTime(options, start),
    )
    .map((transfer) => {
      const { kind, downSeconds, notification, open, summary } = transfer;
      const timers = {
        restartSeconds: open.restartSeconds ?? assumed.restartSeconds,
        staleSeconds: open.staleSeconds ?? assumed.staleSeconds,
        afterNotification: open.afterNotification ?? assumed.afterNotification,
      };
      const outage = { downSeconds, notification, timers, ownSeconds: assumed.restartSeconds, ...transfer.offers };
      const cause = kind === 'refresh' ? kind : outage;
      return { ...transfer, cause, under: (scheme) => estimate(scheme, summary, cause, encodingRatio) };
    });
}

/** Whether any route's fate is known, so that there is something to price. */
export const isPriced = ({ summary }: PricedTransfer): boolean =>
  summary.unchanged + summary.changed + summary.added + summary.gone > 0;
