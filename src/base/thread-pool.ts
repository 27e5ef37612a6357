import { Worker } from 'node:worker_threads';

interface Waiting<Result> {
  resolve(result: Result): void;
  reject(error: unknown): void;
}

interface Thread<Result> {
  worker: Worker;
  waiting: Waiting<Result>[];
}

const closedError = (): Error => new Error('the worker threads have been closed');

/** Threads that run a script of dist/, which answers each message with one. They start when needed. Close it when done. */
export class ThreadPool<Job, Result> {
  private readonly threads: Thread<Result>[] = [];
  private closed = false;

  constructor(
    private readonly script: string,
    readonly size: number,
  ) {}

  run(job: Job): Promise<Result> {
    // Reading ahead may outlive the run, and a thread started now would keep the process alive.
    if (this.closed) throw closedError();
    const idlest = this.threads.reduce<Thread<Result> | undefined>(
      (a, b) => (a && a.waiting.length <= b.waiting.length ? a : b),
      undefined,
    );
    const { worker, waiting } =
      idlest && (idlest.waiting.length === 0 || this.threads.length >= this.size) ? idlest : this.start();
    worker.postMessage(job);
    const result = new Promise<Result>((resolve, reject) => waiting.push({ resolve, reject }));
    // Work that was done ahead may never be asked for.
    result.catch(() => {});
    return result;
  }

  warmUp(): void {
    if (this.threads.length === 0) this.start();
  }

  async close(): Promise<void> {
    this.closed = true;
    const threads = this.threads.splice(0);
    for (const job of threads.flatMap(({ waiting }) => waiting.splice(0))) job.reject(closedError());
    await Promise.all(threads.map(({ worker }) => worker.terminate()));
  }

  private start(): Thread<Result> {
    // This path leads to the built worker from src/ as well, which is where the tests run us from.
    const worker = new Worker(new URL(`../../dist/${this.script}`, import.meta.url), { execArgv: [] });
    const thread: Thread<Result> = { worker, waiting: [] };
    worker.on('message', (result: Result) => thread.waiting.shift()?.resolve(result));
    worker.on('error', (error) => {
      this.threads.splice(this.threads.indexOf(thread), 1);
      for (const job of thread.waiting) job.reject(error);
    });
    this.threads.push(thread);
    return thread;
  }
}
