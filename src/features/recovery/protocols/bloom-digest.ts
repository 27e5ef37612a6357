import { forEachDifference, type Slice } from '../route-set.js';
import type { RouteHasher } from './route-hasher.js';

export const DIGEST_BYTES = 1024;
export const DIGEST_BITS = 8 * DIGEST_BYTES;
const HASH_FUNCTIONS = 3;

/** The encoding ratio is the digest's bits for each route. */
export function routesPerDigest(encodingRatio: number): number {
  return Math.floor(DIGEST_BITS / encodingRatio);
}

/** The chance that a digest of so many routes matches a route that is not among them (Wang 2004, equation 7.2). */
export function falsePositiveRate(routes: number): number {
  return (1 - Math.exp((-HASH_FUNCTIONS * routes) / DIGEST_BITS)) ** HASH_FUNCTIONS;
}

/** Each hash function is 13 bits from one word of the MD5. */
function bitOf(hash: Int32Array, k: number): number {
  return hash[k] & (DIGEST_BITS - 1);
}

export function addToDigest(digest: Uint8Array, hash: Int32Array): void {
  for (let k = 0; k < HASH_FUNCTIONS; k++) digest[bitOf(hash, k) >> 3] |= 1 << (bitOf(hash, k) & 7);
}

export function matchesDigest(digest: Uint8Array, hash: Int32Array): boolean {
  for (let k = 0; k < HASH_FUNCTIONS; k++) {
    if ((digest[bitOf(hash, k) >> 3] & (1 << (bitOf(hash, k) & 7))) === 0) return false;
  }
  return true;
}

export function computeDigest({ table, from, to }: Slice, hasher: RouteHasher): Buffer {
  const digest = Buffer.alloc(DIGEST_BYTES);
  for (let route = from; route < to; route++) addToDigest(digest, hasher.hash(table, route));
  return digest;
}

/** A digest with a counter for each bit: while the salt stays, only routes that changed are hashed (§7.3.2). */
export class CountingDigest {
  static readonly BYTES = DIGEST_BITS * Uint16Array.BYTES_PER_ELEMENT;
  private readonly counters = new Uint16Array(DIGEST_BITS);
  private counted?: { routes: Slice; salt: number };

  digest(routes: Slice, hasher: RouteHasher): Buffer {
    const { counters, counted } = this;
    const before = counted?.salt === hasher.salt ? counted.routes : { ...routes, to: routes.from };
    if (before !== counted?.routes) counters.fill(0);
    forEachDifference(before, routes, (old, fresh) => {
      if (old >= 0) this.count(hasher.hash(before.table, old), -1);
      if (fresh >= 0) this.count(hasher.hash(routes.table, fresh), 1);
    });
    this.counted = { routes, salt: hasher.salt };
    const digest = Buffer.alloc(DIGEST_BYTES);
    for (let bit = 0; bit < DIGEST_BITS; bit++) if (counters[bit] > 0) digest[bit >> 3] |= 1 << (bit & 7);
    return digest;
  }

  private count(hash: Int32Array, change: number): void {
    for (let k = 0; k < HASH_FUNCTIONS; k++) this.counters[bitOf(hash, k)] += change;
  }
}
