import { PairMap } from '../../../engine/tables/pair-map.js';
import type { PrefixTable } from '../../../engine/tables/prefix-table.js';
import { IPV4 } from '../../../formats/bgp/family.js';

/** Shorter prefixes are default routes and their like, which show no owner. IPv4 first, then IPv6. */
export const SHORTEST = [8, 19];
/** Longer IPv6 prefixes cover nothing here, so that a key fits in two words. */
const LONGEST = [31, 48];
/** Prefixes from these lengths on are noted in a bucket by their leading bits; shorter ones share bucket 0. */
const BUCKET_BITS = [16, 28];
const BUCKETS = 1 << 16;

const leading = (word: number, bits: number): number =>
  bits <= 0 ? 0 : bits >= 32 ? word : word & (-1 << (32 - bits));

const secondKey = (family: number, low: number, length: number): number =>
  family === IPV4 ? length : leading(low, length - 32) | (family << 8) | length;

/** Finds the prefixes around a unicast prefix. Each bucket has a bit for each length in use, which spares most lookups. */
export class Covers {
  private readonly ids = new PairMap();
  private readonly lengths = new Int32Array(2 * BUCKETS);

  constructor(private readonly prefixes: PrefixTable) {}

  add(prefix: number): void {
    const { prefixes } = this;
    const family = prefixes.family(prefix);
    const length = prefixes.length(prefix);
    if (length < SHORTEST[family] || length > LONGEST[family]) return;
    const bucket = length < BUCKET_BITS[family] ? family * BUCKETS : this.bucket(prefix, family);
    this.lengths[bucket] |= 1 << (length - SHORTEST[family]);
    this.ids.set(prefixes.word(prefix, 0), secondKey(family, prefixes.word(prefix, 1), length), prefix);
  }

  /** Whether it is a default route or its like, which has no owner. */
  isTooShort(prefix: number): boolean {
    return this.prefixes.length(prefix) < SHORTEST[this.prefixes.family(prefix)];
  }

  /** The prefix that was added with these first two words of address, cut to a length; 0 if there is none. */
  at(family: number, high: number, low: number, length: number): number {
    return this.ids.get(leading(high, length), secondKey(family, low, length));
  }

  /** Whether more-specifics that pass a test fill all of a prefix. */
  isFilled(prefix: number, passes: (part: number) => boolean): boolean {
    const { prefixes } = this;
    const family = prefixes.family(prefix);
    const bit = (place: number): number => (place >= 0 && place < 32 ? 1 << (31 - place) : 0);
    const fills = (high: number, low: number, length: number): boolean => {
      const part = this.at(family, high, low, length);
      return (part !== 0 && passes(part)) || halvesFill(high, low, length);
    };
    const halvesFill = (high: number, low: number, length: number): boolean =>
      length < LONGEST[family] &&
      fills(high, low, length + 1) &&
      fills(high | bit(length), low | bit(length - 32), length + 1);
    return halvesFill(prefixes.word(prefix, 0), prefixes.word(prefix, 1), prefixes.length(prefix));
  }

  /** The longest prefix that was added and is a less-specific of this one; 0 if there is none. */
  around(prefix: number): number {
    const { prefixes } = this;
    const family = prefixes.family(prefix);
    const inUse = this.lengths[family * BUCKETS] | this.lengths[this.bucket(prefix, family)];
    for (let length = Math.min(prefixes.length(prefix) - 1, LONGEST[family]); length >= SHORTEST[family]; length--) {
      if ((inUse & (1 << (length - SHORTEST[family]))) === 0) continue;
      const found = this.at(family, prefixes.word(prefix, 0), prefixes.word(prefix, 1), length);
      if (found !== 0) return found;
    }
    return 0;
  }

  private bucket(prefix: number, family: number): number {
    return family * BUCKETS + ((this.prefixes.word(prefix, 0) >>> (32 - BUCKET_BITS[family])) & (BUCKETS - 1));
  }
}
