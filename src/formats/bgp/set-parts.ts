/** Where the lists lie in a set in canonical form. Each function takes the words and the set's offset in them. */
import { pathEnd } from './attribute-set.js';
import { LARGE_COMMUNITIES } from './attribute-types.js';
import { COUNTS, FLAGS, HAS_AGGREGATOR, HAS_LOCAL_PREF, SIZE } from './canonical-form.js';

export const LARGE_WORDS = 3;

export function communitiesAt(words: Int32Array, set: number): number {
  const flags = words[set + FLAGS];
  const nextHopWords = ((flags >>> 24) + 3) >> 2;
  return pathEnd(words, set) + nextHopWords + (flags & HAS_LOCAL_PREF ? 1 : 0) + (flags & HAS_AGGREGATOR ? 2 : 0);
}

export const communityCount = (words: Int32Array, set: number): number => words[set + COUNTS] >>> 16;

/** The first word of the large communities, after the word with their type and size; 0 if there are none. */
export function largeCommunitiesAt(words: Int32Array, set: number): number {
  const end = set + words[set + SIZE];
  let head = communitiesAt(words, set) + communityCount(words, set);
  while (head < end && words[head] >> 16 !== LARGE_COMMUNITIES) head += 1 + (((words[head] & 0xffff) + 3) >> 2);
  return head < end ? head + 1 : 0;
}

/** The size in bytes of the large communities that start at an offset. */
export const largeCommunityBytes = (words: Int32Array, at: number): number => (at === 0 ? 0 : words[at - 1] & 0xffff);
