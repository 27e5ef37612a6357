import { forEachDifference, type Slice } from '../route-set.js';
import { DEFAULT_DIGEST_BYTES } from '../schemes.js';
import type { RouteHasher } from './route-hasher.js';

const HASH_FUNCTIONS = 3;

/** The encoding ratio is the digest's bits for each route. */
export function routesPerDigest(encodingRatio: number, digestBytes = DEFAULT_DIGEST_BYTES): number {
  return Math.floor((8 * digestBytes) / encodingRatio);
}

/** The chance that a default digest of so many routes matches a route not among them (Wang 2004, equation 7.2). */
export function falsePositiveRate(routes: number): number {
  return (1 - Math.exp((-HASH_FUNCTIONS * routes) / (8 * DEFAULT_DIGEST_BYTES))) ** HASH_FUNCTIONS;
}

/** Each hash function is one word of the MD5, modulo the digest's bits: in a digest of 1,024 bytes, its low 13 bits. */
function bitOf(hash: Int32Array, k: number, digestBytes: number): number {
  const withoutSign = hash[k] & 0x7fff_ffff;
  return withoutSign % (8 * digestBytes);
}

function setBit(digest: Uint8Array, bit: number): void {
  digest[bit >> 3] |= 1 << (bit & 7);
}

function hasBit(digest: Uint8Array, bit: number): boolean {
  return (digest[bit >> 3] & (1 << (bit & 7))) !== 0;
}

export function addToDigest(digest: Uint8Array, hash: Int32Array): void {
  for (let k = 0; k < HASH_FUNCTIONS; k++) setBit(digest, bitOf(hash, k, digest.length));
}

export function matchesDigest(digest: Uint8Array, hash: Int32Array): boolean {
  for (let k = 0; k < HASH_FUNCTIONS; k++) if (!hasBit(digest, bitOf(hash, k, digest.length))) return false;
  return true;
}

export function computeDigest({ table, from, to }: Slice, hasher: RouteHasher, bytes: number): Buffer {
  const digest = Buffer.alloc(bytes);
  for (let route = from; route < to; route++) addToDigest(digest, hasher.hash(table, route));
  return digest;
}

/** A digest with a counter for each bit: while the salt stays, only routes that changed are hashed (§7.3.2). */
export class CountingDigest {
  private readonly counters: Uint16Array;
  private counted?: { routes: Slice; salt: number };

  constructor(private readonly digestBytes: number) {
    this.counters = new Uint16Array(8 * digestBytes);
  }

  get storageBytes(): number {
    return this.counters.byteLength;
  }

  digest(routes: Slice, hasher: RouteHasher): Buffer {
    const { counters, counted } = this;
    const before = counted?.salt === hasher.salt ? counted.routes : { ...routes, to: routes.from };
    if (before !== counted?.routes) counters.fill(0);
    forEachDifference(before, routes, (old, fresh) => {
      if (old >= 0) this.count(hasher.hash(before.table, old), -1);
      if (fresh >= 0) this.count(hasher.hash(routes.table, fresh), 1);
    });
    this.counted = { routes, salt: hasher.salt };
    const digest = Buffer.alloc(this.digestBytes);
    for (let bit = 0; bit < counters.length; bit++) if (counters[bit] > 0) setBit(digest, bit);
    return digest;
  }

  private count(hash: Int32Array, change: number): void {
    for (let k = 0; k < HASH_FUNCTIONS; k++) this.counters[bitOf(hash, k, this.digestBytes)] += change;
  }
}
