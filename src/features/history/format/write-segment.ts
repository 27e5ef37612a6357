/** Sorting a draft's rows by prefix and peer, and writing them as blocks. */
import { BlockWriter } from './block-writer.js';
import { countingSort, distribute, firstNumbers } from './counting-sort.js';
import * as layout from './layout.js';
import { PREFIX_FIELDS, type SegmentDraft } from './segment-draft.js';

const { PREFIX, PEER_AND_KIND, ROW_WORDS, KIND_BITS } = layout;

/** A block ends with the first prefix that takes it this far. */
const ROWS_IN_BLOCK = 1 << 14;
const DIGIT_BITS = 11;

/** A row of the table history_segments. */
export type SegmentFacts = { file: string; start: number; end: number; rows: number; bytes: number };

/** The prefixes in the order of IP version, address, length and family. */
function prefixOrder({ prefixes, prefixCount }: SegmentDraft): Int32Array {
  const keys = new Int32Array(prefixCount);
  let order = firstNumbers(prefixCount);
  const bitsInUse = new Int32Array(PREFIX_FIELDS);
  for (let at = 0; at < prefixCount * PREFIX_FIELDS; at += PREFIX_FIELDS)
    for (let field = 0; field < PREFIX_FIELDS; field++) bitsInUse[field] |= prefixes[at + field];
  const sortBy = (field: number, shift: number, mask: number): void => {
    if (((bitsInUse[field] >>> shift) & mask) === 0) return;
    for (let i = 0; i < prefixCount; i++) keys[i] = (prefixes[i * PREFIX_FIELDS + field] >>> shift) & mask;
    order = countingSort(order, keys, mask + 1);
  };
  sortBy(0, 0, 7);
  sortBy(1, 0, 0xff);
  for (let field = PREFIX_FIELDS - 1; field >= 2; field--)
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) sortBy(field, shift, (1 << DIGIT_BITS) - 1);
  sortBy(0, 0, layout.NO_FAMILY | 1);
  return order;
}

/** The rows' numbers by prefix and peer, and where each block ends among them. */
function sortRows(draft: SegmentDraft): { order: Int32Array; ends: number[] } {
  const { rows, size, prefixCount } = draft;
  const peers = new Int32Array(size);
  const prefixes = new Int32Array(size);
  const places = new Int32Array(prefixCount);
  for (let i = 0; i < size; i++) {
    peers[i] = rows[i * ROW_WORDS + PEER_AND_KIND] >> KIND_BITS;
    prefixes[i] = rows[i * ROW_WORDS + PREFIX];
    places[prefixes[i]]++;
  }
  const ends = placePrefixes(prefixOrder(draft), places);
  return { order: distribute(countingSort(firstNumbers(size), peers, draft.peers.length), prefixes, places), ends };
}

/** Turns each prefix's number of rows into the place of its first, and returns the ends of the blocks. */
function placePrefixes(order: Int32Array, places: Int32Array): number[] {
  const ends: number[] = [];
  for (let i = 0, place = 0, blockStart = 0; i < order.length; i++) {
    const count = places[order[i]];
    places[order[i]] = place;
    place += count;
    if (place - blockStart < ROWS_IN_BLOCK && (i + 1 < order.length || place === blockStart)) continue;
    ends.push(place);
    blockStart = place;
  }
  return ends;
}

/** Writes a draft that has rows, and clears it. */
export function writeSegment(draft: SegmentDraft, folder: string): SegmentFacts {
  const { size, peers } = draft;
  const { order, ends } = sortRows(draft);
  const writer = new BlockWriter(draft);
  const blocks = ends.map((end, i) => writer.write(order.subarray(ends[i - 1] ?? 0, end)));
  const { file, bytes } = writer.pages.save(folder, { peers, blocks, dictionaries: writer.writeDictionaries() });
  draft.clear();
  const start = Math.min(...blocks.map((block) => block.start));
  return { file, start, end: Math.max(...blocks.map((block) => block.end)), rows: size, bytes };
}
