/** A network file, arranged for questions. */
import { contains, type Prefix, parsePrefix } from '../../../formats/bgp/address.js';
import { PrefixIndex } from '../../../formats/bgp/prefix-index.js';
import type { RpkiSet, Vrp } from '../../../sources/rpki/set.js';
import type { Role } from '../../side/relations.js';
import type { ListedPrefix, Network } from '../network.js';

export const vrpKey = ({ prefix, maxLength, asn }: Vrp): string => `${prefix} ${maxLength} ${asn}`;

export class Space {
  readonly asns: Set<number>;
  /** What each listed neighbour is to us. */
  readonly roles = new Map<number, Role>();
  /** The most prefixes of the customers that have a limit. */
  readonly limits = new Map<number, number>();
  private readonly index = new PrefixIndex<ListedPrefix>();

  constructor(readonly network: Network) {
    this.asns = new Set(network.asns);
    for (const listed of network.prefixes) this.index.add(listed.prefix, listed);
    for (const asn of network.peers) this.roles.set(asn, 'peer');
    for (const asn of network.upstreams) this.roles.set(asn, 'provider');
    for (const { asn, maxPrefixes } of network.customers) {
      this.roles.set(asn, 'customer');
      if (maxPrefixes !== undefined) this.limits.set(asn, maxPrefixes);
    }
  }

  holds(prefix: Prefix): boolean {
    return this.listing(prefix) !== undefined;
  }

  /** The longest listed prefix that holds this one. It alone decides what is allowed there. */
  listing(prefix: Prefix): ListedPrefix | undefined {
    return this.index.longest(prefix);
  }

  /** That, or else one inside it. */
  nearest(prefix: Prefix): ListedPrefix | undefined {
    return this.listing(prefix) ?? this.index.overlapping(prefix)[0];
  }

  /** Whether the listed prefixes inside this one leave none of its addresses out. */
  fills(prefix: Prefix): boolean {
    const inside = this.index.overlapping(prefix).map((listed) => listed.prefix);
    const outermost = inside.filter((one) => this.index.holding(one)[0].prefix === one && contains(prefix, one));
    return outermost.reduce((share, { length }) => share + 2 ** (prefix.length - length), 0) >= 1;
  }

  /** The VRPs that cover a listed prefix or lie inside one. */
  vrpsIn(set: RpkiSet): Vrp[] {
    const found = new Map<string, Vrp>();
    for (const { prefix } of this.network.prefixes)
      for (const vrp of [...set.covering(prefix), ...set.within(prefix)]) found.set(vrpKey(vrp), vrp);
    return [...found.values()];
  }
}

export function indexOf(prefixes: string[]): PrefixIndex<string> {
  const index = new PrefixIndex<string>();
  for (const text of prefixes) index.add(parsePrefix(text), text);
  return index;
}
