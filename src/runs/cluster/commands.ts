/** A plan as shell commands, for Slurm, GNU parallel or plain sh. */
import { join } from 'node:path';
import { UsageError } from '../../base/errors.js';
import { formatDuration, formatTime } from '../../base/time.js';
import type { InputOptions } from '../../sources/gather.js';
import { planShards, type ShardingOptions, shardFile } from './plan.js';

export interface CommandOptions
  extends ShardingOptions,
    Pick<InputOptions, 'cacheDir' | 'mirror' | 'stallTimeout' | 'jobs'> {
  shardDir: string;
  db: string;
}

function quoted(word: string): string {
  if (/\p{Cc}/u.test(word))
    throw new UsageError(`${JSON.stringify(word)} has a control character, and a command must stay on one line`);
  return /^[\w./:,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

const asPath = (path: string): string => (path.startsWith('-') ? `./${path}` : path);

function sharedFlags(options: CommandOptions): string[] {
  const duration = (seconds: number | undefined): string | undefined =>
    seconds === undefined ? undefined : formatDuration(seconds);
  const values = {
    '--watch': options.watch,
    '--watch-file': options.watchFile,
    '--map': options.map,
    '--exchange-window': duration(options.exchangeWindow),
    '--cache-dir': options.cacheDir,
    '--mirror': options.mirror,
    '--stall-timeout': duration(options.stallTimeout),
    '--jobs': options.jobs?.toString(),
  };
  return [
    ...(options.inferResets === false ? ['--no-infer-resets'] : []),
    ...(options.history === false ? ['--no-history'] : []),
    ...(options.strict ? ['--strict'] : []),
    ...Object.entries(values).flatMap(([flag, given = []]) => [given].flat().flatMap((value) => [flag, value])),
  ];
}

/** An `analyze` for each shard, which may run in any order or at once, and last the `merge`. */
export function planCommands(options: CommandOptions): string[] {
  const shards = planShards(options);
  const paths = shards.map((shard) => asPath(join(options.shardDir, shardFile(shard))));
  const flags = sharedFlags(options);
  const analyses = shards.map(({ collector, start, end }, i) => {
    const range = ['--collector', collector, '--start', formatTime(start), '--end', formatTime(end)];
    return ['analyze', ...range, '--db', paths[i], ...flags];
  });
  return [...analyses, ['merge', asPath(options.db), ...paths]].map(
    (words) => `bgptrace ${words.map(quoted).join(' ')}`,
  );
}
