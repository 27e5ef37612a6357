import type { Prefix } from './address.js';

const BUCKET_BITS = 16;
const bucketOf = (isIpv6: boolean, leadingBits: number): number => (Number(isIpv6) << BUCKET_BITS) | leadingBits;

/** Which /16s some prefixes overlap. It rules out most other routes before an object is made for them. */
export class PrefixBuckets {
  private readonly buckets = new Uint8Array(2 << BUCKET_BITS);

  add({ address, length }: Prefix): void {
    const first = bucketOf(address.length > 4, (address[0] << 8) | address[1]);
    this.buckets.fill(1, first, first + 2 ** Math.max(0, BUCKET_BITS - length));
  }

  mayOverlap(isIpv6: boolean, firstWord: number, length: number): boolean {
    return length < BUCKET_BITS || this.buckets[bucketOf(isIpv6, firstWord >>> BUCKET_BITS)] === 1;
  }
}
