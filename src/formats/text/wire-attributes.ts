/** Attributes that were read from text, as the block of bytes that the engine indexes. */
import { AGGREGATOR, ATOMIC_AGGREGATE, EXTENDED_COMMUNITIES, LARGE_COMMUNITIES } from '../bgp/attribute-types.js';
import { join, u32 } from '../bgp/bytes.js';
import { encodeAttribute, encodeAttributes, type RouteAttributes } from '../bgp/encode.js';
import type { TextAttributes } from './element.js';

/** RFC 9234 §5. */
const ONLY_TO_CUSTOMER = 35;
/** Reserved for development (RFC 2042), so it is on no real route. */
const VERBATIM = 255;

/** All but the next hop. */
export function encodeTextAttributes(attributes: TextAttributes): Buffer {
  const { onlyToCustomer, extendedCommunities, largeCommunities, verbatim } = attributes;
  const others: RouteAttributes['others'] = [];
  const addWords = (type: number, words: number[]): void => {
    if (words.length > 0) others.push({ type, value: Buffer.concat(words.map(u32)) });
  };
  addWords(EXTENDED_COMMUNITIES, extendedCommunities);
  addWords(LARGE_COMMUNITIES, largeCommunities);
  if (onlyToCustomer !== undefined) addWords(ONLY_TO_CUSTOMER, [onlyToCustomer]);
  if (verbatim.length > 0) others.push({ type: VERBATIM, value: Buffer.from([...new Set(verbatim)].sort().join(' ')) });
  const { path, origin, med, localPref, atomicAggregate, aggregator, communities } = attributes;
  return encodeAttributes({ path, origin, med, localPref, atomicAggregate, aggregator, communities, others }, 4);
}

/** The attributes that a line's last columns hold. */
export function encodeTail(tail: Pick<TextAttributes, 'atomicAggregate' | 'aggregator' | 'onlyToCustomer'>): Buffer {
  const { atomicAggregate, aggregator, onlyToCustomer } = tail;
  const parts: Buffer[] = [];
  if (atomicAggregate) parts.push(encodeAttribute(ATOMIC_AGGREGATE, join()));
  if (aggregator) parts.push(encodeAttribute(AGGREGATOR, join(u32(aggregator.asn), aggregator.address)));
  if (onlyToCustomer !== undefined) parts.push(encodeAttribute(ONLY_TO_CUSTOMER, u32(onlyToCustomer)));
  return Buffer.concat(parts);
}
