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

/** `unknown` leaves the filter as it is: a pair that is in it stays, and one that is not stays out. */
export type Verdict = 'pass' | 'fail' | 'unknown';

/** The filter's work at one instant. It is done when each check has its verdict. */
export interface Review {
  time: number;
  checks: { account: Account; cause: VerifyReason }[];
  /** The verdicts are in the order of the checks. */
  close(verdicts: Verdict[]): void;
}

export interface FilterHooks {
  /** For `advance`. A caller that has to wait for its verdicts uses `review` instead. */
  verify?(pair: Pair, time: number, cause: VerifyReason): boolean;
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
  periodEnd: number;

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

  membershipOf(account: Account): Membership | undefined {
    return this.members.get(account);
  }

  add(account: Account, source: Membership['source'], time: number): void {
    if (this.holds(account)) return;
    const verified = source === 'verifier' ? time : null;
    const membership = { pair: account.pair, source, from: time, until: Infinity, verified };
    this.members.set(account, membership);
    this.log.push(membership);
    this.hooks.changed(account.pair, time);
  }

  remove(account: Account, time: number): void {
    const membership = this.members.get(account);
    if (!membership) return;
    membership.until = time;
    this.members.delete(account);
    this.hooks.changed(account.pair, time);
  }

  /** When the next review falls due. It comes before an update at that instant, which meets the new filter. */
  get nextReview(): number {
    return Math.min(this.monitor.nextAlarm, this.periodEnd);
  }

  /** Begins the next review. Close it before anything else happens to the filter. */
  review(): Review {
    return this.monitor.nextAlarm <= this.periodEnd ? this.admit(this.monitor.nextAlarm) : this.rebuild(this.periodEnd);
  }

  /** Holds every review that falls due up to and at `time`. */
  advance(time: number): void {
    while (this.nextReview <= time) {
      const { time: due, checks, close } = this.review();
      close(checks.map(({ account, cause }) => (this.hooks.verify?.(account.pair, due, cause) ? 'pass' : 'fail')));
    }
  }

  private admit(time: number): Review {
    const risen = this.monitor.ring().filter((account) => !this.holds(account));
    return {
      time,
      checks: risen.map((account) => ({ account, cause: 'admit' })),
      close: (verdicts) => {
        for (const [i, account] of risen.entries()) if (verdicts[i] === 'pass') this.add(account, 'verifier', time);
      },
    };
  }

  private rebuild(time: number): Review {
    const { period, alpha, minUsage } = this.settings;
    const next = new Set<Account>();
    const checks: Review['checks'] = [];
    for (const [account, share] of this.monitor.closePeriod(time, period, alpha)) {
      if (share < minUsage) continue;
      next.add(account);
      const cause = this.reasonToVerify(account, time);
      if (cause) checks.push({ account, cause });
    }
    const close = (verdicts: Verdict[]): void => {
      for (const [i, { account }] of checks.entries()) {
        const membership = this.members.get(account);
        if (verdicts[i] === 'fail' || (verdicts[i] === 'unknown' && !membership)) next.delete(account);
        else if (verdicts[i] === 'pass' && membership) membership.verified = time;
      }
      for (const account of this.members.keys()) if (!next.has(account)) this.remove(account, time);
      for (const account of next) this.add(account, 'verifier', time);
      this.periodEnd += period;
    };
    return { time, checks, close };
  }

  private reasonToVerify(account: Account, time: number): VerifyReason | undefined {
    const verified = this.members.get(account)?.verified ?? null;
    if (verified === null) return 'period_end';
    const inThisPeriod = verified > time - this.settings.period;
    return inThisPeriod || this.hooks.random() >= this.settings.reverify ? undefined : 'reverify';
  }
}
