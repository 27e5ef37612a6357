import type { Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import { list } from './options.js';

function parseFraction(text: string): number {
  const [, digits, percent] = /^(\d+(?:\.\d+)?|\.\d+)(%?)$/.exec(text.trim()) ?? [];
  if (digits === undefined) throw new UsageError(`"${text}" is not a fraction; write it like 0.25 or 25%`);
  return Number(percent ? `${digits}e-2` : digits);
}

/** The path filter's settings, each as a list. */
export const settingOptions = (): Option[] => [
  list('--period <length>', 'how often the filter is rebuilt (default: 1w)', parseDuration),
  list('--admit-after <length>', 'how long a new route must be live to be verified (default: 1h)', parseDuration),
  list('--min-usage <fraction>', 'the share of a period that keeps a route (default: 0.1)', parseFraction),
  list('--alpha <fraction>', "the last period's weight in a route's average use (default: 0.25)", parseFraction),
  list('--reverify <fraction>', 'the chance that a route is verified again (default: 0.1)', parseFraction),
];
