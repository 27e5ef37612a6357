/** The parts of the optional packages that we use. They are declared here so that the source builds without them. */
import { BgptraceError } from '../../base/errors.js';

export type JobState = 'waiting' | 'delayed' | 'active' | 'completed' | 'failed';

export interface QueuedJob {
  id: string;
  data: unknown;
  progress: unknown;
  returnvalue: unknown;
  failedReason?: string;
  processedBy?: string;
  attemptsStarted: number;
  updateProgress(progress: number): Promise<void>;
}

interface Closable {
  on(event: 'error', listener: (error: Error) => void): void;
  close(): Promise<void>;
}

export interface Queue extends Closable {
  addBulk(jobs: { name: string; data: unknown; opts: object }[]): Promise<unknown>;
  remove(id: string): Promise<number>;
  getJob(id: string): Promise<QueuedJob | undefined>;
  getJobs(states: JobState[]): Promise<(QueuedJob | undefined)[]>;
  /** The ids of the jobs in these states. */
  getRanges(states: JobState[], first: number, last: number): Promise<string[]>;
  getWorkersCount(): Promise<number>;
}

export interface Redis {
  on(event: 'error' | 'ready', listener: (error: Error) => void): void;
  connect(): Promise<void>;
  ping(): Promise<string>;
  info(section: string): Promise<string>;
  disconnect(): void;
}

export interface Packages {
  Redis: new (url: string, options: object) => Redis;
  Queue: new (name: string, options: object) => Queue;
  Worker: new (name: string, process: (job: QueuedJob) => Promise<unknown>, options: object) => Closable;
  /** Fails a job with no further attempt. */
  UnrecoverableError: new (
    message: string,
  ) => Error;
}

export async function loadPackages(): Promise<Packages> {
  try {
    const [{ Queue, Worker, UnrecoverableError }, { Redis }] = await Promise.all(
      ['bullmq', 'ioredis'].map((name) => import(name)),
    );
    return { Redis, Queue, Worker, UnrecoverableError };
  } catch (error) {
    if (!/MODULE_NOT_FOUND$/.test(String((error as { code?: string }).code))) throw error;
    throw new BgptraceError(
      'this command needs the optional packages bullmq and ioredis; run `npm install bullmq@6 ioredis@6` ' +
        'where bgptrace is installed, or use `bgptrace cluster plan`, which needs neither',
      { code: 'missing_tool' },
    );
  }
}
