/** Cutting collectors and a time range into shards. */
import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { BgptraceError, messageOf, UsageError } from '../../base/errors.js';
import { DAY, floorTo, formatTime, MINUTE } from '../../base/time.js';
import { DEFAULT_OPTIONS } from '../../engine/collector.js';
import { resolveWatched, type Watched, type WatchOptions } from '../../features/path-filter/watcher.js';
import { parseCollector } from '../../sources/archive/layout.js';

export interface ShardingOptions extends WatchOptions {
  /** The database whose map the result starts from. */
  map?: string;
  collectors: string[];
  start: number;
  end: number;
  /** In seconds; a day by default. Cuts fall on its multiples, which for whole days is UTC midnight. */
  shardLength?: number;
  /** One shard for each collector. */
  byCollector?: boolean;
  inferResets?: boolean;
  exchangeWindow?: number;
  strict?: boolean;
  history?: boolean;
}

/** All that decides what a shard's database holds. */
export interface Shard {
  collector: string;
  start: number;
  end: number;
  inferResets: boolean;
  exchangeWindow: number;
  watched: Watched;
  strict: boolean;
  history: boolean;
}

const MOST_SHARDS = 100_000;

export function planShards(options: ShardingOptions): Shard[] {
  const { shardLength = DAY, byCollector, strict = false, history = true } = options;
  const { inferResets = DEFAULT_OPTIONS.inferResets, exchangeWindow = DEFAULT_OPTIONS.exchangeWindow } = options;
  const [start, end] = [Math.ceil(options.start), Math.ceil(options.end)];
  const collectors = [...new Set(options.collectors.map(parseCollector))];
  if (!(start < end)) throw new UsageError('the end must come after --start');
  if (shardLength < MINUTE || shardLength % MINUTE !== 0)
    throw new UsageError('--shard-length: give whole minutes, like 8h or 1d');
  if (!byCollector && (collectors.length * (end - start)) / shardLength > MOST_SHARDS)
    throw new UsageError(`that makes over ${MOST_SHARDS} shards; give a longer --shard-length or a shorter range`);
  const settings = { inferResets, exchangeWindow, watched: resolveWatched(options), strict, history };
  const shards: Shard[] = [];
  for (let from = start; from < end; from = shards[shards.length - 1].end) {
    const until = byCollector ? end : Math.min(end, floorTo(from, shardLength) + shardLength);
    shards.push(...collectors.map((collector) => ({ collector, start: from, end: until, ...settings })));
  }
  return shards;
}

/** The name of a shard's database, and its job's id. The same work has the same name, and other options another. */
export function shardFile({
  collector,
  start,
  end,
  inferResets,
  exchangeWindow,
  watched,
  strict,
  history,
}: Shard): string {
  // With a history, the name is the one that a folder of earlier shards already has.
  const settings = JSON.stringify([inferResets, exchangeWindow, watched, strict, ...(history ? [] : ['no history'])]);
  const digest = createHash('sha256').update(settings).digest('hex').slice(0, 8);
  const stamp = (time: number): string => formatTime(time).replace(/[-:Z]/g, '');
  return `${collector}.${stamp(start)}-${stamp(end)}.${digest}.db`;
}

export function makeShardFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new BgptraceError(`cannot make the folder ${folder} (${messageOf(error)}); name another with --shard-dir`, {
      code: 'cannot_write',
    });
  }
}
