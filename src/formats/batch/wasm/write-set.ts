/** Writes the attributes that were last indexed, with the results of `canonicalize`, `hashWords` and `writeListOrder`. */
import {
  AGGREGATOR,
  AS_PATH,
  ATOMIC_AGGREGATE,
  COMMUNITIES,
  EXTENDED_COMMUNITIES,
  LARGE_COMMUNITIES,
  LOCAL_PREF,
  MED,
  ORIGIN,
} from '../../bgp/attribute-types.js';
import {
  COUNTS,
  FLAGS,
  GRACEFUL_SHUTDOWN,
  HAS_AGGREGATOR,
  HAS_LOCAL_PREF,
  HAS_MED,
  HEAD_WORDS,
  IS_ATOMIC,
  LLGR_STALE,
  LONG_LIST,
  MARKS_SHIFT,
  MED_VALUE,
  NEXT_HOP_SHIFT,
  NO_LLGR,
  ORIGIN_AS,
  SIZE,
} from '../../bgp/canonical-form.js';
import { HASH, KEEPS_ORDER, ORDER_WORDS, SET } from '../layout.js';
import { has, otherCount, otherType, sizeOf, startOf } from './index-attributes.js';
import { isAscending, placeOf, sortItems } from './lists.js';
import { copyWire, NOT_PLAIN, setWord, wire8, wire16, wire32, word } from './memory.js';

const AS_SEQUENCE = 2;
const LARGE_WIDTH = 3;

/** Where the set's communities and large communities lie, and how many they are; 0 if they came sorted. */
let resortedAt = 0;
let resorted = 0;
let resortedLargeAt = 0;
let resortedLarge = 0;

/** A plain path has only sequences, which are joined. */
function writePath(head: i32, asWidth: i32): i32 {
  if (!has(AS_PATH) || sizeOf(AS_PATH) === 0) return head;
  let out = head + 1;
  let at = startOf(AS_PATH);
  const end = at + sizeOf(AS_PATH);
  do {
    const count = wire8(at + 1);
    const first = at + 2;
    if (wire8(at) !== AS_SEQUENCE || count === 0) return NOT_PLAIN;
    at = first + count * asWidth;
    if (at > end) return NOT_PLAIN;
    if (asWidth === 4) out = copyWire(first, count, out);
    else for (let asn = first; asn < at; asn += 2) setWord(out++, wire16(asn));
  } while (at < end);
  setWord(head, (AS_SEQUENCE << 16) | (out - head - 1));
  return out;
}

/** RFC 8326 §2 and RFC 9494 §3.2, §3.3. */
function markOf(community: i32): i32 {
  const value = community & 0xffff;
  return value === 0 ? GRACEFUL_SHUTDOWN : value === 6 ? LLGR_STALE : value === 7 ? NO_LLGR : 0;
}

function writeCommunities(start: i32): i32 {
  resorted = 0;
  if (!has(COMMUNITIES)) return start;
  const end = copyWire(startOf(COMMUNITIES), sizeOf(COMMUNITIES) >> 2, start);
  if (isAscending(start, end, 1)) return end;
  if (end - start > LONG_LIST) return NOT_PLAIN;
  resortedAt = start;
  resorted = sortItems(start, end, 1) - start;
  return start + resorted;
}

function writeOther(type: i32, head: i32): i32 {
  const start = head + 1;
  let size = sizeOf(type);
  let end = copyWire(startOf(type), (size + 3) >> 2, start);
  if (size & 3) setWord(end - 1, word(end - 1) & ~(-1 >>> (8 * (size & 3))));
  const isLarge = type === LARGE_COMMUNITIES && size % (4 * LARGE_WIDTH) === 0;
  if (isLarge || (type === EXTENDED_COMMUNITIES && size % 8 === 0)) {
    if (size === 0) return head;
    const width = isLarge ? LARGE_WIDTH : 2;
    if (!isAscending(start, end, width)) {
      end = sortItems(start, end, width);
      size = 4 * (end - start);
      if (isLarge) {
        resortedLargeAt = start;
        resortedLarge = (end - start) / LARGE_WIDTH;
      }
    }
  }
  setWord(head, (type << 16) | size);
  return end;
}

