/** A worker thread's side of base/thread-pool.ts. */
import { getPriority, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';
import { BgptraceError, type ErrorCode, messageOf, UsageError } from './errors.js';

/** An error loses its class and its code when it is copied to another thread, so they travel as data. */
interface SentError {
  message: string;
  stack: string | undefined;
  code: string | undefined;
  isOurs: boolean;
}

export type Reply<Result, News> = { result: Result } | { error: SentError } | { news: News };

const NICER = 10;
const NICEST = 19;

/** Answers each job, one at a time and in order. What `work` throws fails only that job; `tell` sends news of it. */
export function serve<Job, Result, News = never>(
  work: (job: Job, tell: (news: News) => void) => Result | Promise<Result>,
): void {
  // Handing a buffer over would spare a copy, but from then on V8 checks each access to any array for that.
  const reply = (message: Reply<Result, News>): void => parentPort?.postMessage(message);
  const tell = (news: News): void => reply({ news });
  let latest = Promise.resolve();
  parentPort?.on('message', (job: Job) => {
    latest = latest
      .then(async () => reply({ result: await work(job, tell) }))
      .catch((error: unknown) => reply({ error: sendable(error) }));
  });
}

/** For a thread that works ahead of one that everything waits for, and must not take that one's core. */
export function lowerPriority(): void {
  try {
    // Only on Linux is the priority the thread's own.
    if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICER, NICEST));
  } catch {
    // A sandbox may forbid it, which costs only some speed.
  }
}

function sendable(error: unknown): SentError {
  const { stack, code } = Object(error) as NodeJS.ErrnoException;
  return { message: messageOf(error), stack, code, isOurs: error instanceof BgptraceError };
}

export function reviveError({ message, stack, code, isOurs }: SentError): Error {
  if (!isOurs) return Object.assign(new Error(message), { stack, code });
  return code === 'usage' ? new UsageError(message) : new BgptraceError(message, { code: code as ErrorCode });
}
