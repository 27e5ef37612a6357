import { column, optional, type RowOf } from '../../output/columns.js';
import type { JobState, QueuedJob } from './bullmq.js';
import { countWorkers, type RedisOptions, withQueue } from './connection.js';

/** Our names for BullMQ's states, those that need attention first. */
export const STATES = {
  failed: 'failed',
  running: 'active',
  retrying: 'delayed',
  waiting: 'waiting',
  done: 'completed',
} as const satisfies Record<string, JobState>;

export const STATUS_COLUMNS = {
  shard: column.text("the name of the shard's database", { rank: 'key' }),
  state: column.choice(Object.keys(STATES), 'where it stands', { rank: 'key' }),
  done_share: column.share('how much of its input has been read', { rank: 'answer', label: 'done' }),
  attempts: column.count('how often a worker has started on it'),
  worker: optional(column.text('the machine and process that had it last')),
  error: optional(column.text('why it last failed', { rank: 'answer' })),
};

type ShardStatus = RowOf<typeof STATUS_COLUMNS>;

function statusOf(job: QueuedJob, state: string): ShardStatus {
  const running = state === 'running' && typeof job.progress === 'number' ? job.progress : 0;
  return {
    shard: job.id,
    state,
    done_share: state === 'done' ? 1 : running,
    attempts: job.attemptsStarted,
    worker: job.processedBy ?? null,
    error: (state !== 'done' && job.failedReason) || null,
  };
}

export function clusterStatus(options: RedisOptions): Promise<{ shards: ShardStatus[]; workers: number | null }> {
  return withQueue(options, async (queue) => {
    // A job may move on between two looks, so they follow a job's course and the last one holds.
    const byId = new Map<string, ShardStatus>();
    for (const state of ['retrying', 'waiting', 'running', 'failed', 'done'] as const)
      for (const job of await queue.getJobs([STATES[state]])) if (job) byId.set(job.id, statusOf(job, state));
    const rank = ({ state }: ShardStatus): number => Object.keys(STATES).indexOf(state);
    const shards = [...byId.values()].sort((a, b) => rank(a) - rank(b) || (a.shard < b.shard ? -1 : 1));
    return { shards, workers: await countWorkers(queue) };
  });
}
