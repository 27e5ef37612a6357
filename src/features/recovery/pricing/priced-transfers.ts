import { type Filters, matchesPeer, matchesTime } from '../../../query/filters.js';
import type { Database } from '../../../store/database.js';
import { DEFAULT_ENCODING_RATIO, DEFAULT_TIMERS, type EstimatedRatio, type RecoveryScheme } from '../schemes.js';
import { type StoredTransfer, storedTransfers } from '../stored-transfers.js';
import { type Estimate, estimate, type ResetCause } from './estimate.js';
import type { Offer, Outage, RestartTimers } from './retention.js';

export interface EstimateOptions extends Pick<Filters, 'collector' | 'peerIp' | 'peerAsn' | 'start' | 'end'> {
  encodingRatio?: EstimatedRatio;
  /** For peers whose OPEN does not give them. The Restart Time is also the timer of the schemes that have their own. */
  timers?: RestartTimers;
  /** Price graceful restart, and its long-lived form, as if the peers that did not offer them had. */
  supposeOffered?: boolean;
}

/** A transfer, and what it would have cost under any scheme. */
export interface PricedTransfer extends StoredTransfer {
  cause: ResetCause;
  under(scheme: RecoveryScheme): Estimate;
  /** What it rests on that the scheme kept the old routes, or did not. Null if the scheme never keeps them. */
  basisOf(scheme: RecoveryScheme): 'measured' | 'supposed' | null;
}

type Offers = Pick<Outage, 'before' | 'after'>;

/** Where the long-lived capability is lacking, it is taken to list what graceful restart does. */
function supposedOffers({ before, after }: Offers): Offers {
  if (!before?.graceful) return {};
  if (before.longLived) return { before, after };
  const doubled = ({ graceful }: Offer): Offer => ({ graceful, longLived: graceful });
  return { before: doubled(before), after: after && doubled(after) };
}

/** No peer offers the schemes that are research or a draft, so only the two of graceful restart can be measured. */
function basisOf(
  scheme: RecoveryScheme,
  transfer: StoredTransfer,
  supposeOffered: boolean,
  kept: boolean,
): ReturnType<PricedTransfer['basisOf']> {
  const { before, after } = transfer.offers;
  if (transfer.kind === 'refresh') return 'measured';
  if (scheme === 'full' || scheme === 'refresh') return null;
  if (!before || !transfer.hasOwnOpen || (scheme !== 'gr' && scheme !== 'llgr')) return 'supposed';
  // Only the new OPEN shows whether forwarding went on.
  if (kept && !after) return 'supposed';
  if (supposeOffered && !(scheme === 'gr' ? before.graceful : before.longLived)) return 'supposed';
  const isOutageKnown = transfer.source === 'logged' && transfer.downSeconds !== null;
  return isOutageKnown || !before.graceful ? 'measured' : 'supposed';
}

export function pricedTransfers(db: Database, options: EstimateOptions): PricedTransfer[] {
  const { encodingRatio = DEFAULT_ENCODING_RATIO, timers: assumed = DEFAULT_TIMERS, supposeOffered = false } = options;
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
      const offers = supposeOffered ? supposedOffers(transfer.offers) : transfer.offers;
      const outage = { downSeconds, notification, timers, ownSeconds: assumed.restartSeconds, ...offers };
      const cause = kind === 'refresh' ? kind : outage;
      const under = (scheme: RecoveryScheme): Estimate => estimate(scheme, summary, cause, encodingRatio);
      return {
        ...transfer,
        cause,
        under,
        basisOf: (scheme) => basisOf(scheme, transfer, supposeOffered, under(scheme).kept),
      };
    });
}

/** Whether any route's fate is known, so that there is something to price. */
export const isPriced = ({ summary }: PricedTransfer): boolean =>
  summary.unchanged + summary.changed + summary.added + summary.gone > 0;
