/** Finding table transfers that no state record announces. docs/churn.md explains the rules. */
import { MINUTE } from '../../base/time.js';
import { replacesRoute } from '../../base/update-classes.js';
import type { Collector } from '../collector.js';
import type { Track } from '../track.js';
import { LogWindows, type Window, type WindowCounts } from './log-window.js';

/** A route not updated for this long was quiet. It is also the longest stall that a transfer survives. */
export const QUIET_SECONDS = 3 * MINUTE;
/** A pause of this length before a burst may be the session's downtime. */
const SILENCE = 30;

/** The share of the live table that a burst must announce: with no other evidence, and with some. */
const WHOLE_TABLE = 0.995;
const MOST_OF_TABLE = 0.9;
/** The same for a burst that was cut short. */
const SOME_OF_TABLE = 0.25;
/** Below this many routes, only End-of-RIB tells a transfer from a change to all of them. */
const HANDFUL = 50;
/** From this many, a table that is known does not change all at once but by a transfer. */
const LARGE_TABLE = 1000;
/** The same for the part that we have seen of a table that is not known. */
const LARGE_SAMPLE = 10_000;
/** A burst of this many routes is of the size of a full table, which had some 60,000 when the archives began. */
const FULL_TABLE = 50_000;

/** A burst of that size, and this many times the routes that we knew, need announce only nearly all of those. */
const DWARFS = 5;
const NEARLY_WHOLE_SAMPLE = 0.95;
/** A burst is no new transfer if a logged one has claimed more than this share of its routes. */
const MOST_CLAIMED = 0.1;
/** A peer that is first heard this long after the trace began has probably just come up. */
const LATE = 5 * MINUTE;

export interface Burst extends Window {
  markedEndAt: number | undefined;
  /** Next to nothing was known of the peer's table before it. */
  isFirstTable: boolean;
  /** It announces all that we knew of a table, and that was enough to judge by. */
  coversTable: boolean;
}

/** The first transfer in a peer's log. */
export function findTransfer(collector: Collector, track: Track): Burst | undefined {
  const { log, table, session } = track;
  const fewestRoutes = track.endOfRibTimes.length > 0 ? 1 : HANDFUL;
  if (log.length < Math.max(fewestRoutes, MOST_OF_TABLE * table.live - (session.tableKnown ? 0 : HANDFUL)))
    return undefined;
  if (!session.tableKnown && track.endOfRibTimes.length === 0 && isAllRestless(track)) return undefined;
  const windows = new LogWindows(track);
  const firstTable = session.tableKnown ? undefined : findFirstTable(collector, track, windows);
  if (firstTable) return firstTable;
  for (let from = 0; ; ) {
    const core = windows.shortestCovering(from, MOST_OF_TABLE, fewestRoutes);
    if (!core) return undefined;
    const burst = asBurst(track, windows.widen(core, from, QUIET_SECONDS), false);
    const counts = windows.count(burst, QUIET_SECONDS);
    if (isTransfer(track, burst, counts)) return { ...burst, coversTable: counts.covered >= WHOLE_TABLE * counts.live };
    from = core.last + 1;
  }
}

/** Whether routes were still coming, with no sign of an end, when the trace or the session ended. */
export const isCutShort = ({ log }: Track, { last, markedEndAt, coversTable }: Burst, cutAt: number): boolean =>
  markedEndAt === undefined && !coversTable && cutAt - log.time(last) <= MINUTE;

/**
 * The beginning of a transfer that the end of the trace or a drop has cut short. It lacks too much of the table for
 * `findTransfer`, so it must show every other sign: a silence, and then many quiet routes that come again unchanged.
 */
