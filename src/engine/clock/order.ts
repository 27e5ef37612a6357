/** Whether a whole input is unsorted, or in order but for some wild stamps. */
import { HOUR, MINUTE } from '../../base/time.js';
import { NO_DUMP, type Stamps } from '../../formats/stamped.js';
import { DUMP_PAUSE } from './dumps.js';
import { Timeline } from './timeline.js';
import { firstTime, isLeap, LOOK_AHEAD, type Past, timeAfterLeap } from './wild-stamps.js';

/** Collectors themselves write records a few seconds out of order, and then the order written is the true one. */
const JITTER = MINUTE;
/** A record is only misplaced, not wild, within an hour of the rest, or within this many of their longest pauses. */
const NEAR_PAUSES = 3;

/** The records' places in time order, equal times keeping theirs; undefined if they are to be read as they are. */
export function timeOrder(input: Stamps): number[] | undefined {
  const keys = sortKeys(input);
  const { micros, roles } = input;
  // As in a look ahead, the lines of one UPDATE count as one.
  const isNew = (key: number, place: number): boolean => roles[place] !== NO_DUMP || key !== keys[place - 1];
  if (isInOrder(keys) || isOnlyWild(keys.filter(isNew))) return undefined;
  const fraction = (place: number): number => (roles[place] === NO_DUMP ? micros[place] : 0);
  return keys.map((_, place) => place).sort((a, b) => keys[a] - keys[b] || fraction(a) - fraction(b));
}

/** All the entries of a dump take the time of the first, so that no update is sorted in among them. */
function sortKeys({ stamps, roles }: Stamps): number[] {
  const keys = [...stamps];
  for (let i = 1; i < keys.length; i++) {
    const isSameDump = roles[i] !== NO_DUMP && roles[i - 1] !== NO_DUMP && stamps[i] - stamps[i - 1] <= DUMP_PAUSE;
    if (isSameDump) keys[i] = keys[i - 1];
  }
  return keys;
}

function isInOrder(times: number[]): boolean {
  let latest = 0;
  return times.every((time) => {
    latest = Math.max(latest, time);
    return time >= latest - JITTER;
  });
}

function isOnlyWild(stamps: number[]): boolean {
  const after = (place: number): number[] => stamps.slice(place + 1, place + 1 + LOOK_AHEAD);
  const start = firstTime(stamps[0], after(0));
  const past: Past = { previous: start, floor: start, timeline: new Timeline() };
  const wild: number[] = [];
  let latest = start;
  let longestPause = 0;
  for (const [place, stamp] of stamps.entries()) {
    const isEnd = place + LOOK_AHEAD >= stamps.length;
    let time = place === 0 ? start : stamp;
    if (isLeap(time, past)) time = timeAfterLeap(stamp, false, past, { stamps: after(place), isEnd });
    if (time < latest - JITTER) return false;
    if (time !== stamp) wild.push(stamp);
    longestPause = Math.max(longestPause, time - latest);
    latest = Math.max(latest, time);
    past.previous = time;
    past.floor = time;
    past.timeline.add(time, false);
  }
  const near = Math.max(HOUR, NEAR_PAUSES * longestPause);
  return wild.every((stamp) => stamp < start - near || stamp > latest + near);
}
