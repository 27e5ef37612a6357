import type { Prefix } from '../../formats/bgp/address.js';
import { dnsServers } from './dns-servers.js';
import { type Target, TargetIndex } from './target.js';

const BUCKET_BITS = 16;
const bucketOf = (isIpv6: boolean, leadingBits: number): number => (Number(isIpv6) << BUCKET_BITS) | leadingBits;

/** Which routes to keep. Server addresses of all dates count, as a later run may extend the database. */
export class WatchIndex {
  private readonly targets = new TargetIndex();
  /** Set for each /16 that a target overlaps. */
  private readonly buckets = new Uint8Array(2 << BUCKET_BITS);

  constructor(watched: Target[]) {
    for (const target of [...dnsServers(), ...watched]) {
      const { address, length } = target.prefix;
      const first = bucketOf(address.length > 4, (address[0] << 8) | address[1]);
      this.buckets.fill(1, first, first + 2 ** Math.max(0, BUCKET_BITS - length));
      this.targets.add(target);
    }
  }

  /** False if a route's first four bytes rule out every target, as they mostly do. */
  mayCover(isIpv6: boolean, firstWord: number, length: number): boolean {
    return length < BUCKET_BITS || this.buckets[bucketOf(isIpv6, firstWord >>> BUCKET_BITS)] === 1;
  }

  covers(route: Prefix): boolean {
    return this.targets.isAnyCoveredBy(route);
  }
}
