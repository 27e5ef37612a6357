import { type Alarm, AlarmQueue } from './alarm-queue.js';
import type { Pair } from './history.js';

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
  alarm: Alarm<Account> | null = null;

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
  private readonly alarms = new AlarmQueue<Account>();

  constructor(private readonly threshold: number) {}

  /** No pair reaches Tr before this. */
  get nextAlarm(): number {
    return this.alarms.nextTime;
  }

  run(account: Account, running: boolean, time: number): void {
    if (running === account.running) return;
    if (running) {
      account.since = time;
      this.accounts.add(account);
      if (!account.reported) account.alarm = this.alarms.add(time + this.threshold - account.used, account);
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
      const alarm = this.alarms.take();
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
