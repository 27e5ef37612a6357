import { UsageError } from './errors.js';

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

const UNITS: Record<string, number> = { w: 7 * DAY, d: DAY, h: HOUR, m: MINUTE, s: 1 };
/** As the archives name their files: 20080224.1800. As epoch seconds it would be in 1970, before there was BGP. */
const FILE_STAMP = /^((?:19|20)\d\d)(\d\d)(\d\d)\.(\d\d)(\d\d)(\d\d)?$/;
const DATE_TIME = /^(\d{4}-\d\d-\d\d)(?:[t ](\d\d:\d\d)(?::(\d\d)(\.\d+)?)? ?(z|utc|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Epoch seconds from a date, an RFC 3339 time, an archive's file stamp or epoch seconds. UTC unless the text says otherwise. */
export function parseTime(text: string): number {
  const trimmed = text
    .trim()
    .replace(
      FILE_STAMP,
      (_, year, month, day, hour, minute, second = '00') => `${year}-${month}-${day}T${hour}:${minute}:${second}`,
    );
  if (/^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\.\d+)?$/.test(trimmed)) {
    throw new UsageError(`"${text}" could be a date or epoch seconds; write a date with dashes, like 2021-01-31`);
  }
  if (/^\d{1,10}(\.\d+)?$/.test(trimmed)) return Number(trimmed);
  const [, date, clock = '00:00', seconds = '00', fraction = '0', zone = ''] = DATE_TIME.exec(trimmed) ?? [];
  const utc = `${date}T${clock}:${seconds}Z`;
  const time = Date.parse(utc) / 1000;
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(time) || formatTime(time) !== utc) {
    throw new UsageError(
      `"${text}" is not a time; write 2021-01-31, 2021-01-31T08:00:00Z, 20210131.0800 or epoch seconds`,
    );
  }
  const [, sign, hours = '0', minutes = '0'] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  return time + Number(fraction) - (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

/** ISO 8601 in UTC, to the second. */
export function formatTime(seconds: number): string {
  return `${new Date(Math.floor(seconds) * 1000).toISOString().slice(0, 19)}Z`;
}

/** Seconds from a duration such as `90s`, `25m`, `1h30m` or `1w`. */
export function parseDuration(text: string): number {
  const trimmed = text.trim().toLowerCase();
  if (trimmed === '0') return 0;
  if (!/^(\d+(\.\d+)?[wdhms])+$/.test(trimmed)) {
    throw new UsageError(`"${text}" is not a duration; write a number and a unit, like 90s, 25m, 1h, 1d or 1w`);
  }
  let seconds = 0;
  for (const [, amount, unit] of trimmed.matchAll(/([\d.]+)([wdhms])/g)) seconds += Number(amount) * UNITS[unit];
  return Math.round(seconds);
}

/** A duration in the form that parseDuration reads. With `units`, only that many of the largest are kept. */
export function formatDuration(seconds: number, units = Number.POSITIVE_INFINITY): string {
  const parts: string[] = [];
  let rest = Math.round(seconds);
  for (const [unit, size] of Object.entries(UNITS)) {
    if (rest >= size) parts.push(`${Math.floor(rest / size)}${unit}`);
    rest %= size;
  }
  return parts.slice(0, units).join('') || '0s';
}

/** The start of the bin of this size that holds a time. */
export function floorTo(time: number, size: number): number {
  return time - (time % size);
}
