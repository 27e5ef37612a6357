import { MAX_WORDS } from '../../../formats/bgp/canonical-form.js';
import {
  communitiesAt,
  communityCount,
  LARGE_WORDS,
  largeCommunitiesAt,
  largeCommunityBytes,
} from '../../../formats/bgp/set-parts.js';
import { communityTest, type Filters, matchesOrigin, matchesPath } from '../../../query/filters.js';
import type { Entry } from './entry.js';
import type { Segment } from './segment.js';

const set = new Int32Array(MAX_WORDS);
const [UNTESTED, FAILS, PASSES] = [0, 1, 2];

/** Remembers a test's result for each entry of each segment's dictionary. */
function remembered(entryOf: (entry: Entry) => number, test: (entry: Entry) => boolean): (entry: Entry) => boolean {
  const bySegment = new WeakMap<Segment, Uint8Array>();
  return (entry) => {
    const number = entryOf(entry);
    if (number === 0) return false;
    let results = bySegment.get(entry.segment);
    if (!results || number >= results.length) {
      const longer = new Uint8Array(2 * number);
      longer.set(results ?? []);
      results = longer;
      bySegment.set(entry.segment, results);
    }
    if (results[number] === UNTESTED) results[number] = test(entry) ? PASSES : FAILS;
    return results[number] === PASSES;
  };
}

/** A row's communities, standard and large, each as its two or three numbers. */
export function communitiesOf(entry: Entry): number[][] {
  if (entry.rest === 0) return [];
  entry.writeAttributes(set, 0);
  const at = communitiesAt(set, 0);
  const found = Array.from(set.subarray(at, at + communityCount(set, 0)), (word) => [word >>> 16, word & 0xffff]);
  const large = largeCommunitiesAt(set, 0);
  for (let i = large; i + LARGE_WORDS <= large + largeCommunityBytes(set, large) / 4; i += LARGE_WORDS)
    found.push([set[i] >>> 0, set[i + 1] >>> 0, set[i + 2] >>> 0]);
  return found;
}

/** Whether a row's attributes pass the filters. For a withdrawal those are the attributes of the route withdrawn. */
export function attributeFilter(filters: Filters): (entry: Entry) => boolean {
  const { originAsn, asPath, community } = filters;
  const testPath = (entry: Entry): boolean =>
    matchesOrigin(filters, entry.originAsn) && (!asPath || matchesPath(filters, entry.pathText));
  const testOnce = remembered((entry) => entry.path, testPath);
  // The origin of an empty path depends on the peer.
  const hasPath = (entry: Entry): boolean =>
    entry.path !== 0 && entry.segment.paths.isEmpty(entry.path) ? testPath(entry) : testOnce(entry);
  const isWanted = communityTest(community ?? []);
  const hasCommunity = remembered(
    (entry) => entry.rest,
    (entry) => isWanted(communitiesOf(entry)),
  );
  return (entry) => (!(originAsn || asPath) || hasPath(entry)) && (!community || hasCommunity(entry));
}
