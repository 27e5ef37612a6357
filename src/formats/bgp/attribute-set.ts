/** Reading attribute sets in canonical form. Each function takes the words and the set's offset in them. */
import { sameWords } from '../../base/words.js';
import { pathSegments } from './as-path.js';
import { EXTENDED_COMMUNITIES, LARGE_COMMUNITIES, ONLY_TO_CUSTOMER } from './attribute-types.js';
import { wordBytes } from './bytes.js';
import {
  COUNTS,
  FLAGS,
  HAS_AGGREGATOR,
  HAS_LOCAL_PREF,
  HAS_MED,
  HEAD_WORDS,
  IS_ATOMIC,
  MARKS_SHIFT,
  MED_VALUE,
  NEXT_HOP_SHIFT,
  ORIGIN_AS,
  ORIGIN_BITS,
  SIZE,
} from './canonical-form.js';
import type { RouteAttributes } from './encode.js';

type SetReader = (words: Int32Array, set: number) => number;

/** As a signed word; the peer's AS if the path is empty, and 0 if it names none. */
export const originAs: SetReader = (words, set) => words[set + ORIGIN_AS];
/** Bits of GRACEFUL_SHUTDOWN, LLGR_STALE and NO_LLGR. */
export const marksOf: SetReader = (words, set) => (words[set + FLAGS] >> MARKS_SHIFT) & 7;
export const pathStart: SetReader = (_words, set) => set + HEAD_WORDS;
export const pathEnd: SetReader = (words, set) => set + HEAD_WORDS + (words[set + COUNTS] & 0xffff);
export const hasEmptyPath = (words: Int32Array, set: number): boolean => pathEnd(words, set) === pathStart(words, set);

export const nextHopSize: SetReader = (words, set) => words[set + FLAGS] >>> NEXT_HOP_SHIFT;
export const nextHopEnd: SetReader = (words, set) => pathEnd(words, set) + ((nextHopSize(words, set) + 3) >> 2);
export const localPrefEnd: SetReader = (words, set) =>
  nextHopEnd(words, set) + (words[set + FLAGS] & HAS_LOCAL_PREF ? 1 : 0);
const aggregatorEnd: SetReader = (words, set) =>
  localPrefEnd(words, set) + (words[set + FLAGS] & HAS_AGGREGATOR ? 2 : 0);
export const communitiesEnd: SetReader = (words, set) => aggregatorEnd(words, set) + (words[set + COUNTS] >>> 16);
export const otherEnd: SetReader = (words, head) => head + 1 + (((words[head] & 0xffff) + 3) >> 2);

/** The AS in the OTC attribute of RFC 9234, as a signed word; 0 if there is none. */
export const onlyToCustomer: SetReader = (words, set) => {
  for (let at = communitiesEnd(words, set), end = set + words[set + SIZE]; at < end; at = otherEnd(words, at))
    if (words[at] === ((ONLY_TO_CUSTOMER << 16) | 4)) return words[at + 1];
  return 0;
};

/** Whether two ranges of words differ. */
export function differ(words: Int32Array, a: number, aEnd: number, b: number, bEnd: number): boolean {
  return aEnd - a !== bEnd - b || !sameWords(words, a, words, b, aEnd - a);
}

/** Two empty paths differ in their origin if the peer's AS was learned between them. */
export function samePath(words: Int32Array, a: number, b: number): boolean {
  if (originAs(words, a) !== originAs(words, b)) return false;
  return !differ(words, pathStart(words, a), pathEnd(words, a), pathStart(words, b), pathEnd(words, b));
}

/** What `changedParts` reports, in the order of its bits. */
export const PARTS = [
  'origin',
  'next_hop',
  'med',
  'local_pref',
  'aggregation',
  'communities',
  'extended_communities',
  'large_communities',
  'other',
] as const;

