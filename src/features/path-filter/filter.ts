import type { Pair } from './history.js';
import { type Account, Monitor } from './monitor.js';
import type { Settings } from './settings.js';

/** A pair's time in the filter. */
export interface Membership {
  pair: Pair;
  /** From the starting routes, from the first announcement for want of those, or through the verifier. */
  source: 'table' | 'seed' | 'verifier';
  from: number;
  until: number;
  /** When the verifier last passed it. */
  verified: number | null;
}

/** Why the verifier is asked: a pair reached Tr, is a base path that it never passed, or was drawn again. */
export type VerifyReason = 'admit' | 'period_end' | 'reverify';

export interface FilterHooks {
  verify(pair: Pair, time: number, cause: VerifyReason): boolean;
  /** A number from 0 to just under 1. */
  random(): number;
  /** The pair has entered or left the filter. */
  changed(pair: Pair, time: number): void;
}

/** The filter construction process (Wang 2004, §6.4.3 and Figure 6.5), for one peer and one target. */
export class AdaptiveFilter {
  readonly monitor: Monitor;
  readonly log: Membership[] = [];
  private readonly members = new Map<Account, Membership>();
  private periodEnd: number;

  constructor(
    private readonly settings: Settings,
    firstPeriodStart: number,
    private readonly hooks: FilterHooks,
  ) {
    this.monitor = new Monitor(settings.admitAfter);
    this.periodEnd = firstPeriodStart + settings.period;
  }

  holds(account: Account): boolean {
    return this.members.has(account);
  }

  add(account: Account, source: Membership['source'], time: number): void {
    if (this.holds(account)) return;
    const verified = source === 'verifier' ? time : null;
    const membership = { pair: account.pair, source, from: time, until: Infinity, verified };
    this.members.set(account, membership);
    this.log.push(membership);
    this.hooks.changed(account.pair, time);
  }

  /** Does all that falls due up to and at `time`, so an update at that instant meets the new filter. */
  advance(time: number): void {
    while (Math.min(this.monitor.nextAlarm, this.periodEnd) <= time) {
      if (this.monitor.nextAlarm <= this.periodEnd) this.admit(this.monitor.nextAlarm);
      else this.rebuild(this.periodEnd);
    }
  }

  private admit(time: number): void {
    for (const account of this.monitor.ring()) {
      if (!this.holds(account) && this.hooks.verify(account.pair, time, 'admit')) this.add(account, 'verifier', time);
    }
  }

  private rebuild(time: number): void {
    const { period, alpha, minUsage } = this.settings;
    const usage = this.monitor.closePeriod(time, period, alpha);
    const next = new Set<Account>();
    for (const [account, share] of usage) if (share >= minUsage && this.passes(account, time)) next.add(account);
    for (const [account, membership] of this.members) {
      if (next.has(account)) continue;
      membership.until = time;
      this.members.delete(account);
      this.hooks.changed(account.pair, time);
    }
    for (const account of next) this.add(account, 'verifier', time);
    this.periodEnd += period;
  }

  private passes(account: Account, time: number): boolean {
    const membership = this.members.get(account);
    const verified = membership?.verified ?? null;
    if (verified !== null) {
      const inThisPeriod = verified > time - this.settings.period;
      if (inThisPeriod || this.hooks.random() >= this.settings.reverify) return true;
    }
    const passed = this.hooks.verify(account.pair, time, verified === null ? 'period_end' : 'reverify');
    if (passed && membership) membership.verified = time;
    return passed;
  }
}
