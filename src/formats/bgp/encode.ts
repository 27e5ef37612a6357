import { AS_TRANS, type Prefix } from './address.js';
import { AS_SEQUENCE, type PathSegment } from './as-path.js';
import * as type from './attribute-types.js';
import { join, u8, u16, u32 } from './bytes.js';
import { IPV4 } from './family.js';

/** A route's attributes as plain values. */
export interface RouteAttributes {
  origin?: number;
  path: PathSegment[];
  /** 4 or 16 bytes, or 32 with a link-local address. */
  nextHop?: Uint8Array;
  med?: number;
  localPref?: number;
  atomicAggregate?: boolean;
  aggregator?: { asn: number; address: Uint8Array };
  communities?: number[];
  /** Everything else, extended and large communities included. */
  others?: { type: number; value: Uint8Array }[];
}

/** A prefix as it is sent; with a path id it takes the ADD-PATH form. */
export interface WirePrefix extends Prefix {
  pathId?: number;
}

const WELL_KNOWN = 0x40;
export const OPTIONAL = 0x80;
const OPTIONAL_TRANSITIVE = 0xc0;
const EMPTY = Buffer.alloc(0);

export function encodeAttribute(code: number, value: Uint8Array, flags = OPTIONAL_TRANSITIVE): Buffer {
  return value.length > 255
    ? join(Buffer.of(flags | type.EXTENDED_LENGTH, code), u16(value.length), value)
    : join(Buffer.of(flags, code, value.length), value);
}

export function encodeAsn(asn: number, width: number): Buffer {
  return width === 4 ? u32(asn) : u16(asn > 0xffff ? AS_TRANS : asn);
}

function encodePath(path: PathSegment[], width: number): Buffer {
  const parts: Buffer[] = [];
  for (const segment of path) {
    for (let from = 0; from < segment.asns.length; from += 255) {
      const asns = segment.asns.slice(from, from + 255);
      parts.push(Buffer.of(segment.type, asns.length), ...asns.map((asn) => encodeAsn(asn, width)));
    }
  }
  return Buffer.concat(parts);
}

/** Whether routes of a family with this next hop travel in MP_REACH_NLRI. */
export function needsMpReach(family: number, route: RouteAttributes): boolean {
  return family !== IPV4 || (route.nextHop !== undefined && route.nextHop.length !== 4);
}

/**
 * A block of attributes. Given the value of MP_REACH_NLRI, which holds the next hop, it has no NEXT_HOP.
 * At a width of two bytes, AS4_PATH and AS4_AGGREGATOR are added where needed.
 */
export function encodeAttributes(route: RouteAttributes, asWidth: number, mpReach?: Uint8Array): Buffer {
  const { origin, path, nextHop, med, localPref, aggregator, communities } = route;
  const parts: Buffer[] = [];
  const add = (code: number, value: Uint8Array, flags?: number): number =>
    parts.push(encodeAttribute(code, value, flags));
  if (origin !== undefined) add(type.ORIGIN, u8(origin), WELL_KNOWN);
  add(type.AS_PATH, encodePath(path, asWidth), WELL_KNOWN);
  if (nextHop && !mpReach) add(type.NEXT_HOP, nextHop, WELL_KNOWN);
  if (med !== undefined) add(type.MED, u32(med), OPTIONAL);
  if (localPref !== undefined) add(type.LOCAL_PREF, u32(localPref), WELL_KNOWN);
  if (route.atomicAggregate) add(type.ATOMIC_AGGREGATE, EMPTY, WELL_KNOWN);
  if (aggregator) add(type.AGGREGATOR, join(encodeAsn(aggregator.asn, asWidth), aggregator.address));
  if (communities?.length) add(type.COMMUNITIES, Buffer.concat(communities.map(u32)));
  if (mpReach) add(type.MP_REACH, mpReach, OPTIONAL);
  if (asWidth === 2) {
    const outside = path.filter((segment) => segment.type <= AS_SEQUENCE);
    if (outside.some(({ asns }) => asns.some((asn) => asn > 0xffff))) add(type.AS4_PATH, encodePath(outside, 4));
    if (aggregator && aggregator.asn > 0xffff) add(type.AS4_AGGREGATOR, join(u32(aggregator.asn), aggregator.address));
  }
  for (const other of route.others ?? []) add(other.type, other.value);
  return Buffer.concat(parts);
}

/** The attributes of a RIB entry, whose MP_REACH_NLRI is only the next hop (RFC 6396 §4.3.4). */
export function encodeRibAttributes(family: number, route: RouteAttributes, asWidth: number): Buffer {
  const { nextHop } = route;
  const mpReach = nextHop && needsMpReach(family, route) ? join(u8(nextHop.length), nextHop) : undefined;
  return encodeAttributes(route, asWidth, mpReach);
}