const part = (name: (typeof PARTS)[number]): number => 1 << PARTS.indexOf(name);
const [IN_ORIGIN, IN_NEXT_HOP, IN_MED, IN_LOCAL_PREF, IN_AGGREGATION, IN_COMMUNITIES, IN_EXTENDED, IN_LARGE, IN_OTHER] =
  PARTS.map(part);

/** A bit for each part, the AS path aside, in which two sets differ. */
export function changedParts(words: Int32Array, a: number, b: number): number {
  const flags = words[a + FLAGS] ^ words[b + FLAGS];
  let parts = 0;
  if (flags & ORIGIN_BITS) parts |= IN_ORIGIN;
  if (flags & HAS_MED || words[a + MED_VALUE] !== words[b + MED_VALUE]) parts |= IN_MED;
  const aHop = nextHopEnd(words, a);
  const bHop = nextHopEnd(words, b);
  if (flags >>> NEXT_HOP_SHIFT || differ(words, pathEnd(words, a), aHop, pathEnd(words, b), bHop)) parts |= IN_NEXT_HOP;
  const aPref = localPrefEnd(words, a);
  const bPref = localPrefEnd(words, b);
  if (differ(words, aHop, aPref, bHop, bPref)) parts |= IN_LOCAL_PREF;
  const aSet = aggregatorEnd(words, a);
  const bSet = aggregatorEnd(words, b);
  if (flags & IS_ATOMIC || differ(words, aPref, aSet, bPref, bSet)) parts |= IN_AGGREGATION;
  let i = communitiesEnd(words, a);
  let k = communitiesEnd(words, b);
  if (differ(words, aSet, i, bSet, k)) parts |= IN_COMMUNITIES;

  const aEnd = a + words[a + SIZE];
  const bEnd = b + words[b + SIZE];
  while (i < aEnd || k < bEnd) {
    const aType = i < aEnd ? words[i] >> 16 : 256;
    const bType = k < bEnd ? words[k] >> 16 : 256;
    const type = Math.min(aType, bType);
    const iNext = aType === type ? otherEnd(words, i) : i;
    const kNext = bType === type ? otherEnd(words, k) : k;
    if (differ(words, i, iNext, k, kNext)) {
      parts |= type === EXTENDED_COMMUNITIES ? IN_EXTENDED : type === LARGE_COMMUNITIES ? IN_LARGE : IN_OTHER;
    }
    i = iNext;
    k = kNext;
  }
  return parts;
}

/** The set as plain values, for output and for encoding it again. */
export function decodeSet(words: Int32Array, set: number): RouteAttributes {
  const flags = words[set + FLAGS];
  const route: RouteAttributes = { path: pathSegments(words, pathStart(words, set), pathEnd(words, set)) };
  if (flags & ORIGIN_BITS) route.origin = (flags & ORIGIN_BITS) - 1;
  if (nextHopSize(words, set) > 0) route.nextHop = wordBytes(words, pathEnd(words, set), nextHopSize(words, set));
  if (flags & HAS_MED) route.med = words[set + MED_VALUE] >>> 0;
  if (flags & HAS_LOCAL_PREF) route.localPref = words[nextHopEnd(words, set)] >>> 0;
  if (flags & IS_ATOMIC) route.atomicAggregate = true;
  if (flags & HAS_AGGREGATOR) {
    const at = localPrefEnd(words, set);
    route.aggregator = { asn: words[at] >>> 0, address: wordBytes(words, at + 1, 4) };
  }
  const othersAt = communitiesEnd(words, set);
  for (let at = aggregatorEnd(words, set); at < othersAt; at++) {
    route.communities ??= [];
    route.communities.push(words[at] >>> 0);
  }
  for (let at = othersAt; at < set + words[set + SIZE]; at = otherEnd(words, at)) {
    route.others ??= [];
    route.others.push({ type: words[at] >> 16, value: wordBytes(words, at + 1, words[at] & 0xffff) });
  }
  return route;
}
