/** Which other origin had a prefix, or one around it, when a stretch began. */
import { groupBy } from '../../../base/grouping.js';
import { Heap } from '../../../base/heap.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import type { OriginStretch } from '../views/origins.js';

/** From `start` on, these two of a prefix's stretches are the live ones with the most peers. */
interface Lead {
  start: number;
  first: OriginStretch | undefined;
  second: OriginStretch | undefined;
}

function lastBegun<Item extends { start: number }>(items: Item[], time: number): Item | undefined {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (items[middle].start <= time) low = middle + 1;
    else high = middle;
  }
  return items[low - 1];
}

function leadsOf(stretches: OriginStretch[]): Lead[] {
  const waiting = stretches.toSorted((a, b) => b.start - a.start);
  const live = new Heap<OriginStretch>((a, b) => (a.start - b.start || a.originAsn - b.originAsn) < 0);
  const add = (stretch: OriginStretch): void => live.push(-stretch.peers, stretch);
  const times = [...new Set(stretches.flatMap(({ start, end }) => [start, end]))].sort((a, b) => a - b);
  return times.map((start) => {
    const leader = (): OriginStretch | undefined => {
      while (live.size > 0 && live.first.end <= start) live.pop();
      return live.size > 0 ? live.first : undefined;
    };
    while (waiting.at(-1)?.start === start) add(waiting.pop() as OriginStretch);
    const first = leader();
    if (!first) return { start, first, second: undefined };
    live.pop();
    const second = leader();
    add(first);
    return { start, first, second };
  });
}

/** Takes the prefixes in order. */
export class Rivals {
  /** The last prefix and those around it, the narrowest first. */
  private readonly levels: { prefix: StoredPrefix; origins: Map<number, OriginStretch[]>; leads: Lead[] }[] = [];

  /** Takes one prefix's stretches, and gives those of each origin in order. */
  enter(stretches: OriginStretch[]): Iterable<OriginStretch[]> {
    const { levels } = this;
    const [{ prefix }] = stretches;
    const origins = groupBy(stretches, ({ originAsn }) => originAsn);
    while (levels.length > 0 && !levels[0].prefix.contains(prefix)) levels.shift();
    levels.unshift({ prefix, origins, leads: leadsOf(stretches) });
    return origins.values();
  }

  /** For a stretch of the last prefix. */
  of(stretch: OriginStretch): OriginStretch | undefined {
    const { start, originAsn } = stretch;
    for (const { origins, leads } of this.levels) {
      const own = lastBegun(origins.get(originAsn) ?? [], start);
      if (own && own !== stretch && own.end > start) return undefined;
      const lead = lastBegun(leads, start);
      const rival = lead?.first === stretch ? lead.second : lead?.first;
      if (rival) return rival;
    }
    return undefined;
  }
}
