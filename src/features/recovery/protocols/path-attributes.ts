import { UsageError } from '../../../base/errors.js';
import { EXTENDED_LENGTH, MP_REACH, MP_UNREACH } from '../../../formats/bgp/attribute-types.js';
import { EMPTY_UPDATE_BYTES, MAX_MESSAGE_BYTES } from './messages.js';

/** Optional, with a two-byte length, so that prefixes can be added without moving anything. */
export const MP_FLAGS = 0x80 | EXTENDED_LENGTH;

export interface AttributeSpan {
  type: number;
  start: number;
  value: number;
  end: number;
}

export function attributeSpans(bytes: Uint8Array): AttributeSpan[] {
  const spans: AttributeSpan[] = [];
  for (let start = 0; start < bytes.length; ) {
    const extended = bytes[start] & EXTENDED_LENGTH;
    const value = start + (extended ? 4 : 3);
    const end = value + (extended ? bytes[start + 2] * 256 + bytes[start + 3] : bytes[start + 2]);
    if (!(end <= bytes.length)) throw new UsageError(`the path attribute at byte ${start} is cut short`);
    spans.push({ type: bytes[start + 1], start, value, end });
    start = end;
  }
  return spans;
}

/** Whether the attributes, as `storedAttributes` leaves them, carry their prefixes in MP_REACH_NLRI. */
export function isMultiprotocol(attributes: Uint8Array): boolean {
  return attributes[1] === MP_REACH;
}

/**
 * A copy in the one form that survives an UPDATE unchanged: MP_REACH_NLRI first (RFC 7606 §5.1) and
 * without prefixes, and no MP_UNREACH_NLRI. An IPv6 route that has no next hop gets `::`.
 */
export function storedAttributes(bytes: Uint8Array, ipv6: boolean): Uint8Array {
  const spans = attributeSpans(bytes);
  const parts = spans
    .filter(({ type }) => type !== MP_REACH && type !== MP_UNREACH)
    .map(({ start, end }) => bytes.subarray(start, end));
  const reach = spans.find(({ type }) => type === MP_REACH);
  if (reach || ipv6) {
    const hop = reach ? nextHop(bytes.subarray(reach.value, reach.end)) : new Uint8Array(16);
    const size = hop.length + 5;
    parts.unshift(Uint8Array.of(MP_FLAGS, MP_REACH, size >> 8, size, 0, ipv6 ? 2 : 1, 1, hop.length, ...hop, 0));
  }
  return Buffer.concat(parts);
}

function nextHop(reach: Uint8Array): Uint8Array {
  // A RIB entry holds only the length and the next hop (RFC 6396 §4.3.4).
  const at = reach[0] === reach.length - 1 ? 0 : 3;
  if (!(at + reach[at] < reach.length)) throw new UsageError('the next hop in MP_REACH_NLRI is cut short');
  return reach.subarray(at + 1, at + 1 + reach[at]);
}

export function fitsOneUpdate(attributeBytes: number, prefixBytes: number): boolean {
  return EMPTY_UPDATE_BYTES + attributeBytes + prefixBytes <= MAX_MESSAGE_BYTES;
}

/** A Map key that is equal for equal bytes. */
export function contentKey(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}
