import { grown } from '../../base/grow.js';
import type { Collector } from '../../engine/collector.js';
import type { Listener } from '../../engine/listener.js';
import type { Results } from '../../engine/results.js';
import { liveAttributes } from '../../engine/tables/route-table.js';
import type { Track } from '../../engine/track.js';
import { originAs } from '../../formats/bgp/attribute-set.js';
import { FAMILY_NAMES } from '../../formats/bgp/family.js';

/** In place of a count of routes: the prefix has several origins. */
const IN_CONFLICT = -1;

interface Conflict {
  start: number;
  /** Each origin that has taken part, with its live routes now and the peers, by index, that have carried it. */
  origins: Map<number, { routes: number; peers: Set<number> }>;
  liveOrigins: number;
}

interface Saved {
  single: Int32Array;
  conflicts: Map<number, Conflict>;
}

/** Prefixes that several ASes originate at once, as one collector's peers see them (Wang 2004, §10.1.1). */
export class OriginConflicts implements Listener {
  /** For each prefix, its one origin and the live routes to it. */
  private single: Int32Array;
  private readonly conflicts: Map<number, Conflict>;

  constructor(
    private readonly collector: Collector,
    private readonly results: Results,
    saved?: Saved,
  ) {
    this.single = saved?.single ?? new Int32Array(0);
    this.conflicts = saved?.conflicts ?? new Map();
  }

  save(): Saved {
    return { single: this.single, conflicts: this.conflicts };
  }

  routeChanged(track: Track, _route: number, prefix: number, before: number, after: number): void {
    const { words } = track.pool;
    const from = before === 0 ? 0 : originAs(words, before);
    const to = after === 0 ? 0 : originAs(words, after);
    if (from !== to) this.originChanged(track, prefix, from, to);
  }

  finish(): void {
    for (const [prefix, conflict] of this.conflicts) this.report(prefix, conflict, null);
  }

  private originChanged(track: Track, prefix: number, from: number, to: number): void {
    const at = 2 * prefix;
    if (at + 2 > this.single.length) this.single = grown(this.single, at + 2);
    const { single } = this;
    if (single[at + 1] === IN_CONFLICT) {
      this.changeConflict(track, prefix, from, to);
      return;
    }
    if (from !== 0) single[at + 1]--;
    if (to === 0) return;
    if (single[at + 1] === 0 || single[at] === to) {
      single[at] = to;
      single[at + 1]++;
      return;
    }
    const origins = new Map([
      [single[at], { routes: single[at + 1], peers: this.carriers(prefix, single[at]) }],
      [to, { routes: 1, peers: new Set([track.peer.index]) }],
    ]);
    this.conflicts.set(prefix, { start: this.collector.clock, origins, liveOrigins: 2 });
    single[at + 1] = IN_CONFLICT;
  }

  private changeConflict(track: Track, prefix: number, from: number, to: number): void {
    const conflict = this.conflicts.get(prefix) as Conflict;
    const { origins } = conflict;
    const left = origins.get(from);
    if (left && --left.routes === 0) conflict.liveOrigins--;
    if (to !== 0) {
      const joined = origins.get(to) ?? { routes: 0, peers: new Set<number>() };
      origins.set(to, joined);
      joined.peers.add(track.peer.index);
      if (joined.routes++ === 0) conflict.liveOrigins++;
    }
    if (conflict.liveOrigins > 1) return;
    for (const [origin, { routes }] of origins) if (routes > 0) this.single.set([origin, routes], 2 * prefix);
    this.conflicts.delete(prefix);
    this.report(prefix, conflict, this.collector.clock);
  }

  private carriers(prefix: number, origin: number): Set<number> {
    const peers = new Set<number>();
    for (const track of this.collector.tracks) {
      if (track === undefined) continue;
      const { table, pool } = track;
      for (let route = table.firstTo(prefix); route !== 0; route = table.nextTo(route)) {
        const attributes = liveAttributes(table.held(route));
        if (attributes !== 0 && originAs(pool.words, attributes) === origin) peers.add(track.peer.index);
      }
    }
    return peers;
  }

  private report(prefix: number, { start, origins }: Conflict, end: number | null): void {
    const { collector, results } = this;
    if (!collector.counts(end ?? collector.clock)) return;
    const peerId = (index: number): number => results.peerId(collector.track(collector.peers.all[index]));
    const peers = [...origins].map(([origin, carried]) => [origin >>> 0, [...carried.peers].map(peerId)]);
    results.addSoon('origin_conflicts', {
      collector_id: results.collectorId,
      family: FAMILY_NAMES[collector.prefixes.family(prefix)],
      prefix: collector.prefixes.text(prefix),
      start: Math.max(start, collector.options.countFrom),
      end,
      peers_by_origin: JSON.stringify(Object.fromEntries(peers)),
    });
  }
}
