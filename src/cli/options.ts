import { Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration, parseTime } from '../base/time.js';
import { printable } from '../output/cells.js';
import { parseChoice } from '../output/names.js';

/** An option whose value is parsed, with the flag named in what goes wrong. */
export function parsed<T>(
  flags: string,
  description: string,
  parse: (text: string, previous: T | undefined) => T,
): Option {
  const option = new Option(flags, description);
  return option.argParser((text: string, previous: T | undefined): T => {
    try {
      return parse(text, previous);
    } catch (error) {
      throw error instanceof UsageError ? new UsageError(`${option.long}: ${error.message}`) : error;
    }
  });
}

/** An option that takes several values, parted by commas or by repeating it. */
export function list<T>(flags: string, description: string, parse: (text: string) => T): Option {
  return parsed<T[]>(flags, description, (text, previous = []) => [...previous, ...text.split(',').map(parse)]);
}

export function parseCount(text: string, least = 1): number {
  if (!/^\d{1,15}$/.test(text.trim()) || Number(text) < least)
    throw new UsageError(`"${text}" is not a whole number of ${least} or more`);
  return Number(text);
}

export function parseName(text: string): string {
  if (text.trim() === '') throw new UsageError('a name cannot be empty');
  return text.trim();
}

export const dbOption = (): Option => new Option('--db <file>', 'the database').default('bgptrace.db');

/** What a command that we suggest needs to find this database, quoted for a shell. */
export function dbSuffix(path: string): string {
  if (path === dbOption().defaultValue) return '';
  return ` --db ${/^[\w./-]+$/.test(path) ? path : `'${printable(path).replaceAll("'", "'\\''")}'`}`;
}

/** An option whose value is one of some names, in any letter case. `meaning` gives what the command gets for it. */
export function choice(
  flags: string,
  description: string,
  names: readonly string[],
  meaning = (name: string): unknown => name,
): Option {
  const noun = /<(.+)>/.exec(flags)?.[1] ?? 'value';
  const option = parsed(flags, description, (text) => meaning(parseChoice(text, names, noun)));
  // For the help only: `choices()` would replace the parser with one that minds the letter case.
  option.argChoices = [...names];
  return option;
}

export const jobsOption = (): Option =>
  parsed('--jobs <threads>', 'worker threads (default: one for each core)', (text) => parseCount(text));

export interface RangeFlags {
  start?: number;
  end?: number;
  duration?: number;
}

export const rangeOptions = (): Option[] => [
  parsed('--start <time>', 'from this time on: a date, RFC 3339 or epoch seconds, in UTC', parseTime),
  parsed('--end <time>', 'up to this time, which is left out', parseTime),
  parsed('--duration <length>', 'in place of --end, such as 90m or 1d', parseDuration).conflicts('end'),
];

export function rangeOf({ start, end, duration }: RangeFlags): { start?: number; end?: number } {
  if (duration !== undefined && start === undefined) throw new UsageError('--duration needs --start');
  const until = duration === undefined ? end : (start ?? 0) + duration;
  if (start !== undefined && until !== undefined && until <= start)
    throw new UsageError('the end must come after --start');
  return { start, end: until };
}

export const mapOption = (): Option =>
  parsed('--map <database>', 'start from the map of what is normal that another database has learned', parseName);
