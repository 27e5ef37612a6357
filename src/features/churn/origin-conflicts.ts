/** Prefixes that several ASes originate at once, as one collector's peers see them (Wang 2004, §10.1.1). */
import { grown } from '../../base/grow.js';
import type { Feature, NumberedPeer, Reducer, ReducerContext } from '../../engine/feature.js';
import { FAMILY_NAMES } from '../../formats/bgp/family.js';
import { Carriers, type SavedCarriers } from './carriers.js';
import { AFTER, BEFORE, CHANGE_WORDS, FIRST_PEER, OriginChanges, PEER_BITS } from './origin-changes.js';

/** In place of a count of routes: the prefix has several origins. */
const IN_CONFLICT = -1;

interface Conflict {
  start: number;
  /** Each origin that has taken part, with its live routes now and the peers, by index, that have carried it. */
  origins: Map<number, { routes: number; peers: Set<number> }>;
  liveOrigins: number;
}

export type SavedConflicts = {
  sole_origins: Int32Array;
  carriers: SavedCarriers;
  open: { prefix: number; start: number; origins: { origin: number; routes: number; peers: number[] }[] }[];
};

class Conflicts implements Reducer {
  /** For each prefix, its one origin and the live routes to it. */
  private sole: Int32Array;
  private readonly carriers: Carriers;
  private readonly open = new Map<number, Conflict>();

  constructor(
    private readonly context: ReducerContext,
    saved: SavedConflicts | undefined,
  ) {
    this.sole = saved?.sole_origins ?? new Int32Array(0);
    this.carriers = new Carriers(saved?.carriers);
    for (const { prefix, start, origins } of saved?.open ?? []) {
      this.open.set(prefix, {
        start,
        origins: new Map(origins.map(({ origin, routes, peers }) => [origin, { routes, peers: new Set(peers) }])),
        liveOrigins: origins.filter(({ routes }) => routes > 0).length,
      });
    }
  }

  save(): SavedConflicts {
    const { size } = this.context.prefixes;
    const open = [...this.open].map(([prefix, { start, origins }]) => ({
      prefix,
      start,
      origins: [...origins].map(([origin, { routes, peers }]) => ({ origin, routes, peers: [...peers] })),
    }));
    return { sole_origins: this.sole.subarray(0, 2 * size), carriers: this.carriers.save(size), open };
  }

  receive({ index }: NumberedPeer, prefix: number, time: number, words: Int32Array, at: number, end: number): void {
    if (end - at === CHANGE_WORDS) this.move(prefix, time, index, words[at + BEFORE], words[at + AFTER]);
    else
      for (let bit = 0, rest = words[at + PEER_BITS]; rest !== 0; bit++, rest >>>= 1)
        if (rest & 1) this.move(prefix, time, words[at + FIRST_PEER] + bit, 0, words[at + AFTER]);
  }

  /** The order in which a starting table's conflicts began depends on the lanes, so it must not show. */
  finish(time: number): void {
    const { prefixes, countFrom } = this.context;
    if (time < countFrom) return;
    for (const [prefix, conflict] of [...this.open].sort(([a], [b]) => prefixes.compare(a, b)))
      this.report(prefix, conflict, null);
  }

  /** One of a peer's routes has gone from one origin to another. */
  private move(prefix: number, time: number, peer: number, from: number, to: number): void {
    const origin = 2 * prefix;
    const routes = origin + 1;
    if (routes >= this.sole.length) this.sole = grown(this.sole, routes + 1);
    const { sole, carriers } = this;
    if (from !== 0) carriers.remove(prefix, peer);
    if (sole[routes] === IN_CONFLICT) this.change(prefix, time, { peer, from, to });
    else {
      if (from !== 0) sole[routes]--;
      if (to !== 0 && sole[routes] > 0 && sole[origin] !== to) this.begin(prefix, time, peer, to);
      else if (to !== 0) {
        sole[origin] = to;
        sole[routes]++;
      }
    }
    if (to !== 0) carriers.add(prefix, peer);
  }

  private begin(prefix: number, start: number, peer: number, newOrigin: number): void {
    const { sole } = this;
    const origins = new Map([
      [sole[2 * prefix], { routes: sole[2 * prefix + 1], peers: this.carriers.of(prefix) }],
      [newOrigin, { routes: 1, peers: new Set([peer]) }],
    ]);
    this.open.set(prefix, { start, origins, liveOrigins: 2 });
    sole[2 * prefix + 1] = IN_CONFLICT;
  }

  private change(prefix: number, time: number, { peer, from, to }: { peer: number; from: number; to: number }): void {
    const conflict = this.open.get(prefix) as Conflict;
    const { origins } = conflict;
    const left = origins.get(from);
    if (left && --left.routes === 0) conflict.liveOrigins--;
    if (to !== 0) {
      const joined = origins.get(to) ?? { routes: 0, peers: new Set<number>() };
      origins.set(to, joined);
      if (joined.routes++ === 0) conflict.liveOrigins++;
      // An update that ends the conflict carries its origin only after it.
      if (conflict.liveOrigins > 1) joined.peers.add(peer);
    }
    if (conflict.liveOrigins > 1) return;
    for (const [origin, { routes }] of origins) if (routes > 0) this.sole.set([origin, routes], 2 * prefix);
    this.open.delete(prefix);
    if (time >= this.context.countFrom) this.report(prefix, conflict, time);
  }

  private report(prefix: number, { start, origins }: Conflict, end: number | null): void {
    const { context } = this;
    const peerId = (index: number): number => context.peerId(context.peers[index]);
    const peers = [...origins]
      .sort(([a], [b]) => a - b)
      .map(([origin, carried]) => [origin >>> 0, [...carried.peers].sort((a, b) => a - b).map(peerId)]);
    context.addRow('origin_conflicts', {
      family: FAMILY_NAMES[context.prefixes.family(prefix)],
      prefix: context.prefixes.text(prefix),
      start: Math.max(start, context.countFrom),
      end,
      peers_by_origin: JSON.stringify(Object.fromEntries(peers)),
    });
  }
}

export const originConflicts: Feature = {
  name: 'origin-conflicts',
  version: 1,
  inLane: (lane) => new OriginChanges(lane),
  reducer: (context, saved) => new Conflicts(context, saved as SavedConflicts | undefined),
};
