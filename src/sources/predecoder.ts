import { ThreadPool } from '../base/thread-pool.js';
import { batchMemory, UpdateBatch } from '../formats/update-batch.js';
import { type PredecodeJob, predecodeJob } from './predecode-job.js';

/** Chunks have about a megabyte. The reader decodes for itself whatever is past these. */
const LARGEST_CHUNK = 2 << 20;
const MOST_MESSAGES = 1 << 14;
const MOST_UPDATES = 1 << 18;
/** For less input than this, starting a thread takes longer than the work. */
const WORTH_A_THREAD = 2 << 20;
/** The classifier keeps up with no more. */
const MOST_THREADS = 2;

/** A chunk's batch, in memory that is lent until `release`. */
export interface Predecoded {
  batch(): Promise<UpdateBatch>;
  release(): void;
}

/** Decodes chunks of MRT ahead of their reader, on other threads if `jobs` allows any. Close it when done. */
export class Predecoder {
  private readonly threads: ThreadPool<PredecodeJob, number>;
  private readonly free: PredecodeJob[] = [];
  private bytes = 0;

  constructor(jobs: number) {
    this.threads = new ThreadPool('predecode-worker.js', Math.min(jobs - 1, MOST_THREADS));
  }

  /** Says how much input is coming at least, so that a thread can get ready while the rest does. */
  expect(bytes: number): void {
    this.bytes += bytes;
    if (this.usesThreads) this.threads.warmUp();
  }

  start(chunk: Buffer): Predecoded {
    this.bytes += chunk.length;
    const job = this.idleJob();
    job.size = Math.min(chunk.length, LARGEST_CHUNK);
    // `copy` and `set` write shared memory a word at a time.
    if (job.size > 0) Buffer.from(job.bytes.buffer).fill(chunk, 0, job.size);
    const messages = this.usesThreads ? this.threads.run(job) : undefined;
    return {
      batch: async () => new UpdateBatch(job, (await messages) ?? predecodeJob(job)),
      release: () => {
        // A chunk that was passed over may still be in a thread's hands.
        const recycle = (): unknown => this.free.push(job);
        Promise.resolve(messages).then(recycle, recycle);
      },
    };
  }

  close(): Promise<void> {
    return this.threads.close();
  }

  /** V8 does not count shared memory when it decides to collect, so many short runs would pile it up. */
  private idleJob(): PredecodeJob {
    const Memory = this.usesThreads ? SharedArrayBuffer : ArrayBuffer;
    const used = this.free.pop();
    if (used?.bytes.buffer instanceof Memory) return used;
    const bytes = new Uint8Array(new Memory(LARGEST_CHUNK));
    return { ...batchMemory(MOST_MESSAGES, MOST_UPDATES, Memory), bytes, size: 0 };
  }

  private get usesThreads(): boolean {
    return this.threads.size > 0 && this.bytes > WORTH_A_THREAD;
  }
}
