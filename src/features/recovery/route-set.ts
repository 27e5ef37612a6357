import { messageOf, UsageError } from '../../base/errors.js';
import { formatPrefix, type Prefix, parsePrefix } from '../../formats/bgp/address.js';
import { MAX_MESSAGE_BYTES } from './protocols/messages.js';
import { contentKey, fitsOneUpdate, storedAttributes } from './protocols/path-attributes.js';
import { nlriBytes, PrefixList } from './protocols/prefix-list.js';

export interface WireRoute {
  prefix: Prefix;
  /** Path attributes as in an UPDATE or a RIB entry. Two routes are the same when these bytes are. */
  attributes: Uint8Array;
}

/** An immutable table of IPv4 and IPv6 unicast routes, one a prefix, in prefix order. */
export class RouteSet implements Iterable<WireRoute> {
  /** @internal Routes with equal attributes mostly share one array. */
  constructor(
    /** @internal */ readonly prefixes: PrefixList,
    /** @internal */ readonly attributes: readonly Uint8Array[],
  ) {}

  /** Of two routes to one prefix, the later counts. */
  static from(routes: Iterable<{ prefix: Prefix | string; attributes: Uint8Array }>): RouteSet {
    const builder = new RouteSetBuilder();
    const seen = [new Map<string, Uint8Array>(), new Map<string, Uint8Array>()];
    for (const route of routes) {
      const prefix = checked(route.prefix);
      const ipv6 = prefix.address.length === 16;
      try {
        if (!(route.attributes instanceof Uint8Array)) throw new UsageError('its attributes are not a Uint8Array');
        const key = contentKey(route.attributes);
        let attributes = seen[Number(ipv6)].get(key);
        if (!attributes) {
          attributes = storedAttributes(route.attributes, ipv6);
          seen[Number(ipv6)].set(key, attributes);
        }
        if (!fitsOneUpdate(attributes.length, nlriBytes(prefix.length))) {
          throw new UsageError(`its attributes do not fit an UPDATE of ${MAX_MESSAGE_BYTES} bytes`);
        }
        builder.prefixes.push(ipv6, prefix.length, prefix.address, 0);
        builder.attributes.push(attributes);
      } catch (error) {
        throw new UsageError(`the route to ${formatPrefix(prefix)} cannot be used: ${messageOf(error)}`);
      }
    }
    return builder.sorted();
  }

  get size(): number {
    return this.prefixes.size;
  }

  /** The number of prefixes whose routes differ, or that only one of the two has. */
  differences(other: RouteSet): number {
    let count = 0;
    forEachDifference(whole(this), whole(other), () => count++);
    return count;
  }

  *[Symbol.iterator](): Iterator<WireRoute> {
    for (let i = 0; i < this.size; i++) {
      yield { prefix: this.prefixes.at(i), attributes: Uint8Array.from(this.attributes[i]) };
    }
  }
}

function checked(prefix: Prefix | string): Prefix {
  if (typeof prefix === 'string') return parsePrefix(prefix);
  const bits = 8 * prefix?.address?.length;
  if ((bits === 32 || bits === 128) && Number.isInteger(prefix.length) && prefix.length >= 0 && prefix.length <= bits) {
    return prefix;
  }
  throw new UsageError('a prefix is text like 192.0.2.0/24, or an address of 4 or 16 bytes and a length that fits it');
}

export class RouteSetBuilder {
  readonly prefixes: PrefixList;
  readonly attributes: Uint8Array[] = [];

  constructor(expected = 16) {
    this.prefixes = PrefixList.withRoom(expected);
  }

  add(prefixes: PrefixList, i: number, attributes: Uint8Array): void {
    this.prefixes.copy(prefixes, i);
    this.attributes.push(attributes);
  }

  /** For routes that were added in prefix order. */
  build(): RouteSet {
    return new RouteSet(this.prefixes, this.attributes);
  }

  /** For routes in any order; the last one added for a prefix stays. */
  sorted(): RouteSet {
    const { prefixes, attributes } = this;
    const order = attributes.map((_, i) => i).sort((i, j) => prefixes.compare(i, prefixes, j));
    const result = new RouteSetBuilder(order.length);
    order.forEach((i, place) => {
      const replaced = place + 1 < order.length && prefixes.compare(i, prefixes, order[place + 1]) === 0;
      if (!replaced) result.add(prefixes, i, attributes[i]);
    });
    return result.build();
  }
}

/** The routes from `from` up to, and without, `to`. */
export interface Slice {
  table: RouteSet;
  from: number;
  to: number;
}

export function whole(table: RouteSet): Slice {
  return { table, from: 0, to: table.size };
}

/** Visits each prefix of either slice in order, with its place in both tables, or -1 where one lacks it. */
export function forEachPrefix(a: Slice, b: Slice, visit: (i: number, j: number) => void): void {
  for (let i = a.from, j = b.from; i < a.to || j < b.to; ) {
    const order = i === a.to ? 1 : j === b.to ? -1 : a.table.prefixes.compare(i, b.table.prefixes, j);
    visit(order <= 0 ? i++ : -1, order >= 0 ? j++ : -1);
  }
}

/** As `forEachPrefix`, leaving out the routes that are the same in both. */
export function forEachDifference(a: Slice, b: Slice, visit: (i: number, j: number) => void): void {
  forEachPrefix(a, b, (i, j) => {
    if (i < 0 || j < 0 || !sameBytes(a.table.attributes[i], b.table.attributes[j])) visit(i, j);
  });
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** The same prefixes with other attributes. `change` is called once for each array that routes share. */
export function mapAttributes(table: RouteSet, change: (attributes: Uint8Array) => Uint8Array): RouteSet {
  return new RouteSet(table.prefixes, table.attributes.map(oncePerArray(change)));
}

export function oncePerArray<T>(compute: (attributes: Uint8Array) => T): (attributes: Uint8Array) => T {
  const results = new Map<Uint8Array, T>();
  return (attributes) => {
    let result = results.get(attributes);
    if (result === undefined) {
      result = compute(attributes);
      results.set(attributes, result);
    }
    return result;
  };
}
