/** For how long each scheme keeps the old routes through a reset. */
import { isProtocol, type RecoveryScheme } from '../schemes.js';
import type { Families } from './plain-schemes.js';

export interface RestartTimers {
  restartSeconds: number;
  /** The Long-Lived Stale Time. */
  staleSeconds: number;
  /** The N bit. */
  afterNotification: boolean;
}

/** The address families that one capability lists, and those of them that have the F bit. */
export interface Listed {
  families: string[];
  forwarding: string[];
}

/** The restart capabilities of one OPEN. */
export interface Offer {
  graceful: Listed | undefined;
  longLived: Listed | undefined;
}

export interface Outage {
  downSeconds: number | null;
  notification: 'none' | 'plain' | 'hard-reset';
  timers: RestartTimers;
  /** The timer of the schemes that compare tables, which owes nothing to graceful restart. */
  ownSeconds: number;
  /** From the OPEN of the session that ended, and of the new one, where the trace has them. Without one, the scheme is supposed. */
  before?: Offer;
  after?: Offer;
}

/** Why the old routes are gone when the transfer starts. */
export type FlushCause = 'scheme' | 'offer' | 'notification' | 'family' | 'timer' | 'forwarding';

export interface Retention {
  /** Every route is kept for the first, and those without NO_LLGR for the second on top of it. */
  restartSeconds: number;
  staleSeconds: number;
  loss: FlushCause | undefined;
}

const never = (loss: FlushCause): Retention => ({ restartSeconds: 0, staleSeconds: 0, loss });

function timed(restartSeconds: number, staleSeconds: number, { downSeconds }: Outage): Retention {
  const longest = restartSeconds + staleSeconds;
  return { restartSeconds, staleSeconds, loss: longest === 0 || (downSeconds ?? 0) > longest ? 'timer' : undefined };
}

export function retention(scheme: RecoveryScheme, outage: Outage, { ipv4, ipv6 }: Families): Retention {
  const { notification, timers, before, after } = outage;
  if (scheme === 'full' || scheme === 'refresh') return never('scheme');
  // Wang 2004, §7.2.3: the timer starts however the session was lost.
  if (isProtocol(scheme)) return timed(outage.ownSeconds, 0, outage);
  if (before && !before.graceful) return never('offer');
  // RFC 4724 §4.2 and RFC 8538 §4.
  if (notification === 'hard-reset' || (notification === 'plain' && !timers.afterNotification)) {
    return never('notification');
  }
  const isLongLived = scheme === 'llgr';
  if (!before?.graceful) return timed(timers.restartSeconds, isLongLived ? timers.staleSeconds : 0, outage);

  // A transfer's routes are not counted by family, so each family of it must be listed.
  const families = [...(ipv4 ? ['ipv4'] : []), ...(ipv6 ? ['ipv6'] : [])];
  const hasAll = (listed: string[] = []): boolean => families.every((family) => listed.includes(family));
  const hasRestart = hasAll(before.graceful.families);
  const hasStale = isLongLived && before.longLived !== undefined && hasAll(before.longLived.families);
  if (!hasRestart && !hasStale) return never('family');
  const kept = timed(hasRestart ? timers.restartSeconds : 0, hasStale ? timers.staleSeconds : 0, outage);
  if (kept.loss || !after) return kept;

  // RFC 4724 §4.2 and RFC 9494 §4.2: the new OPEN must say that forwarding went on.
  const isPastRestart = kept.restartSeconds === 0 || (outage.downSeconds ?? 0) > kept.restartSeconds;
  const needsRestartBit = !isPastRestart || hasAll(after.graceful?.families);
  const wentOn =
    (!needsRestartBit || hasAll(after.graceful?.forwarding)) && (!isPastRestart || hasAll(after.longLived?.forwarding));
  return wentOn ? kept : { ...kept, loss: 'forwarding' };
}
