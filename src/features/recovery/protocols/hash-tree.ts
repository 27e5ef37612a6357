import { crc32 } from 'node:zlib';
import type { RouteSet } from '../route-set.js';
import type { HashTreeShape } from '../schemes.js';

export const HASH_BYTES = 4;
/** The root has no hash of its own. The other nodes are numbered from 0, level by level, and the slots come last. */
export const ROOT = -1;
/** A length and an IPv6 address. */
const LONGEST_PREFIX_BYTES = 17;

export const slotCount = ({ branches, depth }: HashTreeShape): number => branches ** depth;

/** The nodes between the root and the slots. */
export const innerCount = (shape: HashTreeShape): number => (slotCount(shape) - shape.branches) / (shape.branches - 1);

/** A table's routes in hash slots, under a tree of CRC-32s (Wang 2004, §8.3.3 and §9.1). */
export class HashTree {
  readonly routeHashes: Uint32Array;
  private readonly firstSlot: number;
  private readonly nodeHashes: Buffer;
  /** The routes by slot, and in prefix order within one. */
  private readonly routes: Uint32Array;
  private readonly slotStarts: Uint32Array;

  constructor(
    { prefixes, attributes, size }: RouteSet,
    private readonly shape: HashTreeShape,
  ) {
    const slots = slotCount(shape);
    const slotStarts = new Uint32Array(slots + 1);
    this.slotStarts = slotStarts;
    this.firstSlot = innerCount(shape);
    this.nodeHashes = Buffer.alloc((this.firstSlot + slots) * HASH_BYTES);
    const scratch = new Uint8Array(LONGEST_PREFIX_BYTES);
    const heads = Array.from({ length: scratch.length + 1 }, (_, length) => scratch.subarray(0, length));
    const slotOf = new Uint32Array(size);
    this.routeHashes = new Uint32Array(size);
    for (let route = 0; route < size; route++) {
      const ofPrefix = crc32(heads[prefixes.writeTagged(route, scratch, 0)]);
      // zlib answers 0 for an empty array that has no memory behind it.
      this.routeHashes[route] = attributes[route].length > 0 ? crc32(attributes[route], ofPrefix) : ofPrefix;
      slotOf[route] = ofPrefix % slots;
      slotStarts[slotOf[route] + 1]++;
    }
    for (let slot = 0; slot < slots; slot++) slotStarts[slot + 1] += slotStarts[slot];

    const free = slotStarts.slice();
    const bySlot = Buffer.alloc(size * HASH_BYTES);
    this.routes = new Uint32Array(size);
    for (let route = 0; route < size; route++) {
      const place = free[slotOf[route]]++;
      this.routes[place] = route;
      bySlot.writeUInt32BE(this.routeHashes[route], place * HASH_BYTES);
    }
    for (let slot = 0; slot < slots; slot++) {
      // The CRC-32 of nothing is 0, and most slots of a large tree are empty.
      if (slotStarts[slot] === slotStarts[slot + 1]) continue;
      const members = bySlot.subarray(slotStarts[slot] * HASH_BYTES, slotStarts[slot + 1] * HASH_BYTES);
      this.nodeHashes.writeUInt32BE(crc32(members), (this.firstSlot + slot) * HASH_BYTES);
    }
    for (let node = this.firstSlot - 1; node > ROOT; node--) {
      this.nodeHashes.writeUInt32BE(crc32(this.childHashes(node)), node * HASH_BYTES);
    }
  }

  /** Every hash is computed once and kept. */
  get hashes(): number {
    return this.routes.length + this.nodeHashes.length / HASH_BYTES;
  }

  child(node: number, branch: number): number {
    return (node + 1) * this.shape.branches + branch;
  }

  isSlot(node: number): boolean {
    return node >= this.firstSlot;
  }

  childHashes(node: number): Buffer {
    return this.nodeHashes.subarray(this.child(node, 0) * HASH_BYTES, this.child(node + 1, 0) * HASH_BYTES);
  }

  /** The branches of a node at which another tree has other hashes. */
  differing(node: number, theirs: Buffer): number[] {
    const ours = this.childHashes(node);
    const branches = Array.from({ length: this.shape.branches }, (_, branch) => branch);
    return branches.filter((at) => ours.readInt32BE(at * HASH_BYTES) !== theirs.readInt32BE(at * HASH_BYTES));
  }

  routesIn(slot: number): Uint32Array {
    return this.routes.subarray(this.slotStarts[slot - this.firstSlot], this.slotStarts[slot - this.firstSlot + 1]);
  }
}
