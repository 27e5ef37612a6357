import { AS_SEQUENCE, AS_SET, segmentCount, segmentType } from '../../../formats/bgp/as-path.js';
import { pathEnd, pathStart } from '../../../formats/bgp/attribute-set.js';
import { MOST_HOPS } from './events.js';

/** Writes a path's ASes without prepending, sets of several and confederations, and returns where they end. */
export function writeHops(words: Int32Array, set: number, out: Int32Array, start: number): number {
  let size = start;
  for (let at = pathStart(words, set), end = pathEnd(words, set); at < end; at += 1 + segmentCount(words[at])) {
    const type = segmentType(words[at]);
    const count = segmentCount(words[at]);
    if (type !== AS_SEQUENCE && (type !== AS_SET || count > 1)) continue;
    for (let i = at + 1; i <= at + count; i++) {
      if (size > start && out[size - 1] === words[i]) continue;
      if (size === start + MOST_HOPS) out.copyWithin(start, start + 1, size--);
      out[size++] = words[i];
    }
  }
  return size;
}
