import { originOf } from '../../formats/bgp/as-path.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import { communityTest, type Filters, filtersAttributes, matchesOrigin, matchesPath } from '../../query/filters.js';
import { communityTexts, largeCommunityTexts, pathText } from './attribute-text.js';

export type AttributeTest = (attributes: Attributes | undefined, peerAsn: number) => boolean;

const communitiesOf = (attributes: Attributes): number[][] =>
  [...communityTexts(attributes), ...largeCommunityTexts(attributes)].map((text) => text.split(':').map(Number));

/** Whether a record's attributes pass the filters. What has none fails every filter on them. */
export function attributeTest(filters: Filters): AttributeTest {
  if (!filtersAttributes(filters)) return () => true;
  const hasCommunity = filters.community && communityTest(filters.community);
  return (attributes, peerAsn) =>
    attributes !== undefined &&
    matchesOrigin(filters, originOf(attributes.path.words, 0, attributes.path.size, peerAsn) >>> 0) &&
    (!filters.asPath || matchesPath(filters, pathText(attributes))) &&
    (!hasCommunity || hasCommunity(communitiesOf(attributes)));
}
