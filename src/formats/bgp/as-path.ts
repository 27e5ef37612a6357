export const AS_SET = 1;
export const AS_SEQUENCE = 2;
export const AS_CONFED_SEQUENCE = 3;
export const AS_CONFED_SET = 4;

export interface PathSegment {
  type: number;
  asns: number[];
}

// In words, a path is its segments, each a head (type and count) and then its AS numbers.
const head = (type: number, count: number): number => (type << 16) | count;
export const segmentType = (word: number): number => word >> 16;
export const segmentCount = (word: number): number => word & 0xffff;
export const isSet = (type: number): boolean => type === AS_SET || type === AS_CONFED_SET;

/** A reusable AS path. Neighbouring sequences are joined, since where a router splits them means nothing. */
export class AsPath {
  readonly words = new Int32Array(1 << 16);
  size = 0;
  private lastHead = -1;

  clear(): void {
    this.size = 0;
    this.lastHead = -1;
  }

  /** False if the bytes are no path of AS numbers of this width. */
  parse(view: DataView, start: number, end: number, width: number): boolean {
    const { words } = this;
    this.clear();
    for (let at = start; at < end; ) {
      if (at + 2 > end) return false;
      const type = view.getUint8(at);
      const count = view.getUint8(at + 1);
      at += 2;
      const stop = at + count * width;
      if (type < AS_SET || type > AS_CONFED_SET || stop > end) return false;
      let out = this.open(type, count);
      if (width === 4) for (; at < stop; at += 4) words[out++] = view.getInt32(at);
      else for (; at < stop; at += 2) words[out++] = view.getUint16(at);
    }
    return true;
  }

  /** Replaces the tail with the AS4_PATH, unless that is the longer of the two (RFC 6793 §4.2.3). */
  merge(as4: AsPath): void {
    const tail = pathSegments(as4.words, 0, as4.size).filter(({ type }) => type <= AS_SEQUENCE);
    const own = pathSegments(this.words, 0, this.size);
    let keep = hops(own) - hops(tail);
    if (keep < 0) return;
    this.clear();
    for (const { type, asns } of own) {
      if (keep === 0 && type <= AS_SEQUENCE) break;
      const kept = type === AS_SEQUENCE ? asns.slice(0, keep) : asns;
      this.words.set(kept, this.open(type, kept.length));
      keep -= hops([{ type, asns: kept }]);
      if (kept.length < asns.length) break;
    }
    for (const { type, asns } of tail) this.words.set(asns, this.open(type, asns.length));
  }

  fillIfEmpty(asn: number): void {
    if (this.size > 0) return;
    this.clear();
    this.words[this.open(AS_SEQUENCE, 1)] = asn;
  }

  /** Makes room for a segment's AS numbers and says where they go. */
  private open(type: number, count: number): number {
    if (count === 0) return this.size;
    if (this.lastHead >= 0 && !isSet(type) && segmentType(this.words[this.lastHead]) === type) {
      this.words[this.lastHead] += count;
    } else {
      this.lastHead = this.size;
      this.words[this.size++] = head(type, count);
    }
    this.size += count;
    return this.size - count;
  }
}

/** The length that route selection uses (RFC 4271 §9.1.2.2, RFC 5065 §5.3). */
function hops(segments: PathSegment[]): number {
  return segments.reduce(
    (sum, { type, asns }) => sum + (type === AS_SEQUENCE ? asns.length : type === AS_SET ? 1 : 0),
    0,
  );
}

export function pathSegments(words: Int32Array, start: number, end: number): PathSegment[] {
  const segments: PathSegment[] = [];
  for (let at = start; at < end; ) {
    const type = segmentType(words[at]);
    const stop = at + 1 + segmentCount(words[at]);
    const asns: number[] = [];
    for (at++; at < stop; at++) asns.push(words[at] >>> 0);
    segments.push({ type, asns });
  }
  return segments;
}

/** What opens, separates and closes each type of segment in text, as routers and bgpdump write it. */
const SEGMENT_MARKS: Record<number, [string, string, string]> = {
  [AS_SET]: ['{', ',', '}'],
  [AS_SEQUENCE]: ['', ' ', ''],
  [AS_CONFED_SEQUENCE]: ['(', ' ', ')'],
  [AS_CONFED_SET]: ['[', ',', ']'],
};

export function formatPath(segments: PathSegment[]): string {
  return segments
    .map(({ type, asns }) => {
      const [open, separator, close] = SEGMENT_MARKS[type];
      return open + asns.join(separator) + close;
    })
    .join(' ');
}

/** The origin that RPKI judges (RFC 6811 §2): none after an AS_SET, and the peer's AS if the path has not left that AS. */
export function rpkiOriginOf(words: Int32Array, start: number, end: number, peerAsn: number): number | null {
  let type: number | undefined;
  for (let at = start; at < end; at += 1 + segmentCount(words[at])) type = segmentType(words[at]);
  if (type === AS_SET) return null;
  return type === AS_SEQUENCE ? words[end - 1] >>> 0 : peerAsn;
}

/**
 * The AS that a path is credited to, as a signed word; 0 for none. A final set of several names no one
 * origin, so the route goes to the AS before the set, which made the aggregate. An empty path is of a
 * route that has not left the peer's own AS (RFC 6811 §2).
 */
export function originOf(words: Int32Array, start: number, end: number, peerAsn: number): number {
  if (start === end) return peerAsn | 0;
  let origin = 0;
  for (let at = start; at < end; at += 1 + segmentCount(words[at])) {
    const type = segmentType(words[at]);
    const count = segmentCount(words[at]);
    if (type === AS_SEQUENCE || (type === AS_SET && count === 1)) origin = words[at + count];
  }
  return origin;
}
