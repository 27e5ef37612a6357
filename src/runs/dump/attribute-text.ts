import { formatPath, pathSegments } from '../../formats/bgp/as-path.js';
import { COMMUNITIES, LARGE_COMMUNITIES } from '../../formats/bgp/attribute-types.js';
import type { Attributes } from '../../formats/bgp/attributes.js';

export function pathText({ path }: Attributes): string {
  return formatPath(pathSegments(path.words, 0, path.size));
}

export function communityTexts(attributes: Attributes): string[] {
  const { view, at, size } = attributes;
  const texts: string[] = [];
  const end = at[COMMUNITIES] + (attributes.has(COMMUNITIES) ? size[COMMUNITIES] : 0);
  for (let i = at[COMMUNITIES]; i < end; i += 4) texts.push(`${view.getUint16(i)}:${view.getUint16(i + 2)}`);
  return texts;
}

export function largeCommunityTexts(attributes: Attributes): string[] {
  const { view, at, size } = attributes;
  const texts: string[] = [];
  const end = at[LARGE_COMMUNITIES] + (attributes.hasOther(LARGE_COMMUNITIES) ? size[LARGE_COMMUNITIES] : 0);
  for (let i = at[LARGE_COMMUNITIES]; i + 12 <= end; i += 12)
    texts.push(`${view.getUint32(i)}:${view.getUint32(i + 4)}:${view.getUint32(i + 8)}`);
  return texts;
}
