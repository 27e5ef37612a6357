import { setTimeout as sleep } from 'node:timers/promises';
import { Backoff } from '../../../sources/live/backoff.js';
import { Rejection } from './channel.js';
import type { Outbox, Posting } from './outbox.js';
import { attempt, type Outlet } from './outlets.js';

export interface SenderOptions {
  warn(message: string): void;
  /** The journal could not be written. */
  fail(error: unknown): void;
  /** The rest is for tests. */
  firstRetryMs?: number;
  longestRetryAfterMs?: number;
  remindEveryMs?: number;
  mostWaiting?: number;
}

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const REMIND_EVERY_MS = 60_000;
const MOST_WAITING = 10_000;
/** How long a stopping monitor lets a request that is under way finish, so that it is not sent again. */
const CLOSING_MS = 2000;

/** Empties one outbox, a message at a time. Nothing waits for it. Its times are those of `performance.now()`. */
export class Sender {
  readonly counts = { delivered: 0, failed: 0, dropped: 0 };
  private readonly cutting = new AbortController();
  private readonly backoff: Backoff;
  private resting = new AbortController();
  private running: Promise<void> | undefined;
  private isStopping = false;
  /** After a failure. */
  private notBefore = 0;
  /** When what has been sent is paid for, at the service's pace. */
  private paidAt = 0;
  private repeatAt = 0;
  private remindAt = 0;

  constructor(
    private readonly outbox: Outbox,
    private outlet: Outlet,
    private readonly options: SenderOptions,
  ) {
    this.backoff = new Backoff(options.firstRetryMs ?? FIRST_RETRY_MS, LONGEST_RETRY_MS);
  }

  /** Call when the journal may have new alerts, and not inside a transaction. */
  wake(): void {
    const { outbox } = this;
    const { warn, fail, mostWaiting = MOST_WAITING } = this.options;
    const dropped = outbox.collect(mostWaiting);
    this.counts.dropped += dropped;
    if (dropped > 0)
      warn(`more than ${mostWaiting} alerts wait for ${this.outlet.title}, so ${outbox.firstToGo} are dropped`);
    this.resting.abort();
    this.running ??= this.run().catch(fail);
  }

  /** After a reload. A pause that one server asked for does not hold for another. */
  redirect(outlet: Outlet, isElsewhere: boolean): void {
    this.outlet = outlet;
    if (!isElsewhere) return;
    this.notBefore = this.repeatAt = this.remindAt = 0;
    this.backoff.reset();
  }

  /** What is not sent stays in the journal for the next run. */
  async close(): Promise<void> {
    this.isStopping = true;
    this.resting.abort();
    const timer = setTimeout(() => this.cutting.abort(), CLOSING_MS);
    await this.running;
    clearTimeout(timer);
  }

  /** Stops at once, and does not touch the outbox again. */
  async cut(): Promise<void> {
    this.cutting.abort();
    await this.close();
  }

  private async run(): Promise<void> {
    while (!this.isStopping) {
      const now = performance.now();
      const { pace, remind } = this.outlet.channel;
      const pause = Math.max(this.notBefore, pace ? this.paidAt - (pace.burst - 1) * pace.everyMs : 0) - now;
      if (pause > 0) await this.rest(pause);
      else if (remind && now >= this.remindAt) await this.remind(remind);
      else {
        const posting = this.outbox.next(now >= this.repeatAt);
        const due = [this.repeatAt, this.remindAt].filter((time) => time > now);
        await (posting ? this.send(posting) : this.rest(Math.min(...due, now + LONGEST_RETRY_MS) - now));
      }
    }
  }

  private async rest(ms: number): Promise<void> {
    this.resting = new AbortController();
    await sleep(Math.ceil(ms), undefined, { signal: this.resting.signal }).catch(() => {});
  }

  private async send(posting: Posting): Promise<void> {
    const { outbox, outlet, counts } = this;
    const { warn } = this.options;
    this.paidAt = Math.max(this.paidAt, performance.now()) + (outlet.channel.pace?.everyMs ?? 0);
    const result = await attempt(outlet, (signal) => outlet.channel.send(posting, signal), this.cutting.signal);
    if (this.cutting.signal.aborted) return;
    if (!(result instanceof Rejection)) {
      outbox.delivered(posting);
      counts.delivered++;
      this.backoff.reset();
      this.repeatAt = 0;
      if (result) warn(`at ${outlet.title}, ${result}`);
    } else if (result.isRefusal && outbox.refused(posting)) {
      counts.dropped++;
      this.backoff.reset();
      warn(`${outlet.title} refused an alert with ${result.message}, and it is dropped`);
    } else {
      this[result.isRefusal ? 'repeatAt' : 'notBefore'] = performance.now() + this.backoff.nextMs();
      this.failed(result);
    }
  }

  private async remind(remind: NonNullable<Outlet['channel']['remind']>): Promise<void> {
    const open = this.outbox.standing();
    const result =
      open.length > 0 && (await attempt(this.outlet, (signal) => remind(open, signal), this.cutting.signal));
    this.remindAt = performance.now() + (this.options.remindEveryMs ?? REMIND_EVERY_MS);
    if (result instanceof Rejection) this.failed(result);
  }

  private failed({ message, retryAfterMs }: Rejection): void {
    if (this.isStopping) return;
    const { warn, longestRetryAfterMs = LONGEST_RETRY_AFTER_MS } = this.options;
    this.notBefore = Math.max(this.notBefore, performance.now() + Math.min(retryAfterMs, longestRetryAfterMs));
    this.counts.failed++;
    warn(`${this.outlet.title} failed (${message}); the alerts wait, and will be sent again`);
  }
}
