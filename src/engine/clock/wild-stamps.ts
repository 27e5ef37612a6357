/** Telling a wild timestamp from a real jump. The clock never falls, so one wild stamp would misplace all after it. */
import { DAY, MINUTE } from '../../base/time.js';
import type { Following } from '../../formats/stamped.js';
import type { Timeline } from './timeline.js';

/** A stamp within this of the one before is believed without a look at any other. */
export const LEAP = 15 * MINUTE;
/** The records that are looked at to judge one. */
export const LOOK_AHEAD = 256;
/** More different stamps than this in a row are a piece of trace, unless it is over a day off on both sides. */
const FEW_STAMPS = 16;
/** At either end of an input only distance can tell: a year, and this many times the time that the rest takes. */
const YEAR = 365 * DAY;
const FAR_FACTOR = 10;

/** What came before a record. */
export interface Past {
  /** The time of the record before. */
  previous: number;
  /** The same, or the start of the dump that it belongs to: updates from during a dump follow it. */
  floor: number;
  timeline: Timeline;
}

export const isLeap = (stamp: number, { previous, floor }: Past): boolean =>
  stamp > previous + LEAP || stamp < floor - LEAP;

const stampsIn = (run: number[]): number => new Set(run).size;
const isFar = (distance: number, restSeconds: number): boolean => distance > Math.max(YEAR, FAR_FACTOR * restSeconds);

/** The time of a record that leaps: its stamp, or that of the record before if it is wild. */
export function timeAfterLeap(stamp: number, isDump: boolean, past: Past, following: Following): number {
  const isWild =
    stamp > past.previous
      ? returnAfter(stamp, past.floor, following.stamps) >= 0 || isWildEnd(stamp, isDump, past, following)
      : isWildBehind(stamp, past, following);
  return isWild ? past.previous : stamp;
}

/** The time of an input's first record: its stamp, or the first after it that is not wild. */
export function firstTime(stamp: number, stamps: number[]): number {
  const sorted = [stamp, ...stamps].sort((a, b) => a - b);
  const quartile = (which: number): number => sorted[Math.floor((which * sorted.length) / 4)];
  const median = quartile(2);
  const isFarBefore = stamps.length > 1 && isFar(median - stamp, quartile(3) - median);
  const isUnset = stamp === 0 && (stamps.at(-1) ?? 0) > YEAR;
  const next =
    isFarBefore || isUnset
      ? stamps.findIndex((later) => later - stamp > YEAR)
      : returnAfter(stamp, Math.min(median, stamps.at(-1) || median) - YEAR, stamps);
  // Records before the leap that are many and in step are a piece of trace themselves.
  if (next < 0 || (isFarBefore && stampsIn(stamps.slice(0, next)) >= FEW_STAMPS)) return stamp;
  return firstTime(stamps[next], stamps.slice(next + 1));
}

/** Where the trace comes back to between `floor` and a stamp that ran ahead, if that shows the stamp to be wild; or -1. */
function returnAfter(stamp: number, floor: number, stamps: number[]): number {
  const isBehind = (later: number): boolean => later >= floor - LEAP && later < stamp - LEAP;
  const back = stamps.findIndex(isBehind);
  if (back < 0) return -1;
  const ahead = [stamp, ...stamps.slice(0, back)];
  if (stampsIn(ahead) > FEW_STAMPS && stamp - stamps[back] <= DAY) return -1;
  // Otherwise the jump was real, and it is the few behind that are wild.
  const staysBehind = isBehind(stamps[stamps.length - 1]) && ahead.length <= FEW_STAMPS;
  return staysBehind || stamps.filter(isBehind).length > ahead.length ? back : -1;
}

function isWildEnd(
  stamp: number,
  isDump: boolean,
  { previous, timeline }: Past,
  { stamps, isEnd }: Following,
): boolean {
  const rest = [stamp, ...stamps];
  if (!isEnd || timeline.records <= rest.length || stampsIn(rest) > FEW_STAMPS) return false;
  // A dump may well be taken hours after the last update.
  const isAlone = !isDump && stampsIn(rest) === 1;
  return isFar(stamp - previous, timeline.seconds) || (isAlone && timeline.rulesOut(stamp - previous));
}

function isWildBehind(stamp: number, { floor, timeline }: Past, { stamps, isEnd }: Following): boolean {
  if (stamp === 0) return true;
  const back = stamps.findIndex((later) => later >= floor - LEAP);
  const behind = [stamp, ...(back < 0 ? stamps : stamps.slice(0, back))];
  const isDaysOff = floor - stamp > DAY;
  if (back >= 0) return isDaysOff || stampsIn(behind) <= FEW_STAMPS;
  return isEnd && timeline.records > behind.length && stampsIn(behind) <= (isDaysOff ? FEW_STAMPS : 1);
}
