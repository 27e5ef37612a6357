import { originOf } from '../../formats/bgp/as-path.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import { addressSize } from '../../formats/bgp/family.js';
import type { Peer } from '../../formats/peers.js';
import type { RecordHead } from '../../formats/sink.js';
import type { Filters } from '../../query/filters.js';
import { communityTexts, largeCommunityTexts, pathText } from './attribute-text.js';

export function matchesPeer({ peerIp, peerAsn }: Filters, peer: Peer): boolean {
  return (peerIp?.includes(peer.ip) ?? true) && (peerAsn?.includes(peer.asn) ?? true);
}

export function matchesTime({ start = 0, end }: Filters, head: RecordHead): boolean {
  const time = head.time + head.microseconds / 1e6;
  return time >= start && (end === undefined || time < end);
}

export function matchesFamily({ ipVersion }: Filters, family: number): boolean {
  return ipVersion === undefined || (ipVersion === 4) === (addressSize(family) === 4);
}

/** What has no attributes fails every filter on them. */
export function matchesAttributes(
  { originAsn, asPath, community }: Filters,
  attributes: Attributes | undefined,
): boolean {
  if (!attributes) return !originAsn && !asPath && !community;
  if (originAsn && !originAsn.includes(originOf(attributes.path.words, 0, attributes.path.size) >>> 0)) return false;
  if (asPath) {
    const text = pathText(attributes);
    if (!asPath.some((pattern) => pattern.test(text))) return false;
  }
  if (!community) return true;
  const carried = [...communityTexts(attributes), ...largeCommunityTexts(attributes)].map((text) => text.split(':'));
  return community.some((pattern) => {
    const parts = pattern.split(':');
    return carried.some(
      (one) => one.length === parts.length && parts.every((part, i) => part === '*' || part === one[i]),
    );
  });
}
