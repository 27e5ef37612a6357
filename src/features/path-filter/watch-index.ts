import type { Prefix } from '../../formats/bgp/address.js';
import { dnsServers } from './dns-servers.js';
import { covers, type Target } from './target.js';

const BUCKET_BITS = 16;
const bucketOf = (isIpv6: boolean, leadingBits: number): number => (Number(isIpv6) << BUCKET_BITS) | leadingBits;

/** Which routes to keep. Server addresses of all dates count, as a later run may extend the database. */
export class WatchIndex {
  private readonly all: Prefix[];
  /** The targets that overlap each /16. */
  private readonly buckets = new Map<number, Prefix[]>();

  constructor(watched: Target[]) {
    this.all = [...dnsServers(), ...watched].map((target) => target.prefix);
    for (const prefix of this.all) {
      const first = bucketOf(prefix.address.length > 4, (prefix.address[0] << 8) | prefix.address[1]);
      const count = 1 << Math.max(0, BUCKET_BITS - prefix.length);
      for (let bucket = first; bucket < first + count; bucket++) {
        const near = this.buckets.get(bucket);
        if (near) near.push(prefix);
        else this.buckets.set(bucket, [prefix]);
      }
    }
  }

  /** The targets that a route might cover, from its first four bytes. For most routes there are none. */
  near(isIpv6: boolean, firstWord: number, length: number): Prefix[] | undefined {
    return length < BUCKET_BITS ? this.all : this.buckets.get(bucketOf(isIpv6, firstWord >>> BUCKET_BITS));
  }
}

export function coversAny(route: Prefix, targets: Prefix[]): boolean {
  return targets.some((target) => covers(route, target));
}
