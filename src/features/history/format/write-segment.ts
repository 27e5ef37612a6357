/** Sorting a draft's rows by prefix and peer, and writing them as blocks of columns. */
import { grown } from '../../../base/grow.js';
import { originOf } from '../../../formats/bgp/as-path.js';
import { addressSize } from '../../../formats/bgp/family.js';
import { countingSort, firstNumbers } from './counting-sort.js';
import type { Dictionary } from './dictionary.js';
import * as layout from './layout.js';
import { PageWriter } from './pages.js';
import { PREFIX_FIELDS, type SegmentDraft } from './segment-draft.js';
import { zigzag } from './varints.js';

const { TIME, PREFIX, PEER_AND_KIND, PATH, REST, DETAIL, MICROSECONDS, VALUE, ROW_WORDS, KIND_BITS, KIND_MASK } =
  layout;

/** A block ends with the first prefix that takes it this far. */
const ROWS_IN_BLOCK = 1 << 15;
const DIGIT_BITS = 11;

/** A row of the table history_segments. */
export type SegmentFacts = { file: string; start: number; end: number; rows: number; bytes: number };

/** Numbers a dictionary's entries in the order of their first use, so that a block's own lie in few pages. */
class Numbering {
  count = 0;
  private entries: Int32Array = new Int32Array(0);

  constructor(private readonly dictionary: Dictionary) {}

  /** Replaces the entries in one field of the rows by their numbers. */
  apply(rows: Int32Array, size: number, field: number): void {
    const { dictionary } = this;
    for (let at = field; at < size * ROW_WORDS; at += ROW_WORDS) {
      const entry = rows[at];
      if (entry === 0) continue;
      if (dictionary.note(entry) === 0) {
        this.entries = grown(this.entries, this.count + 1);
        this.entries[this.count++] = entry;
        dictionary.setNote(entry, this.count);
      }
      rows[at] = dictionary.note(entry);
    }
  }

  write(pages: PageWriter): number[] {
    const { dictionary, entries, count } = this;
    const { words } = dictionary;
    const places: number[] = [];
    let out: Int32Array = new Int32Array(0);
    for (let first = 0; first < count; first += layout.ENTRIES_IN_PAGE) {
      let size = 0;
      for (const entry of entries.subarray(first, Math.min(count, first + layout.ENTRIES_IN_PAGE))) {
        const length = dictionary.length(entry);
        out = grown(out, size + 1 + length);
        out[size++] = length;
        for (let i = 0; i < length; i++) out[size++] = words[entry + i];
      }
      places.push(pages.add(out, size));
    }
    return places;
  }
}

