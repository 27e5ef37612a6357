import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import type { ShardingOptions } from '../runs/cluster/plan.js';
import { noInferOption } from './input-options.js';
import { list, mapOption, parsed, parseName, type RangeFlags, rangeOf, rangeOptions } from './options.js';
import { watchOptions } from './watch-options.js';

export interface ShardingFlags extends RangeFlags, Omit<ShardingOptions, 'collectors' | 'start' | 'end'> {
  collector?: string[];
  shardDir: string;
  db: string;
}

export const shardDirOption = (): Option =>
  parsed('--shard-dir <folder>', "the shared folder for the shards' databases", parseName).default('shards');

export const redisOption = (): Option =>
  new Option('--redis <url>', 'the Redis server; give a URL with a password in the environment')
    .env('BGPTRACE_REDIS')
    .default('redis://127.0.0.1:6379');

export const planOptions = (): Option[] => [
  list('--collector <name>', 'the archives to read, such as rrc00 or route-views2', parseName),
  ...rangeOptions(),
  parsed('--shard-length <length>', 'the time in a shard (default: 1d, cut at UTC midnight)', parseDuration),
  new Option('--by-collector', 'one shard for each collector, which gives just what one run gives').conflicts(
    'shardLength',
  ),
  shardDirOption(),
  parsed('--db <file>', 'the merged database, which must not exist', parseName).default('bgptrace.db'),
  ...watchOptions(),
  mapOption(),
  noInferOption(),
  parsed('--exchange-window <length>', 'as for analyze (default: 25m)', parseDuration),
  new Option('--no-history', 'keep only the sums, and not every update'),
  new Option('--strict', 'fail a shard at its first damage'),
];

export function planOf<Flags extends ShardingFlags>(flags: Flags): Flags & ShardingOptions {
  const { start, end } = rangeOf(flags);
  if (!flags.collector || start === undefined || end === undefined)
    throw new UsageError('give --collector with --start and --end or --duration');
  return { ...flags, collectors: flags.collector, start, end };
}

export function subcommand(parent: Command, name: string, about: string, example: string, options: Option[]): Command {
  const command = parent.command(name).description(about);
  for (const option of options) command.addOption(option);
  return command.addHelpText('after', `\nExample:\n  bgptrace cluster ${name} ${example}`);
}
