import { Heap } from '../../base/heap.js';
import type { Pair } from './history.js';

interface Alarm {
  /** Of two alarms for one time, the one that was set first rings first. */
  order: number;
  owner: Account;
}

/** One pair's usage. */
export class Account {
  /** Tk: seconds used in this period, up to `since`. */
  used = 0;
  /** When its clock was last started; NaN while it is stopped. */
  since = Number.NaN;
  /** U: the moving average of its share of each period. */
  average = 0;
  /** Whether it has reached Tr in this period. */
  reported = false;
  /** When it will, if its clock runs on. An alarm in the queue that is not this one was called off. */
  alarm: Alarm | null = null;

  constructor(readonly pair: Pair) {}

  get running(): boolean {
    return !Number.isNaN(this.since);
  }
}

/** An average this small can no longer decide anything, so an idle pair leaves the books. */
const NEGLIGIBLE = 1e-9;

/** The monitoring process (Wang 2004, §6.4.2): a clock for each pair, in the filter or not. */
export class Monitor {
  private readonly accounts = new Set<Account>();
  private readonly alarms = new Heap<Alarm>((a, b) => a.order < b.order);
  private alarmsSet = 0;

  constructor(private readonly threshold: number) {}

  /** No pair reaches Tr before this. */
  get nextAlarm(): number {
    return this.alarms.firstKey;
  }

  run(account: Account, running: boolean, time: number): void {
    if (running === account.running) return;
    if (running) {
      account.since = time;
      this.accounts.add(account);
      if (account.reported) return;
      account.alarm = { order: this.alarmsSet++, owner: account };
      this.alarms.push(time + this.threshold - account.used, account.alarm);
    } else {
      account.used += time - account.since;
      account.since = Number.NaN;
      account.alarm = null;
    }
  }

  /** The pairs that reach Tr at `nextAlarm`, which then moves on. */
  ring(): Account[] {
    const time = this.nextAlarm;
    const reached: Account[] = [];
    while (time < Infinity && this.nextAlarm === time) {
      const alarm = this.alarms.pop();
      if (alarm !== alarm.owner.alarm) continue;
      alarm.owner.reported = true;
      reached.push(alarm.owner);
    }
    return reached;
  }

  /** Ends a period. Gives each pair the greater of Uk and the new U (equation 6.1). */
  closePeriod(time: number, period: number, alpha: number): Map<Account, number> {
    const usage = new Map<Account, number>();
    this.alarms.clear();
    for (const account of this.accounts) {
      const { running } = account;
      this.run(account, false, time);
      const share = account.used / period;
      account.average = (1 - alpha) * account.average + alpha * share;
      account.used = 0;
      account.reported = false;
      usage.set(account, Math.max(share, account.average));
      if (running) this.run(account, true, time);
      else if (account.average < NEGLIGIBLE) this.accounts.delete(account);
    }
    return usage;
  }
}