function writePlaces(type: i32, list: i32, count: i32, width: i32, start: i32): i32 {
  let out = start + 1;
  const end = count === 0 ? 0 : startOf(type) + sizeOf(type);
  for (let item = startOf(type); item < end; item += 4 * width) setWord(out++, placeOf(item, list, count, width));
  setWord(start, out - start - 1);
  return out;
}

function writeListOrder(start: i32): i32 {
  if ((resorted | resortedLarge) === 0 || word(KEEPS_ORDER) === 0) return start;
  setWord(start, 0);
  const middle = writePlaces(COMMUNITIES, resortedAt, resorted, 1, start + 1);
  return writePlaces(LARGE_COMMUNITIES, resortedLargeAt, resortedLarge, LARGE_WIDTH, middle);
}

function hashWords(start: i32, end: i32): i32 {
  let even = 0;
  let odd = 0;
  let i = start;
  for (; i + 1 < end; i += 2) {
    even = (even ^ word(i)) * 0x9e3779b1;
    odd = (odd ^ word(i + 1)) * 0x85ebca6b;
    even ^= even >>> 15;
    odd ^= odd >>> 13;
  }
  const hash = (select<i32>(even ^ word(i), even, i < end) * 0xc2b2ae35 + odd) * 0x27d4eb2f;
  return hash ^ (hash >>> 16);
}

/** Writes a run's set and its list order at `set`, and returns their end. */
export function writeSet(run: i32, set: i32, asWidth: i32, nextHop: i32, nextHopSize: i32): i32 {
  let end = writePath(set + HEAD_WORDS, asWidth);
  if (end === NOT_PLAIN || (nextHopSize & 3) !== 0) return NOT_PLAIN;
  const pathWords = end - set - HEAD_WORDS;
  setWord(set + ORIGIN_AS, pathWords === 0 ? 0 : word(end - 1));
  end = copyWire(nextHop, nextHopSize >> 2, end);

  let flags = nextHopSize << NEXT_HOP_SHIFT;
  if (has(ORIGIN)) flags |= wire8(startOf(ORIGIN)) + 1;
  if (has(ATOMIC_AGGREGATE)) flags |= IS_ATOMIC;
  if (has(MED)) flags |= HAS_MED;
  setWord(set + MED_VALUE, has(MED) ? wire32(startOf(MED)) : 0);
  if (has(LOCAL_PREF)) {
    flags |= HAS_LOCAL_PREF;
    setWord(end++, wire32(startOf(LOCAL_PREF)));
  }
  if (has(AGGREGATOR)) {
    flags |= HAS_AGGREGATOR;
    const at = startOf(AGGREGATOR);
    setWord(end++, sizeOf(AGGREGATOR) === 8 ? wire32(at) : wire16(at));
    setWord(end++, wire32(at + sizeOf(AGGREGATOR) - 4));
  }

  const communitiesAt = end;
  end = writeCommunities(end);
  if (end === NOT_PLAIN) return NOT_PLAIN;
  for (let i = end - 1; i >= communitiesAt && word(i) >> 16 === -1; i--) flags |= markOf(word(i)) << MARKS_SHIFT;
  setWord(set + COUNTS, pathWords | ((end - communitiesAt) << 16));
  setWord(set + FLAGS, flags);

  resortedLarge = 0;
  for (let i = 0; i < otherCount; i++) end = writeOther(otherType(i), end);
  setWord(set + SIZE, end - set);
  const orderEnd = writeListOrder(end);
  setWord(run + SET, set);
  setWord(run + HASH, hashWords(set, end));
  setWord(run + ORDER_WORDS, orderEnd - end);
  return orderEnd;
}
