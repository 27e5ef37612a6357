import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { BgptraceError, messageOf } from '../../../base/errors.js';
import type { Journal } from '../journal.js';
import type { AnyAlert } from './alert.js';

export interface OutputOptions {
  onAlert: ((alert: AnyAlert) => void) | undefined;
  /** Settles when the line has left this process. */
  writeLine: ((line: string) => Promise<void>) | undefined;
  warn(message: string): void;
  fail(error: unknown): void;
}

/** How long a stopping monitor waits for a slow reader. */
const CLOSING_MS = 2000;
const CLOSING_STEP_MS = 10;
/** A reader that takes nothing for this long is worth a warning. */
const STALLED_MS = 60_000;

/** Hands the journal's alerts to the caller, in order. Each leaves the journal only when it has been taken. */
export class Output {
  private isSending = false;
  private isWriting = false;
  private isOver = false;

  constructor(
    private readonly journal: Journal,
    private readonly options: OutputOptions,
  ) {}

  /** Call when the journal may have new alerts. `onAlert` has had them when this returns, but no write is waited for. */
  wake(): void {
    if (!this.isOver && !this.isSending) void this.sendAll();
  }

  /** Gives a reader that keeps up all that waits. What a slow one leaves stays in the journal for the next run. */
  async close(): Promise<void> {
    const end = performance.now() + CLOSING_MS;
    while (this.isSending && !(this.isWriting && performance.now() >= end)) await sleep(CLOSING_STEP_MS);
    this.isOver = true;
    if (!this.isSending) return;
    const count = this.journal.waiting('output');
    this.options.warn(`the reader of the output is behind, so the next run gives the alerts that wait: ${count}`);
  }

  private async sendAll(): Promise<void> {
    const { journal } = this;
    const { onAlert, writeLine, fail } = this.options;
    this.isSending = true;
    try {
      for (let letter = journal.oldest('output'); letter; letter = journal.oldest('output')) {
        onAlert?.(JSON.parse(letter.body));
        if (writeLine) await this.written(writeLine(letter.body));
        if (this.isOver) return;
        journal.remove(letter);
        // A long backlog must not keep the feeds from being read.
        if (writeLine) await setImmediate();
      }
    } catch (error) {
      this.isOver = true;
      fail(error);
    } finally {
      this.isSending = false;
    }
  }

  private async written(write: Promise<void>): Promise<void> {
    const stalled = (): void => this.options.warn('the reader of the output takes no alerts, so they wait on the disk');
    const timer = setTimeout(stalled, STALLED_MS).unref();
    this.isWriting = true;
    try {
      await write;
    } catch (cause) {
      throw new BgptraceError(
        `cannot write the alerts to the output: ${messageOf(cause)}; they are kept, ` +
          'and the same command gives them when its output is read again',
        { code: 'cannot_write', cause },
      );
    } finally {
      this.isWriting = false;
      clearTimeout(timer);
    }
  }
}
