/**
 * The canonical form sorts communities and AS sets, and drops repeats. To print a record as it was, a detail may end
 * with three lists, each after its length and empty if the record had the canonical order: the words of the AS path,
 * and for each community and each large community, its place in the canonical list.
 */
import { isSet, segmentCount, segmentType } from '../../../formats/bgp/as-path.js';
import { type Attributes, COMMUNITIES, LARGE_COMMUNITIES } from '../../../formats/bgp/attributes.js';
import { canonicalize, MAX_WORDS } from '../../../formats/bgp/canonical.js';
import {
  communitiesAt,
  communityCount,
  LARGE_WORDS,
  largeCommunitiesAt,
  largeCommunityBytes,
} from '../format/set-parts.js';

const set = new Int32Array(MAX_WORDS);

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

/** The place of the item at `at` of the view, in the set's sorted list of `count` items of `width` words. */
function placeOf(view: DataView, at: number, list: number, count: number, width: number): number {
  let low = 0;
  for (let high = count - 1; low < high; ) {
    const middle = (low + high) >> 1;
    let order = 0;
    for (let i = 0; order === 0 && i < width; i++)
      order = (set[list + middle * width + i] >>> 0) - view.getUint32(at + 4 * i);
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Writes the three lists at `start`, and returns their end. Mostly there are none. */
export function writeListOrder(attributes: Attributes, out: Int32Array, start: number): number {
  const hasPath = !hasSortedSets(attributes);
  const hasCommunities = !hasSortedCommunities(attributes);
  const hasLarge = !hasSortedLargeCommunities(attributes);
  if (!hasPath && !hasCommunities && !hasLarge) return start;
  const { path, view, at, size } = attributes;
  canonicalize(attributes, set);
  let end = start;
  out[end++] = hasPath ? path.size : 0;
  for (let i = 0; hasPath && i < path.size; i++) out[end++] = path.words[i];

  out[end++] = hasCommunities ? size[COMMUNITIES] / 4 : 0;
  const list = communitiesAt(set, 0);
  for (let i = 0; hasCommunities && i < size[COMMUNITIES]; i += 4)
    out[end++] = placeOf(view, at[COMMUNITIES] + i, list, communityCount(set, 0), 1);

  out[end++] = hasLarge ? size[LARGE_COMMUNITIES] / (4 * LARGE_WORDS) : 0;
  if (!hasLarge) return end;
  const large = largeCommunitiesAt(set, 0);
  const count = largeCommunityBytes(set, large) / (4 * LARGE_WORDS);
  for (let i = 0; i < size[LARGE_COMMUNITIES]; i += 4 * LARGE_WORDS)
    out[end++] = placeOf(view, at[LARGE_COMMUNITIES] + i, large, count, LARGE_WORDS);
  return end;
}
