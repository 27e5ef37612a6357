import { getPriority, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';

const NICER = 10;
const NICEST = 19;

/** Makes this thread one of a ThreadPool's. */
export function serve<Job, Result>(work: (job: Job) => Result): void {
  // It works ahead of a thread that everything waits for, and must not take that one's core.
  // Only on Linux is the priority the thread's own.
  try {
    if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICER, NICEST));
  } catch {
    // A sandbox may forbid it, which costs only some speed.
  }
  // Handing a buffer over would spare a copy, but from then on V8 checks each access to any array for that.
  parentPort?.on('message', (job: Job) => parentPort?.postMessage(work(job)));
}
