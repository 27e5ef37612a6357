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

  /** The targets to look through for a route, or none if its first four bytes rule all out, as they mostly do. */
  near(isIpv6: boolean, firstWord: number, length: number): TargetIndex | undefined {
    const isNear = length < BUCKET_BITS || this.buckets[bucketOf(isIpv6, firstWord >>> BUCKET_BITS)] === 1;
    return isNear ? this.targets : undefined;
  }
}

export function coversAny(route: Prefix, targets: TargetIndex): boolean {
  return targets.isAnyCoveredBy(route);
}
