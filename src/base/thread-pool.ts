/** Worker threads that answer jobs in order. Their side of it is `serve`. */
import { type ResourceLimits, Worker } from 'node:worker_threads';
import { type Reply, reviveError } from './serve.js';

export interface ThreadOptions {
  /** Copied to each thread when it starts, where it is `workerData`. */
  data?: unknown;
  resourceLimits?: ResourceLimits;
}

interface Waiting<Result, News> {
  resolve(result: Result): void;
  reject(error: unknown): void;
  onNews?: (news: News) => void;
}

const closedError = (): Error => new Error('the worker threads have been closed');

/** One thread that runs a script of dist/. It keeps its state from job to job. Close it when done. */
export class Thread<Job, Result, News = never> {
  private readonly worker: Worker;
  private readonly waiting: Waiting<Result, News>[] = [];
  /** Why it takes no more jobs. */
  private ending: Error | undefined;

  constructor(script: string, { data, resourceLimits }: ThreadOptions = {}) {
    // This path leads to the built script from src/ as well, which is where the tests run us from.
    const url = new URL(`../../dist/${script}`, import.meta.url);
    // The program's own flags, such as --eval's --input-type, may make no sense to a thread.
    this.worker = new Worker(url, { workerData: data, resourceLimits, execArgv: [] });
    this.worker.on('message', (reply: Reply<Result, News>) => {
      if ('news' in reply) this.waiting[0]?.onNews?.(reply.news);
      else if ('error' in reply) this.waiting.shift()?.reject(reviveError(reply.error));
      else this.waiting.shift()?.resolve(reply.result);
    });
    this.worker.on('error', (error) => this.end(error));
    this.worker.on('exit', () => this.end(new Error(`the thread of ${script} ended without an answer`)));
  }

  get unanswered(): number {
    return this.waiting.length;
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  /** Jobs may be sent without waiting; they run one at a time, in order. `onNews` gets what this one tells meanwhile. */
  run(job: Job, onNews?: (news: News) => void): Promise<Result> {
    const result = new Promise<Result>((resolve, reject) => {
      if (this.ending) throw this.ending;
      this.worker.postMessage(job);
      this.waiting.push({ resolve, reject, onNews });
    });
    // Work that was done ahead may never be asked for.
    result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    this.end(closedError());
    await this.worker.terminate();
  }

  private end(cause: Error): void {
    this.ending ??= cause;
    for (const job of this.waiting.splice(0)) job.reject(this.ending);
  }
}

/** Up to `size` threads of one script, which start when they are needed. Close it when done. */
export class ThreadPool<Job, Result, News = never> {
  private threads: Thread<Job, Result, News>[] = [];
  private closed = false;

  constructor(
    private readonly script: string,
    readonly size: number,
    private readonly options: ThreadOptions = {},
  ) {}

  /** Gives the job to the thread that has the least to do. */
  run(job: Job, onNews?: (news: News) => void): Promise<Result> {
    this.threads = this.threads.filter((thread) => !thread.hasEnded);
    const hasRoom = this.threads.length < this.size;
    const areAllBusy = this.threads.every((thread) => thread.unanswered > 0);
    if (this.threads.length === 0 || (hasRoom && areAllBusy)) this.threads.push(this.start());
    return this.threads.reduce((a, b) => (a.unanswered <= b.unanswered ? a : b)).run(job, onNews);
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.threads.splice(0).map((thread) => thread.close()));
  }

  private start(): Thread<Job, Result, News> {
    // Reading ahead may outlive the run, and a thread started now would keep the process alive.
    if (this.closed) throw closedError();
    return new Thread(this.script, this.options);
  }
}
