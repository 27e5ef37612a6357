import { Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { formatDuration, parseDuration } from '../base/time.js';
import type { EstimateOptions } from '../features/recovery/pricing/priced-transfers.js';
import { DEFAULT_TIMERS, ESTIMATED_RATIOS, type EstimatedRatio, SCHEMES } from '../features/recovery/schemes.js';
import type { Filters } from '../query/filters.js';
import { peerOptions } from './filter-options.js';
import { list, parsed } from './options.js';

export function oneOf<T extends string | number>(choices: readonly T[]): (text: string) => T {
  return (text) => {
    const choice = choices.find((each) => String(each) === text.trim().toLowerCase());
    if (choice === undefined) throw new UsageError(`"${text}" is not one of ${choices.join(', ')}`);
    return choice;
  };
}

function parseDecimal(text: string): number {
  return /^(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(text.trim()) ? Number(text) : Number.NaN;
}

export function between(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = parseDecimal(text);
    if (!(value >= least && value <= most)) throw new UsageError(`"${text}" is not a number from ${least} to ${most}`);
    return value;
  };
}

export function parsePositive(text: string): number {
  if (!(parseDecimal(text) > 0)) throw new UsageError(`"${text}" is not a number above 0`);
  return parseDecimal(text);
}

/** A list's values, each once. */
export const distinct = <T>(values: readonly T[]): T[] => [...new Set(values)];

export type PeerFlags = Pick<Filters, 'peerIp' | 'peerAsn'>;

export const schemeOption = (): Option =>
  list('--scheme <names>', `any of ${SCHEMES.join(', ')} (default: all)`, oneOf(SCHEMES));

export interface EstimateFlags extends PeerFlags {
  encodingRatio?: EstimatedRatio;
  restartTime?: number;
  staleTime?: number;
  gracefulNotification: boolean;
}

export function estimateOptions(): Option[] {
  const unless = (seconds: number): string => `where the peer's OPEN gives none (default: ${formatDuration(seconds)})`;
  return [
    ...peerOptions(),
    parsed('--encoding-ratio <bits>', "FRTR's digest bits a route, 5 or 8 (default: 5)", oneOf(ESTIMATED_RATIOS)),
    parsed(
      '--restart-time <length>',
      `the timer of frtr, digest-tree and riblt, and the Restart Time ${unless(DEFAULT_TIMERS.restartSeconds)}`,
      parseDuration,
    ),
    parsed('--stale-time <length>', `the Long-Lived Stale Time, ${unless(DEFAULT_TIMERS.staleSeconds)}`, parseDuration),
    new Option('--no-graceful-notification', "where the peer's OPEN does not say, a NOTIFICATION flushes the routes"),
  ];
}

export function estimateOptionsOf(flags: EstimateFlags): EstimateOptions {
  const { peerIp, peerAsn, encodingRatio } = flags;
  const timers = {
    restartSeconds: flags.restartTime ?? DEFAULT_TIMERS.restartSeconds,
    staleSeconds: flags.staleTime ?? DEFAULT_TIMERS.staleSeconds,
    afterNotification: flags.gracefulNotification,
  };
  return { peerIp, peerAsn, encodingRatio, timers };
}
