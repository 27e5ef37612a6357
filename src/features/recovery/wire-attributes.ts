// From the canonical attribute sets of a peer's table to the bytes that recovery sends and counts.
import { segmentCount } from '../../formats/bgp/as-path.js';
import {
  communitiesEnd,
  decodeSet,
  nextHopEnd,
  nextHopSize,
  otherEnd,
  pathEnd,
  pathStart,
} from '../../formats/bgp/attribute-set.js';
import {
  FLAGS,
  HAS_AGGREGATOR,
  HAS_LOCAL_PREF,
  HAS_MED,
  IS_ATOMIC,
  ORIGIN_BITS,
  SIZE,
} from '../../formats/bgp/canonical-form.js';
import { encodeRibAttributes } from '../../formats/bgp/encode.js';
import { IPV4, IPV6 } from '../../formats/bgp/family.js';
import { storedAttributes } from './protocols/path-attributes.js';

export function wireAttributes(words: Int32Array, set: number, asWidth: number, ipv6: boolean): Uint8Array {
  return storedAttributes(encodeRibAttributes(ipv6 ? IPV6 : IPV4, decodeSet(words, set), asWidth), ipv6);
}

/** With its flags, its type and its length, which takes two bytes past 255. */
const framed = (valueBytes: number): number => valueBytes + (valueBytes > 255 ? 4 : 3);
/** MP_REACH_NLRI around its next hop. */
const MP_REACH_BYTES = 9;

/** The length of `wireAttributes`. `analyze` asks for every route of every transfer, so this encodes nothing. */
export function wireAttributeBytes(words: Int32Array, set: number, asWidth: number, ipv6: boolean): number {
  const flags = words[set + FLAGS];
  const hopBytes = nextHopSize(words, set);
  let pathBytes = 0;
  let asnBits = 0;
  let at = pathStart(words, set);
  while (at < pathEnd(words, set)) {
    const count = segmentCount(words[at++]);
    pathBytes += 2 * Math.ceil(count / 255) + count * asWidth;
    for (const end = at + count; at < end; at++) asnBits |= words[at];
  }
  let bytes = framed(pathBytes);
  at = nextHopEnd(words, set);
  if (ipv6) bytes += MP_REACH_BYTES + (hopBytes || 16);
  else if (hopBytes > 0) bytes += hopBytes === 4 ? framed(4) : MP_REACH_BYTES + hopBytes;
  if (flags & ORIGIN_BITS) bytes += framed(1);
  if (flags & HAS_MED) bytes += framed(4);
  if (flags & IS_ATOMIC) bytes += framed(0);
  if (flags & HAS_LOCAL_PREF) {
    bytes += framed(4);
    at++;
  }
  if (flags & HAS_AGGREGATOR) {
    bytes += framed(asWidth + 4);
    asnBits |= words[at];
    at += 2;
  }
  const needsAs4Attributes = asWidth === 2 && asnBits >>> 16 !== 0;
  if (needsAs4Attributes) return wireAttributes(words, set, asWidth, ipv6).length;
  const communities = communitiesEnd(words, set) - at;
  if (communities > 0) bytes += framed(4 * communities);
  for (at += communities; at < set + words[set + SIZE]; at = otherEnd(words, at)) {
    const valueBytes = words[at] & 0xffff;
    bytes += framed(valueBytes);
  }
  return bytes;
}
