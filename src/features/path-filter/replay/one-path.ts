import type { Pair } from '../history.js';
import { between, duration, extend, type Intervals, intersect } from '../intervals.js';
import type { FilterOutcome } from './replay.js';

/**
 * When the target is reachable through a filter that holds, in each period, only that period's most used pair
 * (Wang 2004, §6.3). It chooses with hindsight, so this is the best that one path can do.
 */
export function onePathReachable({ spells, observed, start }: FilterOutcome, period: number): Intervals {
  const periods = new Map<number, Map<Pair, Intervals>>();
  for (const { pair, start: from, end } of spells) {
    for (let edge = from - ((from - start) % period); edge < end; edge += period) {
      const pairs = periods.get(edge) ?? new Map<Pair, Intervals>();
      const live = pairs.get(pair) ?? [];
      extend(live, Math.max(from, edge), Math.min(end, edge + period));
      periods.set(edge, pairs.set(pair, live));
    }
  }
  const reachable: Intervals = [];
  for (const [edge, pairs] of [...periods].sort(([a], [b]) => a - b)) {
    const seen = between(observed, edge, edge + period);
    let best: Intervals = [];
    for (const live of pairs.values()) {
      const used = intersect(live, seen);
      if (duration(used) > duration(best)) best = used;
    }
    for (let i = 0; i < best.length; i += 2) extend(reachable, best[i], best[i + 1]);
  }
  return reachable;
}