export function findCutTransfer(track: Track, cutAt: number): Burst | undefined {
  const { log, session } = track;
  if (log.length < LARGE_TABLE || cutAt - log.time(log.length - 1) > MINUTE) return undefined;
  const windows = new LogWindows(track);
  for (let first = log.length - LARGE_TABLE; first >= 0; first--) {
    if (!followsSilence(track, first)) continue;
    const burst = asBurst(track, { first, last: windows.extendForward({ first, last: first }, QUIET_SECONDS) }, false);
    const { live, covered, unchanged, wereQuiet, routes, claimed } = windows.count(burst, QUIET_SECONDS);
    const isLarge = session.tableKnown ? covered >= LARGE_TABLE : routes >= FULL_TABLE && covered >= HANDFUL;
    const isRepeat =
      covered >= SOME_OF_TABLE * live && unchanged >= MOST_OF_TABLE * covered && wereQuiet * 2 >= covered;
    if (isLarge && isRepeat && claimed <= MOST_CLAIMED * routes && isCutShort(track, burst, cutAt)) return burst;
  }
  return undefined;
}

/** A quick way to see that no window of the log has enough routes that were quiet, nor is a first table. */
function isAllRestless({ log, table }: Track): boolean {
  let fewestLive = table.live;
  let wereQuiet = 0;
  for (let i = log.length - 1, live = table.live; i >= 0; i--) {
    live -= log.liveChange(i);
    fewestLive = Math.min(fewestLive, live);
    if (log.time(i) - log.previousTime(i) >= QUIET_SECONDS && replacesRoute(log.classOf(i))) wereQuiet++;
  }
  return fewestLive >= HANDFUL && wereQuiet * 2 < fewestLive;
}

function asBurst({ log, endOfRibTimes }: Track, window: Window, isFirstTable: boolean): Burst {
  const end = log.time(window.last);
  const markedEndAt = endOfRibTimes.find((time) => time >= log.time(window.first) && Math.abs(time - end) <= MINUTE);
  return { ...window, markedEndAt, isFirstTable, coversTable: false };
}

function followsSilence({ log }: Track, i: number): boolean {
  return log.time(i) - (i > 0 ? log.time(i - 1) : log.leftAt) >= SILENCE;
}

function isTransfer(
  track: Track,
  burst: Burst,
  { live, covered, unchanged, wereQuiet, routes, claimed }: WindowCounts,
): boolean {
  const { tableKnown } = track.session;
  if (claimed > MOST_CLAIMED * routes || covered < MOST_OF_TABLE * live) return false;
  if (burst.markedEndAt !== undefined) return true;
  // Without a table to go by, the few routes that we know may be just the ones that keep changing.
  if (live < HANDFUL || (!tableKnown && wereQuiet * 2 < live)) return false;
  const isMostlyUnchanged = unchanged * 2 >= live;
  // A peer that has shown few routes is silent most of the time, and so its silence says nothing.
  if ((tableKnown || live >= LARGE_TABLE) && followsSilence(track, burst.first) && isMostlyUnchanged) return true;
  if (!tableKnown && routes >= FULL_TABLE && routes >= DWARFS * live) return covered >= NEARLY_WHOLE_SAMPLE * live;
  return covered >= WHOLE_TABLE * live && (isMostlyUnchanged || live >= (tableKnown ? LARGE_TABLE : LARGE_SAMPLE));
}

/** A peer of which we know next to nothing, and that sends a table after a silence. */
function findFirstTable(collector: Collector, track: Track, windows: LogWindows): Burst | undefined {
  const { log } = track;
  let first = -1;
  for (let i = 0; i < log.length && windows.live[i] < HANDFUL; i++) if (followsSilence(track, i)) first = i;
  if (first < 0) return undefined;
  const burst = asBurst(track, { first, last: windows.extendForward({ first, last: first }, QUIET_SECONDS) }, true);
  const { routes, claimed, live, covered } = windows.count(burst, QUIET_SECONDS);
  if (claimed > MOST_CLAIMED * routes || covered * 2 < live) return undefined;
  if (routes >= FULL_TABLE || (routes >= HANDFUL && burst.markedEndAt !== undefined)) return burst;
  if (routes < LARGE_TABLE || first > 0 || log.leftAt > 0) return undefined;
  // A peer that a dump did not list has come up since.
  if (collector.dumpedFamilies & (1 << log.family(first))) return burst;
  const cameLate = log.time(first) - (collector.firstTime ?? 0) >= LATE;
  return cameLate && routes >= MOST_OF_TABLE * collector.overview.largestTableBut(track.peer) ? burst : undefined;
}
