import { crc32 } from 'node:zlib';
import type { RouteSet } from '../route-set.js';

export const BRANCHES = 110;
export const SLOTS = BRANCHES * BRANCHES;
export const HASH_BYTES = 4;

/** A table's routes in hash slots, under a two-level tree of CRC-32s (Wang 2004, §8.3.3 and §9.1). */
export class HashTree {
  readonly routeHashes: Uint32Array;
  readonly slotHashes = Buffer.alloc(SLOTS * HASH_BYTES);
  readonly nodeHashes = Buffer.alloc(BRANCHES * HASH_BYTES);
  /** The routes by slot, and in prefix order within one. */
  private readonly routes: Uint32Array;
  private readonly slotStarts = new Uint32Array(SLOTS + 1);

  constructor({ prefixes, attributes, size }: RouteSet) {
    const { slotStarts } = this;
    const scratch = new Uint8Array(17);
    const heads = Array.from({ length: scratch.length + 1 }, (_, length) => scratch.subarray(0, length));
    const slots = new Uint16Array(size);
    this.routeHashes = new Uint32Array(size);
    for (let route = 0; route < size; route++) {
      const ofPrefix = crc32(heads[prefixes.writeTagged(route, scratch, 0)]);
      // zlib answers 0 for an empty array that has no memory behind it.
      this.routeHashes[route] = attributes[route].length > 0 ? crc32(attributes[route], ofPrefix) : ofPrefix;
      slots[route] = ofPrefix % SLOTS;
      slotStarts[slots[route] + 1]++;
    }
    for (let slot = 0; slot < SLOTS; slot++) slotStarts[slot + 1] += slotStarts[slot];

    const free = slotStarts.slice();
    const bySlot = Buffer.alloc(size * HASH_BYTES);
    this.routes = new Uint32Array(size);
    for (let route = 0; route < size; route++) {
      const place = free[slots[route]]++;
      this.routes[place] = route;
      bySlot.writeUInt32BE(this.routeHashes[route], place * HASH_BYTES);
    }
    for (let slot = 0; slot < SLOTS; slot++) {
      const members = bySlot.subarray(slotStarts[slot] * HASH_BYTES, slotStarts[slot + 1] * HASH_BYTES);
      this.slotHashes.writeUInt32BE(crc32(members), slot * HASH_BYTES);
    }
    for (let node = 0; node < BRANCHES; node++) {
      this.nodeHashes.writeUInt32BE(crc32(this.childHashes(node)), node * HASH_BYTES);
    }
  }

  /** Every hash is computed once and kept. */
  get hashes(): number {
    return this.routes.length + SLOTS + BRANCHES;
  }

  childHashes(node: number): Buffer {
    return this.slotHashes.subarray(node * BRANCHES * HASH_BYTES, (node + 1) * BRANCHES * HASH_BYTES);
  }

  routesIn(slot: number): Uint32Array {
    return this.routes.subarray(this.slotStarts[slot], this.slotStarts[slot + 1]);
  }
}
