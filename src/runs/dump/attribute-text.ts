import { formatPath, pathSegments } from '../../formats/bgp/as-path.js';
import { type Attributes, COMMUNITIES, LARGE_COMMUNITIES } from '../../formats/bgp/attributes.js';

export function pathText({ path }: Attributes): string {
  return formatPath(pathSegments(path.words, 0, path.size));
}

export function communityTexts(attributes: Attributes): string[] {
  const { view, at, size } = attributes;
  return Array.from({ length: attributes.has(COMMUNITIES) ? size[COMMUNITIES] / 4 : 0 }, (_, i) => {
    const community = at[COMMUNITIES] + 4 * i;
    return `${view.getUint16(community)}:${view.getUint16(community + 2)}`;
  });
}

export function largeCommunityTexts(attributes: Attributes): string[] {
  const { view, at, size } = attributes;
  return Array.from({ length: attributes.hasOther(LARGE_COMMUNITIES) ? size[LARGE_COMMUNITIES] / 12 : 0 }, (_, i) =>
    [0, 4, 8].map((part) => view.getUint32(at[LARGE_COMMUNITIES] + 12 * i + part)).join(':'),
  );
}
