import { pathEnd, pathStart } from '../../formats/bgp/attribute-set.js';
import * as type from '../../formats/bgp/attribute-types.js';
import { Attributes } from '../../formats/bgp/attributes.js';
import * as canonical from '../../formats/bgp/canonical-form.js';
import * as parts from '../../formats/bgp/set-parts.js';

const { LARGE_WORDS } = parts;
const NO_ORDER = new Int32Array(0);
const CANONICAL_ORDER = Int32Array.of(0, 0, 0);
/** Communities, large communities and all the rest each fit in an attribute's 65,535 bytes. */
const ROOM = 1 << 18;

/** Turns a set in canonical form back into the attributes that the printers show. Those that they do not are left out. */
export class RestoredAttributes {
  readonly attributes = new Attributes();
  private readonly view = new DataView(new ArrayBuffer(ROOM));
  private at = 0;

  /** `order` is the record's own order of its lists, as formats/bgp/list-order.ts describes it. */
  fill(words: Int32Array, set: number, order: Int32Array = NO_ORDER): Attributes {
    const { attributes } = this;
    const lists = order.length > 0 ? order : CANONICAL_ORDER;
    const communityOrder = 1 + lists[0];
    const largeOrder = communityOrder + 1 + lists[communityOrder];
    const flags = words[set + canonical.FLAGS];
    const nextHopSize = flags >>> 24;
    let next = pathEnd(words, set);
    this.at = 0;
    next = this.copy(words, next, (nextHopSize + 3) >> 2);
    const start = this.at;

    if (flags & canonical.ORIGIN_BITS) {
      this.head(type.ORIGIN, 1);
      this.view.setUint8(this.at++, (flags & canonical.ORIGIN_BITS) - 1);
    }
    if (flags & canonical.HAS_MED) this.add(type.MED, words, set + canonical.MED_VALUE, 1);
    if (flags & canonical.HAS_LOCAL_PREF) next = this.add(type.LOCAL_PREF, words, next, 1);
    if (flags & canonical.IS_ATOMIC) this.head(type.ATOMIC_AGGREGATE, 0);
    if (flags & canonical.HAS_AGGREGATOR) next = this.add(type.AGGREGATOR, words, next, 2);
    if (lists[communityOrder] > 0) this.addInOrder(type.COMMUNITIES, words, next, 1, lists, communityOrder);
    else this.add(type.COMMUNITIES, words, next, parts.communityCount(words, set));
    const large = parts.largeCommunitiesAt(words, set);
    if (lists[largeOrder] > 0) this.addInOrder(type.LARGE_COMMUNITIES, words, large, LARGE_WORDS, lists, largeOrder);
    else if (large > 0) this.add(type.LARGE_COMMUNITIES, words, large, parts.largeCommunityBytes(words, large) >> 2);

    attributes.scan(this.view, start, this.at, 4);
    attributes.nextHopAt = 0;
    attributes.nextHopSize = nextHopSize;
    if (lists[0] > 0) this.usePath(lists, 1, communityOrder);
    else this.usePath(words, pathStart(words, set), pathEnd(words, set));
    return attributes;
  }

  private usePath(words: Int32Array, start: number, end: number): void {
    const { path } = this.attributes;
    for (let at = start; at < end; at++) path.words[at - start] = words[at];
    path.size = end - start;
  }

  private head(code: number, size: number): void {
    this.view.setInt32(this.at, (type.EXTENDED_LENGTH << 24) | (code << 16) | size);
    this.at += 4;
  }

  private copy(words: Int32Array, start: number, count: number): number {
    for (let i = 0; i < count; i++, this.at += 4) this.view.setInt32(this.at, words[start + i]);
    return start + count;
  }

  private add(code: number, words: Int32Array, start: number, count: number): number {
    this.head(code, 4 * count);
    return this.copy(words, start, count);
  }

  /** `lists[list]` is how many items there are, and their places follow it. */
  private addInOrder(
    code: number,
    words: Int32Array,
    start: number,
    width: number,
    lists: Int32Array,
    list: number,
  ): void {
    this.head(code, 4 * width * lists[list]);
    for (let i = 1; i <= lists[list]; i++) this.copy(words, start + width * lists[list + i], width);
  }
}
