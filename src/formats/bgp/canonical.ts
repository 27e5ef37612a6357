import { isSet, originOf, segmentCount, segmentType } from './as-path.js';
import {
  AGGREGATOR,
  ATOMIC_AGGREGATE,
  COMMUNITIES,
  EXTENDED_COMMUNITIES,
  LARGE_COMMUNITIES,
  LOCAL_PREF,
  MED,
  ORIGIN,
} from './attribute-types.js';
import type { Attributes } from './attributes.js';
import { leadingBits } from './bytes.js';
import {
  COUNTS,
  FLAGS,
  GRACEFUL_SHUTDOWN,
  HAS_AGGREGATOR,
  HAS_LOCAL_PREF,
  HAS_MED,
  HEAD_WORDS,
  IS_ATOMIC,
  LLGR_STALE,
  MARKS_SHIFT,
  MED_VALUE,
  NEXT_HOP_SHIFT,
  NO_LLGR,
  ORIGIN_AS,
  SIZE,
} from './canonical-form.js';

/** Sorting by insertion would be slow for a list of more words than this. */
const LONG_LIST = 256;

/** Writes the canonical form at an offset, and returns its end. */
export function canonicalize(attributes: Attributes, out: Int32Array, set = 0, peerAsn = 0): number {
  const { view, at, size } = attributes;
  let end = writePath(attributes, out, set + HEAD_WORDS);
  const pathWords = end - set - HEAD_WORDS;
  out[set + ORIGIN_AS] = originOf(out, set + HEAD_WORDS, end, peerAsn);
  end = writeBytes(view, attributes.nextHopAt, attributes.nextHopSize, out, end);

  let flags = attributes.nextHopSize << NEXT_HOP_SHIFT;
  if (attributes.has(ORIGIN)) flags |= view.getUint8(at[ORIGIN]) + 1;
  if (attributes.has(ATOMIC_AGGREGATE)) flags |= IS_ATOMIC;
  out[set + MED_VALUE] = 0;
  if (attributes.has(MED)) {
    flags |= HAS_MED;
    out[set + MED_VALUE] = view.getInt32(at[MED]);
  }
  if (attributes.has(LOCAL_PREF)) {
    flags |= HAS_LOCAL_PREF;
    out[end++] = view.getInt32(at[LOCAL_PREF]);
  }
  if (attributes.has(AGGREGATOR)) {
    flags |= HAS_AGGREGATOR;
    out[end++] = attributes.aggregatorAsn;
    out[end++] = view.getInt32(attributes.aggregatorAddressAt);
  }

  const communitiesAt = end;
  if (attributes.has(COMMUNITIES)) {
    end = sortWords(out, end, writeBytes(view, at[COMMUNITIES], size[COMMUNITIES], out, end));
    for (let i = end - 1; i >= communitiesAt && out[i] >> 16 === -1; i--) flags |= markOf(out[i]) << MARKS_SHIFT;
  }
  out[set + COUNTS] = pathWords | ((end - communitiesAt) << 16);
  out[set + FLAGS] = flags;

  for (let i = 0; i < attributes.otherCount; i++) end = writeOther(attributes, attributes.others[i], out, end);
  out[set + SIZE] = end - set;
  return end;
}

/** RFC 8326 §2 and RFC 9494 §3.2, §3.3. */
function markOf(community: number): number {
  const value = community & 0xffff;
  return value === 0 ? GRACEFUL_SHUTDOWN : value === 6 ? LLGR_STALE : value === 7 ? NO_LLGR : 0;
}

function writePath(attributes: Attributes, out: Int32Array, start: number): number {
  const { words, size } = attributes.path;
  let end = start;
  for (let at = 0; at < size; ) {
    const head = words[at];
    const headAt = end;
    for (const stop = at + 1 + segmentCount(head); at < stop; at++) out[end++] = words[at];
    if (isSet(segmentType(head))) {
      const distinctEnd = sortWords(out, headAt + 1, end);
      out[headAt] -= end - distinctEnd;
      end = distinctEnd;
    }
  }
  return end;
}

function writeBytes(view: DataView, start: number, size: number, out: Int32Array, outAt: number): number {
  let end = outAt;
  let at = start;
  for (const stop = start + (size & ~3); at < stop; at += 4) out[end++] = view.getInt32(at);
  if (size & 3) out[end++] = leadingBits(view, at, (size & 3) * 8);
  return end;
}

function writeOther(attributes: Attributes, type: number, out: Int32Array, headAt: number): number {
  const size = attributes.size[type];
  const start = headAt + 1;
  const end = writeBytes(attributes.view, attributes.at[type], size, out, start);
  const width = type === EXTENDED_COMMUNITIES ? 2 : type === LARGE_COMMUNITIES ? 3 : 0;
  if (width === 0 || size % (width * 4) !== 0) {
    out[headAt] = (type << 16) | size;
    return end;
  }
  if (size === 0) return headAt;
  const distinctEnd = sortTuples(out, start, end, width);
  out[headAt] = (type << 16) | ((distinctEnd - start) * 4);
  return distinctEnd;
}

/** Sorts words as unsigned and drops repeats; returns the new end. Routers mostly send them sorted. */
function sortWords(words: Int32Array, start: number, end: number): number {
  if (end - start > LONG_LIST) new Uint32Array(words.buffer, words.byteOffset + start * 4, end - start).sort();
  let sorted = start;
  for (let i = start; i < end; i++) {
    const value = words[i];
    let to = sorted;
    while (to > start && words[to - 1] >>> 0 > value >>> 0) to--;
    if (to > start && words[to - 1] === value) continue;
    for (let k = sorted++; k > to; k--) words[k] = words[k - 1];
    words[to] = value;
  }
  return sorted;
}

/** As sortWords, for items of two or three words. */
function sortTuples(words: Int32Array, start: number, end: number, width: number): number {
  let sorted = start + width;
  for (let i = sorted; i < end; i += width) {
    let to = sorted;
    let order = 1;
    for (; to > start; to -= width) {
      order = compareTuples(words, to - width, i, width);
      if (order <= 0) break;
    }
    if (order === 0) continue;
    const first = words[i];
    const second = words[i + 1];
    const last = words[i + width - 1];
    for (let k = sorted - 1; k >= to; k--) words[k + width] = words[k];
    words[to] = first;
    words[to + 1] = second;
    words[to + width - 1] = last;
    sorted += width;
  }
  return sorted;
}

function compareTuples(words: Int32Array, a: number, b: number, width: number): number {
  for (let i = 0; i < width; i++) {
    if (words[a + i] !== words[b + i]) return words[a + i] >>> 0 > words[b + i] >>> 0 ? 1 : -1;
  }
  return 0;
}
