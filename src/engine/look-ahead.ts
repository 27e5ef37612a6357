import type { Peer } from '../formats/peers.js';
import type { Collector } from './collector.js';
import type { AttributePool } from './tables/attribute-pool.js';
import { attributesOf, type RouteTable } from './tables/route-table.js';
import { NO_SET, type UpdateBatch } from './update-batch.js';

/** Few enough that all they touch stays in the processor's nearest caches. */
const STEP = 128;

/**
 * Finds the prefixes and routes of a batch's next updates, and brings what they will need into the processor's
 * cache. One update's lookups wait for each other, and each waits for main memory. In a short loop that does one
 * lookup for many updates, those waits overlap; so the loops here must stay short, and free of branches.
 */
export class LookAhead {
  /** The first update that has not been looked up. */
  end = 0;
  /** What the reads that only warm the cache come to. It is kept so that the compiler keeps them. */
  touched = 0;
  private first = 0;
  private readonly prefixes = new Int32Array(STEP);
  private readonly routes = new Int32Array(STEP);
  private readonly tables: RouteTable[] = [];
  private readonly pools: AttributePool[] = [];
  /** Attribute sets to fetch: the one that each route holds, then one for each set that is announced. */
  private readonly sets = new Int32Array(2 * STEP);

  constructor(private readonly collector: Collector) {}

  /** Looks up some updates from `first` on, and none from `limit` on. */
  fill(batch: UpdateBatch, first: number, limit: number, peers: Peer[]): void {
    const count = Math.min(STEP, limit - first);
    this.first = first;
    this.end = first + count;
    this.findPrefixes(batch, first, count);
    this.findTables(batch, first, count, peers);
    this.findRoutes(batch, first, count);
    this.fetchSets(count, this.listAnnounced(batch, first, count));
  }

  prefix(update: number): number {
    return this.prefixes[update - this.first];
  }

  route(update: number): number {
    return this.routes[update - this.first];
  }

  private findPrefixes(batch: UpdateBatch, first: number, count: number): void {
    const { prefixes } = this;
    const table = this.collector.prefixes;
    for (let i = 0; i < count; i++) prefixes[i] = table.touch(batch.key(first + i));
    for (let i = 0; i < count; i++) prefixes[i] = table.intern(batch.updates, batch.prefixAt(first + i));
  }

  private findTables(batch: UpdateBatch, first: number, count: number, peers: Peer[]): void {
    const { collector, tables, pools } = this;
    for (let i = 0; i < count; ) {
      const sender = batch.sender(first + i);
      const { table, pool } = collector.track(peers[sender]);
      for (; i < count && batch.sender(first + i) === sender; i++) {
        tables[i] = table;
        pools[i] = pool;
      }
    }
  }

  private findRoutes(batch: UpdateBatch, first: number, count: number): void {
    const { prefixes, routes, tables, sets } = this;
    for (let i = 0; i < count; i++) routes[i] = tables[i].find(prefixes[i]);
    for (let i = 0; i < count; i++) {
      const pathId = batch.pathId(first + i);
      if (routes[i] === 0 || pathId !== 0) routes[i] = tables[i].route(prefixes[i], pathId);
    }
    for (let i = 0; i < count; i++) sets[i] = attributesOf(tables[i].held(routes[i]));
  }

  /** Puts the hashes of the announced sets after the first `count` sets, and returns where they end. */
  private listAnnounced(batch: UpdateBatch, first: number, count: number): number {
    const { pools, sets } = this;
    let end = count;
    for (let i = 0, last = NO_SET; i < count; i++) {
      const set = batch.set(first + i);
      if (set === last || set === NO_SET) continue;
      last = set;
      pools[end] = pools[i];
      sets[end++] = batch.hash(set);
    }
    return end;
  }

  private fetchSets(count: number, end: number): void {
    const { pools, sets } = this;
    let touched = 0;
    for (let i = count; i < end; i++) sets[i] = pools[i].likelyId(sets[i]);
    for (let i = 0; i < end; i++) touched ^= pools[i].touch(sets[i]);
    this.touched = touched;
  }
}
