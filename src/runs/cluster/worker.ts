import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../base/errors.js';
import { Thread } from '../../base/thread-pool.js';
import { parseUrl } from '../../sources/archive/layout.js';
import type { QueuedJob } from './bullmq.js';
import { connect, QUEUE, type RedisOptions } from './connection.js';
import { parseShard, type ShardOutcome } from './job.js';
import { makeShardFolder, type Shard, shardFile } from './plan.js';
import type { Task } from './shard-thread.js';

export interface WorkerOptions extends RedisOptions {
  shardDir: string;
  /** Where a worker reads from and writes to is its own affair; no job can say. */
  reading: Task['reading'];
  /** Seconds after which the shard of a worker that has gone silent is given to another. */
  lockTimeout: number;
  /** Ends the worker once it has finished the shard in hand. */
  signal: AbortSignal;
  onNews: (message: string) => void;
}

/** A shard that kills every worker that takes it must fail in the end. */
const MOST_STALLS = 3;

async function runShard(job: QueuedJob, shard: Shard, { shardDir, reading }: WorkerOptions): Promise<ShardOutcome> {
  const scratch = mkdtempSync(join(tmpdir(), 'bgptrace-shard-'));
  const clean = (): void => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  process.once('exit', clean);
  const thread = new Thread<Task, ShardOutcome, number>('runs/cluster/shard-thread.js');
  try {
    const task = { shard, path: join(shardDir, shardFile(shard)), scratch, reading };
    return await thread.run(task, (share) => job.updateProgress(share).catch(() => {}));
  } finally {
    await thread.close();
    process.off('exit', clean);
    clean();
  }
}

/** Takes shards from the queue, one at a time, until the signal. */
export async function work(options: WorkerOptions): Promise<void> {
  const { shardDir, reading, signal, onNews, onWarning } = options;
  if (reading.mirror !== undefined) parseUrl(reading.mirror);
  const { Worker, UnrecoverableError, link } = await connect(options);

  async function take(job: QueuedJob): Promise<ShardOutcome> {
    let shard: Shard | undefined;
    try {
      shard = parseShard(job.data);
      onNews(`Started ${shardFile(shard)}`);
      const outcome = await runShard(job, shard, options);
      for (const warning of outcome.warnings) onWarning(warning);
      onNews(`Finished ${shardFile(shard)}`);
      return outcome;
    } catch (error) {
      onWarning(`${job.id} failed: ${messageOf(error)}`);
      throw shard ? error : new UnrecoverableError(messageOf(error));
    }
  }

  try {
    makeShardFolder(shardDir);
    const name = `${hostname()}-${process.pid}`;
    const lockDuration = options.lockTimeout * 1000;
    const locking = { lockDuration, stalledInterval: lockDuration, maxStalledCount: MOST_STALLS };
    const worker = new Worker(QUEUE, take, { ...link, name, ...locking });
    // The connection has told of an outage once; these would repeat it every second.
    worker.on('error', (error) => {
      const isOutage = 'syscall' in error || error instanceof AggregateError;
      if (!isOutage) onWarning(error.message);
    });
    onNews(`Worker ${name} is waiting for shards, to write to ${shardDir}`);
    if (!signal.aborted) await once(signal, 'abort');
    await worker.close();
  } finally {
    link.connection.disconnect();
  }
}
