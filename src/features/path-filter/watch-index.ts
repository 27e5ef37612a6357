import type { Prefix } from '../../formats/bgp/address.js';
import { PrefixBuckets } from '../../formats/bgp/prefix-buckets.js';
import { dnsServers } from './dns-servers.js';
import { type Target, TargetIndex } from './target.js';

/** Which routes to keep. Server addresses of all dates count, as a later run may extend the database. */
export class WatchIndex {
  private readonly targets = new TargetIndex();
  private readonly buckets = new PrefixBuckets();

  constructor(watched: Target[]) {
    for (const target of [...dnsServers(), ...watched]) {
      this.buckets.add(target.prefix);
      this.targets.add(target);
    }
  }

  /** False if a route's first four bytes rule out every target, as they mostly do. */
  mayCover(isIpv6: boolean, firstWord: number, length: number): boolean {
    return this.buckets.mayOverlap(isIpv6, firstWord, length);
  }

  covers(route: Prefix): boolean {
    return this.targets.isAnyCoveredBy(route);
  }
}
