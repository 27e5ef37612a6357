/**
 * The canonical form sorts communities and AS sets, and drops repeats. To print a record as it was, a set may be
 * followed by its list order: three lists, each after its length and empty if the record had the canonical order: the words of the AS path,
 * and for each community and each large community, its place in the canonical list.
 */
import { isSet, segmentCount, segmentType } from './as-path.js';
import { COMMUNITIES, LARGE_COMMUNITIES } from './attribute-types.js';
import type { Attributes } from './attributes.js';
import { SIZE } from './canonical-form.js';
import { communitiesAt, communityCount, LARGE_WORDS, largeCommunitiesAt, largeCommunityBytes } from './set-parts.js';

function hasSortedSets({ path: { words, size } }: Attributes): boolean {
  for (let at = 0; at < size; at += 1 + segmentCount(words[at])) {
    if (!isSet(segmentType(words[at]))) continue;
    for (let i = 1; i < segmentCount(words[at]); i++) if (words[at + i] >>> 0 >= words[at + i + 1] >>> 0) return false;
  }
  return true;
}

function hasSortedCommunities(attributes: Attributes): boolean {
  if (!attributes.has(COMMUNITIES)) return true;
  const { view } = attributes;
  const start = attributes.at[COMMUNITIES];
  for (let at = start, end = start + attributes.size[COMMUNITIES], last = 0; at < end; at += 4) {
    const community = view.getInt32(at);
    if (last >>> 0 >= community >>> 0 && at > start) return false;
    last = community;
  }
  return true;
}

function hasSortedLargeCommunities(attributes: Attributes): boolean {
  const size = attributes.size[LARGE_COMMUNITIES];
  if (!attributes.hasOther(LARGE_COMMUNITIES) || size % (4 * LARGE_WORDS) !== 0) return true;
  const { view } = attributes;
  const start = attributes.at[LARGE_COMMUNITIES];
  for (let at = start + 4 * LARGE_WORDS; at < start + size; at += 4 * LARGE_WORDS) {
    let order = 0;
    for (let i = at; order === 0 && i < at + 4 * LARGE_WORDS; i += 4)
      order = view.getUint32(i) - view.getUint32(i - 4 * LARGE_WORDS);
    if (order <= 0) return false;
  }
  return true;
}

/** A sorted list in a set: `count` items of `width` words. */
type List = { words: Int32Array; start: number; count: number; width: number };

/** Writes the length of a list on the wire, then each item's place in the sorted list. Returns the end. */
function writePlaces({ view, at, size }: Attributes, type: number, list: List, out: number): number {
  const { words, start, count, width } = list;
  let end = out + 1;
  for (let item = at[type]; count > 0 && item < at[type] + size[type]; item += 4 * width) {
    let low = 0;
    for (let high = count - 1; low < high; ) {
      const middle = (low + high) >> 1;
      let order = 0;
      for (let i = 0; order === 0 && i < width; i++)
        order = (words[start + middle * width + i] >>> 0) - view.getUint32(item + 4 * i);
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    words[end++] = low;
  }
  words[out] = end - out - 1;
  return end;
}

/** Writes the three lists after the attributes' set, and returns their end. Mostly there are none. */
export function writeListOrder(attributes: Attributes, words: Int32Array, set: number): number {
  const hasPath = !hasSortedSets(attributes);
  const hasCommunities = !hasSortedCommunities(attributes);
  const hasLarge = !hasSortedLargeCommunities(attributes);
  let end = set + words[set + SIZE];
  if (!hasPath && !hasCommunities && !hasLarge) return end;
  const { path } = attributes;
  words[end++] = hasPath ? path.size : 0;
  for (let i = 0; hasPath && i < path.size; i++) words[end++] = path.words[i];

  const count = hasCommunities ? communityCount(words, set) : 0;
  end = writePlaces(attributes, COMMUNITIES, { words, start: communitiesAt(words, set), count, width: 1 }, end);
  const start = hasLarge ? largeCommunitiesAt(words, set) : 0;
  const large = { words, start, count: largeCommunityBytes(words, start) / (4 * LARGE_WORDS), width: LARGE_WORDS };
  return writePlaces(attributes, LARGE_COMMUNITIES, large, end);
}
