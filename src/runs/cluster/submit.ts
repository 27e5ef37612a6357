import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BgptraceError } from '../../base/errors.js';
import { checkMap } from '../../features/map/inherit.js';
import { type MergeResult, mergeDatabases } from '../merge/merge.js';
import { checkOutput } from '../merge/output.js';
import type { Queue } from './bullmq.js';
import { countWorkers, type RedisOptions, withQueue } from './connection.js';
import { parseOutcome, type ShardOutcome } from './job.js';
import { makeShardFolder, planShards, type Shard, type ShardingOptions, shardFile } from './plan.js';

export interface SubmitOptions extends ShardingOptions, RedisOptions {
  shardDir: string;
  db: string;
  onNews: (message: string) => void;
  /** Called at every look at the queue. `finished` includes shards that failed. */
  onProgress: (finished: number, total: number) => void;
}

/** Shards by the name of their file, which is the id of their job. */
type Shards = Map<string, Shard>;

const RETRIES = { attempts: 3, backoff: { type: 'exponential', delay: 2000 } };
const POLL_MS = 500;
/** A network file system may take this long to show what another machine wrote. */
const LAG_MS = 60_000;

async function enqueue(queue: Queue, shards: [string, Shard][]): Promise<void> {
  await queue.addBulk(shards.map(([jobId, data]) => ({ name: 'shard', data, opts: { jobId, ...RETRIES } })));
}

/** Queues each shard that has no job, as at first or after Redis has lost its data, until all have finished. */
async function drive(queue: Queue, wanted: Shards, total: number, options: SubmitOptions): Promise<void> {
  const finishedJobs = (): Promise<string[]> => queue.getRanges(['completed', 'failed'], 0, -1);
  for (const id of await finishedJobs()) if (wanted.has(id)) await queue.remove(id);
  if (wanted.size > 0 && (await countWorkers(queue)) === 0)
    options.onNews('No worker is connected yet; start `bgptrace cluster worker` on each machine.');
  for (;;) {
    const live = new Set(await queue.getRanges(['waiting', 'delayed', 'active'], 0, -1));
    const finished = new Set(await finishedJobs());
    const left = [...wanted].filter(([id]) => !finished.has(id));
    options.onProgress(total - left.length, total);
    if (left.length === 0) return;
    const unqueued = left.filter(([id]) => !live.has(id));
    if (unqueued.length > 0) await enqueue(queue, unqueued);
    await sleep(POLL_MS);
  }
}

async function outcomesOf(queue: Queue, shards: Shards, wanted: Shards): Promise<Map<string, ShardOutcome>> {
  const failed = (await queue.getRanges(['failed'], 0, -1)).filter((id) => wanted.has(id)).sort();
  if (failed.length > 0) {
    const reason = (await queue.getJob(failed[0]))?.failedReason;
    throw new BgptraceError(
      `${failed.length} of ${shards.size} shards failed, first ${failed[0]}: ${reason}. Nothing was merged; ` +
        '`bgptrace cluster status` lists them, and the same command tries them again',
      { code: 'failed' },
    );
  }
  const ids = [...shards.keys()];
  const jobs = await Promise.all(ids.map((id) => queue.getJob(id)));
  return new Map(ids.map((id, i) => [id, parseOutcome(jobs[i]?.returnvalue)]));
}

async function awaitFiles(files: string[], { shardDir, onNews }: SubmitOptions): Promise<void> {
  for (let waited = 0; ; waited += POLL_MS) {
    const present = new Set(readdirSync(shardDir));
    const absent = files.find((file) => !present.has(file));
    if (absent === undefined) return;
    if (waited === POLL_MS) onNews(`Waiting for ${absent} to show in ${shardDir}.`);
    if (waited >= LAG_MS) {
      throw new BgptraceError(
        `a worker finished ${absent}, but it is not in ${shardDir}; give every worker the same shared folder as --shard-dir`,
        { code: 'unreadable_input' },
      );
    }
    await sleep(POLL_MS);
  }
}

/** Has workers make the shards that the folder lacks, and merges them all. */
export async function submit(options: SubmitOptions): Promise<MergeResult & { shards: number }> {
  const { shardDir, db, map, onWarning } = options;
  const shards: Shards = new Map(planShards(options).map((shard) => [shardFile(shard), shard]));
  checkOutput(db);
  if (map !== undefined) checkMap(map);
  const wanted: Shards = new Map([...shards].filter(([file]) => !existsSync(join(shardDir, file))));
  const outcomes = await withQueue(options, async (queue) => {
    makeShardFolder(shardDir);
    await drive(queue, wanted, shards.size, options);
    return outcomesOf(queue, shards, wanted);
  });
  for (const warning of new Set([...outcomes.values()].flatMap(({ warnings }) => warnings))) onWarning(warning);
  const files = [...shards.keys()].filter((file) => !wanted.has(file) || !outcomes.get(file)?.isEmpty);
  const found = new Set(files.map((file) => shards.get(file)?.collector));
  const unknown = [...shards.values()].find(({ collector }) => !found.has(collector));
  if (unknown)
    throw new BgptraceError(
      `the archive has no updates of ${unknown.collector} in this time; check the name and the dates`,
      { code: 'not_found' },
    );
  await awaitFiles(files, options);
  const paths = files.map((file) => join(shardDir, file));
  const merged = mergeDatabases(db, paths, onWarning, map);
  const missing = [...outcomes.values()].reduce((sum, outcome) => sum + outcome.missing, 0);
  return { ...merged, missing: Math.max(missing, merged.missing), shards: files.length };
}
