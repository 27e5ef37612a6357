/** Finds the attributes in a block, as `Attributes.scan` does. */
import {
  AGGREGATOR,
  AS_PATH,
  AS4_AGGREGATOR,
  AS4_PATH,
  ATOMIC_AGGREGATE,
  COMMUNITIES,
  EXTENDED_LENGTH,
  LOCAL_PREF,
  MED,
  MP_REACH,
  MP_UNREACH,
  NEXT_HOP,
  ORIGIN,
} from '../../bgp/attribute-types.js';
import { ATTRIBUTE_TYPES, NOTES, OTHER_COUNT, OTHER_TYPES } from '../layout.js';
import { setWord, wire8, wire16, word } from './memory.js';

const STARTS = NOTES;
const SIZES = STARTS + ATTRIBUTE_TYPES;
const AS4_TYPES = (1 << AS4_PATH) | (1 << AS4_AGGREGATOR);
const ROUTE_TYPES =
  (1 << ORIGIN) |
  (1 << AS_PATH) |
  (1 << NEXT_HOP) |
  (1 << MED) |
  (1 << LOCAL_PREF) |
  (1 << ATOMIC_AGGREGATE) |
  (1 << AGGREGATOR) |
  (1 << COMMUNITIES);
const DECODED_TYPES = ROUTE_TYPES | (1 << MP_REACH) | (1 << MP_UNREACH) | AS4_TYPES;

let decoded = 0;
export let otherCount = 0;

export function has(type: i32): bool {
  return (decoded & (1 << type)) !== 0;
}

/** Whether the block has nothing that could describe a route. */
export function onlyWithdraws(): bool {
  return (decoded & ~(1 << MP_UNREACH)) === 0;
}

export function startOf(type: i32): i32 {
  return word(STARTS + type);
}

export function sizeOf(type: i32): i32 {
  return word(SIZES + type);
}

/** The types that are not decoded, in ascending order. */
export function otherType(i: i32): i32 {
  return word(OTHER_TYPES + i);
}

/** False if the type is there already. */
function addOther(type: i32): bool {
  let i = otherCount++;
  for (; i > 0 && otherType(i - 1) > type; i--) setWord(OTHER_TYPES + i, otherType(i - 1));
  setWord(OTHER_TYPES + i, type);
  return i === 0 || otherType(i - 1) !== type;
}

function isOddSized(type: i32, size: i32): bool {
  return has(type) && sizeOf(type) !== size;
}

/** False unless the block is whole, has no attribute twice or of an odd size, and needs no AS4_PATH merged. */
export function indexAttributes(start: i32, end: i32, asWidth: i32): bool {
  let seen = 0;
  let at = start;
  otherCount = 0;
  while (at < end) {
    const isExtended = (wire8(at) & EXTENDED_LENGTH) !== 0;
    const type = wire8(at + 1);
    const size = select<i32>(wire16(at + 2), wire8(at + 2), isExtended);
    at += 3 + i32(isExtended);
    setWord(STARTS + type, at);
    setWord(SIZES + type, size);
    at += size;
    if (type < 32 && (DECODED_TYPES & (1 << type)) !== 0) {
      if (seen & (1 << type)) return false;
      seen |= 1 << type;
    } else if (!addOther(type)) return false;
  }
  decoded = seen;
  setWord(OTHER_COUNT, otherCount);
  if (at !== end || (asWidth === 2 && (seen & AS4_TYPES) !== 0)) return false;
  if (isOddSized(ORIGIN, 1) || isOddSized(NEXT_HOP, 4) || isOddSized(MED, 4) || isOddSized(LOCAL_PREF, 4)) return false;
  if (isOddSized(ATOMIC_AGGREGATE, 0) || (isOddSized(AGGREGATOR, 6) && isOddSized(AGGREGATOR, 8))) return false;
  return !has(COMMUNITIES) || (sizeOf(COMMUNITIES) & 3) === 0;
}
