import type { PrefixTable } from '../tables/prefix-table.js';
import { attributesOf } from '../tables/route-table.js';
import { NO_SET, QUEUE_SIZE, type UpdateQueue } from './queue.js';

/**
 * Finds the prefixes and routes of the queued updates, and brings what they will need into the processor's cache.
 * One update's lookups wait for each other, and each waits for main memory. In a short loop that does one lookup for
 * many updates, those waits overlap; so the loops here must stay short.
 */
export class LookAhead {
  /** By update. */
  readonly prefixes = new Int32Array(QUEUE_SIZE);
  readonly routes = new Int32Array(QUEUE_SIZE);
  /** What the reads that only warm the cache come to. It is kept so that the compiler keeps them. */
  touched = 0;
  /** Attribute sets to fetch: the one that each update's route holds, and the one that each run probably announces. */
  private readonly heldSets = new Int32Array(QUEUE_SIZE);
  private readonly announcedSets = new Int32Array(QUEUE_SIZE);

  fill(queue: UpdateQueue, table: PrefixTable): void {
    this.findPrefixes(queue, table);
    this.findRoutes(queue);
    this.fetchRoutes(queue);
    this.fetchSets(queue);
  }

  private findPrefixes(queue: UpdateQueue, table: PrefixTable): void {
    const { prefixes } = this;
    const { size } = queue;
    for (let i = 0; i < size; i++) prefixes[i] = table.touch(queue.key(i));
    for (let i = 0; i < size; i++) prefixes[i] = table.intern(queue.prefixes, queue.prefixAt(i));
  }

  private findRoutes({ runs, runCount }: UpdateQueue): void {
    const { prefixes, routes, announcedSets } = this;
    for (let r = 0, i = 0; r < runCount; r++) {
      const { track, end, hash } = runs[r];
      const { table } = track;
      announcedSets[r] = track.pool.likelyId(hash);
      for (; i < end; i++) routes[i] = table.find(prefixes[i]);
    }
  }

  private fetchRoutes(queue: UpdateQueue): void {
    const { prefixes, routes, heldSets } = this;
    const { runs, runCount } = queue;
    for (let r = 0, i = 0; r < runCount; r++) {
      const { track, end } = runs[r];
      const { table } = track;
      for (; i < end; i++) {
        const pathId = queue.pathId(i);
        if (routes[i] === 0 || pathId !== 0) routes[i] = table.route(prefixes[i], pathId);
        heldSets[i] = attributesOf(table.held(routes[i]));
      }
    }
  }

  private fetchSets({ runs, runCount }: UpdateQueue): void {
    const { heldSets, announcedSets } = this;
    let touched = 0;
    for (let r = 0, i = 0; r < runCount; r++) {
      const { track, end, set } = runs[r];
      const { pool } = track;
      if (set !== NO_SET) touched ^= pool.touch(announcedSets[r]);
      for (; i < end; i++) touched ^= pool.touch(heldSets[i]);
    }
    this.touched = touched;
  }
}