/** Each prefix's place in the order of IP version, address, length and family. */
function prefixRanks({ prefixes, prefixCount }: SegmentDraft): Int32Array {
  const keys = new Int32Array(prefixCount);
  let order = firstNumbers(prefixCount);
  const sortBy = (field: number, shift: number, mask: number): void => {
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

class BlockWriter {
  readonly pages = new PageWriter();
  readonly numberings: Record<layout.DictionaryName, Numbering>;
  /** The block in hand. */
  private rows: Int32Array = new Int32Array(0);
  private size = 0;
  private out: Int32Array = new Int32Array(0);

  constructor(private readonly draft: SegmentDraft) {
    const { path, rest, detail } = draft.dictionaries;
    this.numberings = { path: new Numbering(path), rest: new Numbering(rest), detail: new Numbering(detail) };
  }

  write(members: Int32Array): layout.BlockIndex {
    const { start, end } = this.gather(members);
    const { path, rest, detail } = this.numberings;
    const used = { path: path.count, rest: rest.count, detail: detail.count };
    const pages = {
      prefixes: this.writePrefixes(),
      origins: this.writeOrigins(),
      peer: this.writePeers(),
      kind: this.writePlain(PEER_AND_KIND, KIND_MASK),
      time: this.writeTimes(start),
      path: this.writeReferences(path, PATH),
      rest: this.writeReferences(rest, REST),
      detail: this.writeReferences(detail, DETAIL),
      microseconds: this.writePlain(MICROSECONDS, -1),
      value: this.writePlain(VALUE, -1),
    };
    return { first: this.prefixOf(0), last: this.prefixOf(this.size - 1), start, end, rows: this.size, used, pages };
  }

  private gather(members: Int32Array): { start: number; end: number } {
    const size = members.length;
    this.size = size;
    this.rows = grown(this.rows, size * ROW_WORDS);
    this.out = grown(this.out, size * (PREFIX_FIELDS + 1));
    const { rows } = this;
    const all = this.draft.rows;
    for (let i = 0, to = 0; i < size; i++)
      for (let from = members[i] * ROW_WORDS, word = 0; word < ROW_WORDS; word++) rows[to++] = all[from + word];
    let [start, end] = [Number.POSITIVE_INFINITY, 0];
    for (let i = 0; i < size; i++) {
      start = Math.min(start, rows[i * ROW_WORDS + TIME] >>> 0);
      end = Math.max(end, rows[i * ROW_WORDS + TIME] >>> 0);
    }
    return { start, end };
  }

  private prefixOf(row: number): layout.PrefixFields {
    const at = this.rows[row * ROW_WORDS + PREFIX] * PREFIX_FIELDS;
    return Array.from(
      this.draft.prefixes.subarray(at, at + PREFIX_FIELDS),
      (word) => word >>> 0,
    ) as layout.PrefixFields;
  }

  private writePrefixes(): number {
    const { rows, size, out } = this;
    const { prefixes } = this.draft;
    let count = 0;
    let firstWord = 0;
    for (let row = 0; row < size; ) {
      const first = row;
      const prefix = rows[row * ROW_WORDS + PREFIX];
      while (row < size && rows[row * ROW_WORDS + PREFIX] === prefix) row++;
      const at = prefix * PREFIX_FIELDS;
      out[count++] = (prefixes[at] << 8) | prefixes[at + 1];
      out[count++] = prefixes[at + 2] - firstWord;
      firstWord = prefixes[at + 2];
      if (addressSize(prefixes[at]) > 4) for (let i = 3; i < PREFIX_FIELDS; i++) out[count++] = prefixes[at + i];
      out[count++] = row - first;
    }
    return this.pages.add(out, count);
  }

  /** For each prefix its origins and a zero. An origin may be repeated if the prefix has many. */
  private writeOrigins(): number {
    const { rows, size, out } = this;
    const paths = this.draft.dictionaries.path;
    const RECALLED = 8;
    let count = 0;
    for (let row = 0; row < size; out[count++] = 0) {
      const first = count;
      const prefix = rows[row * ROW_WORDS + PREFIX];
      for (let last = 0; row < size && rows[row * ROW_WORDS + PREFIX] === prefix; row++) {
        const path = rows[row * ROW_WORDS + PATH];
        if (path === 0 || path === last) continue;
        last = path;
        const origin = originOf(paths.words, path, path + paths.length(path));
        let at = Math.max(first, count - RECALLED);
        while (at < count && out[at] !== origin) at++;
        if (at === count && origin !== 0) out[count++] = origin;
      }
    }
    return this.pages.add(out, count);
  }

  /** Within a prefix, the step from the peer before. */
  private writePeers(): number | undefined {
    const { rows, size, out } = this;
    for (let i = 0, at = 0, prefix = -1, last = 0; i < size; i++, at += ROW_WORDS) {
      const peer = rows[at + PEER_AND_KIND] >> KIND_BITS;
      out[i] = rows[at + PREFIX] === prefix ? peer - last : peer;
      prefix = rows[at + PREFIX];
      last = peer;
    }
    return this.writeColumn();
  }

  /** The step from the row before if that has the same prefix and peer, else from the first row that had. */
  private writeTimes(start: number): number | undefined {
    const { rows, size, out } = this;
    for (let i = 0, at = 0, prefix = -1, peer = -1, last = 0, runStart = start | 0; i < size; i++, at += ROW_WORDS) {
      const time = rows[at + TIME];
      if (rows[at + PREFIX] !== prefix || rows[at + PEER_AND_KIND] >> KIND_BITS !== peer) {
        prefix = rows[at + PREFIX];
        peer = rows[at + PEER_AND_KIND] >> KIND_BITS;
        last = runStart;
        runStart = time;
      }
      out[i] = zigzag(time - last);
      last = time;
    }
    return this.writeColumn();
  }

  /** 0 for the peer's last number, 1 for the next unused number, else one more than the step from the peer's last. */
  private writeReferences(numbering: Numbering, field: number): number | undefined {
    const { rows, size, out } = this;
    let used = numbering.count;
    numbering.apply(rows, size, field);
    const lastOfPeer = new Int32Array(this.draft.peers.length);
    for (let i = 0, at = 0; i < size; i++, at += ROW_WORDS) {
      const number = rows[at + field];
      const peer = rows[at + PEER_AND_KIND] >> KIND_BITS;
      const step = number - lastOfPeer[peer];
      lastOfPeer[peer] = number;
      if (number > used) {
        used = number;
        out[i] = 1;
      } else out[i] = step === 0 ? 0 : zigzag(step) + 1;
    }
    return this.writeColumn();
  }

  private writePlain(field: number, mask: number): number | undefined {
    const { rows, size, out } = this;
    for (let i = 0; i < size; i++) out[i] = rows[i * ROW_WORDS + field] & mask;
    return this.writeColumn();
  }

  private writeColumn(): number | undefined {
    const { size, out } = this;
    for (let i = 0; i < size; i++) if (out[i] !== 0) return this.pages.add(out, size);
    return undefined;
  }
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
  const { pages, numberings } = writer;
  const { path, rest, detail } = numberings;
  const dictionaries = { path: path.write(pages), rest: rest.write(pages), detail: detail.write(pages) };
  const { file, bytes } = pages.save(folder, { peers, blocks, dictionaries });
  draft.clear();
  const start = Math.min(...blocks.map((block) => block.start));
  return { file, start, end: Math.max(...blocks.map((block) => block.end)), rows: size, bytes };
}
