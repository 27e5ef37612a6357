import { DAY, formatDuration, formatTime, HOUR, MINUTE } from '../base/time.js';
import { counted, formatCount, formatShare } from './cells.js';
import type { Cell } from './columns.js';
import type { TimeRange } from './page/model.js';

const UNITS = [
  ['day', DAY],
  ['hour', HOUR],
  ['minute', MINUTE],
  ['second', 1],
] as const;

/** A report's ISO time as epoch seconds. */
export const secondsOf = (time: Cell): number => Date.parse(String(time)) / 1000;

/** `2024-03-05 02:30:15`, cut to a length: 16 for minutes, 10 for the date. */
export const stamp = (time: number, length = 19): string => formatTime(time).replace('T', ' ').slice(0, length);

export const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** `5 Mar`. */
export function dayOf(time: number): string {
  const date = new Date(time * 1000);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

/** `from 02:30 to 02:35 on 5 Mar`. The day, or the year, is left out if the whole report is of one. */
export function fromTo({ start, end }: TimeRange, whole: TimeRange): string {
  const isOne = (length: number): boolean => stamp(whole.start, length) === stamp(whole.end - 1, length);
  const on = (time: number): string => (isOne(10) ? '' : ` on ${dayOf(time)}${isOne(4) ? '' : ` ${stamp(time, 4)}`}`);
  const [from, to] = [start, end].map((time) => stamp(time, 16).slice(11));
  if (stamp(start, 10) !== stamp(end, 10)) return `from ${from}${on(start)} to ${to}${on(end)}`;
  return `${from === to ? `at ${from}` : `from ${from} to ${to}`}${on(start)}`;
}

const largest = (seconds: number): number => UNITS.findIndex(([, size]) => seconds >= size || size === 1);
const secondUnit = (seconds: number): number => UNITS[largest(seconds) + 1]?.[1] ?? 1;

/** Rounded as by `lengthOf`, but short: `1h5m`. */
export function briefLength(seconds: number): string {
  const step = secondUnit(seconds);
  return formatDuration(Math.round(seconds / step) * step, 2);
}

/** In its two largest units, rounded: `1 hour 5 minutes`. */
export function lengthOf(seconds: number): string {
  const step = secondUnit(seconds);
  const rounded = Math.round(seconds / step) * step;
  const [[unit, size], [smaller] = ['']] = UNITS.slice(largest(rounded));
  const rest = (rounded % size) / step;
  return counted(Math.floor(rounded / size), unit) + (rest > 0 ? ` ${counted(rest, smaller)}` : '');
}

/** What follows "per": `hour`, `5 minutes`. */
export const per = (seconds: number): string => lengthOf(seconds).replace(/^1 /, '');

export function bytesOf(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, rounded)) / 3));
  return `${formatCount(rounded / 1000 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export const shareOf = (part: number, whole: number): string => (whole > 0 ? formatShare(part / whole) : '-');

/** Reachability differs in the far decimals. It is rounded down, so that only all of the time is 100%. */
export function fineShare(share: number): string {
  return share >= 1 ? '100%' : `${(Math.floor(share * 1e5 + 1e-7) / 1e3).toFixed(3)}%`;
}

export function listOf(items: string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;
}

/** Joins the sentences that there are. */
export const sentences = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');

/** Text from a trace has no bound on its length. */
export const clipped = (words: string, length = 200): string =>
  words.length > length ? `${words.slice(0, length / 2)}…${words.slice(-length / 2)}` : words;
