/** Sorting a draft's rows by prefix and peer, and writing them as blocks. */
import { BlockWriter } from './block-writer.js';
import { countingSort, firstNumbers } from './counting-sort.js';
import * as layout from './layout.js';
import { PREFIX_FIELDS, type SegmentDraft } from './segment-draft.js';

const { PREFIX, PEER_AND_KIND, ROW_WORDS, KIND_BITS } = layout;

/** A block ends with the first prefix that takes it this far. */
const ROWS_IN_BLOCK = 1 << 14;
const DIGIT_BITS = 11;

/** A row of the table history_segments. */
export type SegmentFacts = { file: string; start: number; end: number; rows: number; bytes: number };

/** Each prefix's place in the order of IP version, address, length and family. */
function prefixRanks({ prefixes, prefixCount }: SegmentDraft): Int32Array {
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
  for (let rank = 0; rank < prefixCount; rank++) keys[order[rank]] = rank;
  return keys;
}

/** The rows' numbers by prefix and peer, and for each row its prefix's rank. */
function sortRows(draft: SegmentDraft): { order: Int32Array; ranks: Int32Array } {
  const { rows, size } = draft;
  const byPrefix = prefixRanks(draft);
  const peers = new Int32Array(size);
  const ranks = new Int32Array(size);
  for (let i = 0; i < size; i++) {
    peers[i] = rows[i * ROW_WORDS + PEER_AND_KIND] >> KIND_BITS;
    ranks[i] = byPrefix[rows[i * ROW_WORDS + PREFIX]];
  }
  return {
    order: countingSort(countingSort(firstNumbers(size), peers, draft.peers.length), ranks, byPrefix.length),
    ranks,
  };
}

/** Writes a draft that has rows, and clears it. */
export function writeSegment(draft: SegmentDraft, folder: string): SegmentFacts {
  const { size, peers } = draft;
  const { order, ranks } = sortRows(draft);
  const writer = new BlockWriter(draft);
  const blocks: layout.BlockIndex[] = [];
  for (let from = 0, to = 0; from < size; from = to) {
    to = Math.min(size, from + ROWS_IN_BLOCK);
    while (to < size && ranks[order[to]] === ranks[order[to - 1]]) to++;
    blocks.push(writer.write(order.subarray(from, to)));
  }
  const { file, bytes } = writer.pages.save(folder, { peers, blocks, dictionaries: writer.writeDictionaries() });
  draft.clear();
  const start = Math.min(...blocks.map((block) => block.start));
  return { file, start, end: Math.max(...blocks.map((block) => block.end)), rows: size, bytes };
}
