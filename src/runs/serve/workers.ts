/**
 * The processes that answer questions. They are not threads: a thread cannot be ended while it is inside SQLite, and
 * one that runs out of memory may take the server with it.
 */
import { type ChildProcess, fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lengthOf } from '../../output/words.js';
import { Address } from './address.js';
import { problem } from './frame.js';
import type { Answer } from './visit.js';

/** More than most machines have cores for, so that a quick question need not wait behind a few slow ones. */
export const MOST_AT_ONCE = 6;
export const MOST_WAITING = 200;
const HEAP_MEGABYTES = 1024;
/** After this long without work, all but one of the processes are ended. */
const IDLE_MS = 60_000;
/** This path leads to the built script from src/ as well, which is where the tests run us from. */
const SCRIPT = new URL('../../../dist/runs/serve/worker.js', import.meta.url);

interface Question {
  url: string;
  settle(answer: Answer): void;
  worker?: Worker;
  deadline?: NodeJS.Timeout;
}

interface Worker {
  process: ChildProcess;
  question?: Question;
}

export interface Asked {
  answer: Promise<Answer>;
  /** Whether it has left the queue, and so may have read the database. */
  hasBegun(): boolean;
  /** Ends the work, or takes the question out of the queue. There is then no answer. */
  withdraw(): void;
}

const refusal = ({ url }: Question, status: number, why: string): Answer => problem(new Address(url), status, why);

export class Workers {
  private readonly workers = new Set<Worker>();
  private readonly endings = new Set<Promise<void>>();
  private readonly waiting = new Set<Question>();
  private readonly idleTimer = setTimeout(() => this.endIdle(), IDLE_MS).unref();
  private isClosed = false;

  /** `timeLimit` is in seconds, for one question. */
  constructor(
    private readonly database: string,
    private readonly timeLimit: number,
  ) {
    this.start();
  }

  ask(url: string): Asked {
    const question: Question = { url, settle: () => {} };
    const answer = new Promise<Answer>((resolve) => {
      question.settle = resolve;
    });
    if (this.waiting.size < MOST_WAITING) this.waiting.add(question);
    else question.settle(refusal(question, 503, 'too many questions are waiting; try again in a moment'));
    this.next();
    return { answer, hasBegun: () => !this.waiting.has(question), withdraw: () => this.withdraw(question) };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.idleTimer);
    for (const worker of this.workers) this.end(worker);
    await Promise.all(this.endings);
  }

  private get idle(): Worker[] {
    return [...this.workers].filter(({ question }) => !question);
  }

  private next(): void {
    for (const question of this.isClosed ? [] : this.waiting) {
      if (this.idle.length === 0 && this.workers.size >= MOST_AT_ONCE) return;
      this.waiting.delete(question);
      try {
        this.assign(question, this.idle[0] ?? this.start());
      } catch (error) {
        question.settle({ ...refusal(question, 503, 'no process could be started to answer'), fault: String(error) });
      }
    }
  }

  private assign(question: Question, worker: Worker): void {
    question.worker = worker;
    worker.question = question;
    question.deadline = setTimeout(() => {
      const why = `there was no answer after ${lengthOf(this.timeLimit)}; ask for less, or use the command line`;
      question.settle(refusal(question, 422, why));
      this.withdraw(question);
    }, this.timeLimit * 1000);
    // If it cannot be sent, the process has ended, which is heard of below.
    worker.process.send?.(question.url, () => {});
  }

  private withdraw(question: Question): void {
    this.waiting.delete(question);
    if (question.worker?.question === question) this.end(question.worker);
    this.next();
  }

  private start(): Worker {
    // A process that is killed cannot remove its temporary files, such as the copy of an old database.
    const folder = mkdtempSync(join(tmpdir(), 'bgptrace-serve-'));
    const child = fork(SCRIPT, [this.database], {
      execArgv: [`--max-old-space-size=${HEAP_MEGABYTES}`],
      env: { ...process.env, TMPDIR: folder, TEMP: folder },
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
    });
    const ended = new Promise<unknown>((resolve) => {
      child.on('error', resolve).on('exit', (status, signal) => resolve(signal ?? `status ${status}`));
    }).then((cause) => {
      const { question } = worker;
      const why = 'the process that was answering has ended, perhaps for lack of memory; ask for less';
      question?.settle({ ...refusal(question, 500, why), fault: `its process ended with ${cause}` });
      this.end(worker);
      rmSync(folder, { recursive: true, force: true });
      this.endings.delete(ended);
      this.next();
    });
    const worker: Worker = { process: child };
    child.on('message', (answer: Answer) => {
      this.release(worker)?.settle(answer);
      if (!this.isClosed) this.idleTimer.refresh();
      this.next();
    });
    this.workers.add(worker);
    this.endings.add(ended);
    return worker;
  }

  private release(worker: Worker): Question | undefined {
    const { question } = worker;
    clearTimeout(question?.deadline);
    worker.question = undefined;
    return question;
  }

  private end(worker: Worker): void {
    this.release(worker);
    this.workers.delete(worker);
    worker.process.kill('SIGKILL');
  }

  private endIdle(): void {
    for (const worker of this.idle.slice(1)) this.end(worker);
  }
}
