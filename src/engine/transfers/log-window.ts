import { DUPLICATE, isAnnouncement, replacesRoute, TABLE_EXCHANGE } from '../../base/update-classes.js';
import type { Track } from '../track.js';
import type { UpdateLog } from '../update-log.js';

/** A range of a peer's log, both ends included. */
export interface Window {
  first: number;
  last: number;
}

export interface WindowCounts {
  /** Routes that were live when it began. */
  live: number;
  /** Of those, the ones that it announces; the ones that it announces unchanged; and the ones that had been quiet. */
  covered: number;
  unchanged: number;
  wereQuiet: number;
  /** Distinct routes announced, and of those, the ones that a logged transfer has claimed. */
  routes: number;
  claimed: number;
}

/** How much an update that repeats a route, or a second without a new one, counts against extending a window. */
const REPEAT_COST = 0.05;
const SECOND_COST = 0.05;

/** Questions about which routes a range of a peer's log announces. */
export class LogWindows {
  /** For each update, the one before and the one after for the same route; -1 and the log's length if none. */
  private readonly previous: Int32Array;
  private readonly next: Int32Array;
  /** Live routes before each update. */
  readonly live: Int32Array;
  private readonly log: UpdateLog;

  constructor({ log, table }: Track) {
    const { length } = log;
    this.log = log;
    this.previous = new Int32Array(length).fill(-1);
    this.next = new Int32Array(length);
    this.live = new Int32Array(length);
    const later = new Int32Array(table.size);
    for (let i = length - 1, live = table.live; i >= 0; i--) {
      const next = later[log.route(i)] || length;
      this.next[i] = next;
      if (next < length) this.previous[next] = i;
      later[log.route(i)] = i;
      live -= log.liveChange(i);
      this.live[i] = live;
    }
  }

  /**
   * Minimum Collection Time (Zhang et al. 2005): from an update on, the first window that announces this
   * share of the routes that were live when it began, made as short as the windows that overlap it allow.
   */
  shortestCovering(from: number, share: number, fewestRoutes: number): Window | undefined {
    const { log, live, previous, next } = this;
    let best: Window | undefined;
    let firstEnd = log.length;
    let covered = 0;
    for (let first = from, last = from - 1; first < log.length && first <= firstEnd; first++) {
      const needed = live[first] < fewestRoutes ? 1 : share * live[first];
      while (last + 1 < log.length && (covered < needed || last < first)) {
        last++;
        if (previous[last] < first && replacesRoute(log.classOf(last))) covered++;
      }
      if (covered >= needed && live[first] >= fewestRoutes) {
        if (!best) firstEnd = last;
        if (!best || this.isShorter(first, last, best)) best = { first, last };
      }
      if (replacesRoute(log.classOf(first))) covered--;
      if (next[first] <= last && replacesRoute(log.classOf(next[first]))) covered++;
    }
    return best;
  }

  /** Takes in the routes on either side that belong to the same burst, though not before `from`. */
  widen(core: Window, from: number, longestPause: number): Window {
    const first = this.extendBack(core, from, longestPause);
    const last = this.extendForward({ first, last: core.last }, longestPause);
    return { first: this.extendBack({ first: core.first, last }, from, longestPause), last };
  }

  /** A transfer sends each route once, so it lasts for as long as updates are for routes that it has not had. */
  extendForward({ first, last }: Window, longestPause: number): number {
    const { log, previous } = this;
    let end = last;
    let score = 0;
    for (let i = last + 1; i < log.length && log.time(i) - log.time(end) <= longestPause; i++) {
      const isNew = previous[i] < first && isAnnouncement(log.classOf(i));
      score += (isNew ? 1 : -REPEAT_COST) - SECOND_COST * (log.time(i) - log.time(i - 1));
      if (score > 0) {
        end = i;
        score = 0;
      }
    }
    return end;
  }

  count({ first, last }: Window, quietSeconds: number): WindowCounts {
    const { log, previous } = this;
    const counts = { live: this.live[first], covered: 0, unchanged: 0, wereQuiet: 0, routes: 0, claimed: 0 };
    for (let i = first; i <= last; i++) {
      const updateClass = log.classOf(i);
      if (previous[i] >= first || !isAnnouncement(updateClass)) continue;
      counts.routes++;
      if (updateClass === TABLE_EXCHANGE) counts.claimed++;
      if (!replacesRoute(updateClass)) continue;
      counts.covered++;
      if (updateClass === DUPLICATE) counts.unchanged++;
      if (log.time(i) - log.previousTime(i) >= quietSeconds) counts.wereQuiet++;
    }
    return counts;
  }

  /** Churn before a transfer gives itself away: the transfer sends those routes again. */
  private extendBack({ first, last }: Window, from: number, longestPause: number): number {
    const { log, next } = this;
    let start = first;
    let score = 0;
    for (let i = first - 1; i >= from && log.time(start) - log.time(i) <= longestPause; i--) {
      const isOnly = next[i] > last && isAnnouncement(log.classOf(i)) && log.classOf(i) !== TABLE_EXCHANGE;
      score += (isOnly ? 1 : -1) - SECOND_COST * (log.time(i + 1) - log.time(i));
      if (score > 0) {
        start = i;
        score = 0;
      }
    }
    return start;
  }

  private isShorter(first: number, last: number, other: Window): boolean {
    const { log } = this;
    const longerBy = log.time(last) - log.time(first) - (log.time(other.last) - log.time(other.first));
    return longerBy < 0 || (longerBy === 0 && last - first < other.last - other.first);
  }
}
