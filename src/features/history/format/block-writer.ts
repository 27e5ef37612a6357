import { grown } from '../../../base/grow.js';
import { originOf } from '../../../formats/bgp/as-path.js';
import { addressSize } from '../../../formats/bgp/family.js';
import * as layout from './layout.js';
import { Numbering } from './numbering.js';
import { PageWriter } from './pages.js';
import { PREFIX_FIELDS, type SegmentDraft } from './segment-draft.js';
import { zigzag } from './varints.js';

const { TIME, PREFIX, PEER_AND_KIND, PATH, REST, DETAIL, MICROSECONDS, VALUE, ROW_WORDS, KIND_BITS, KIND_MASK } =
  layout;
/** A prefix's origin is looked for among this many of those that it has had, and else is written again. */
const ORIGINS_RECALLED = 8;
/** Few enough rows to stay in the processor's nearest cache. */
const GATHERED_AT_ONCE = 128;

type Columns = Record<layout.ColumnName | 'prefix', Int32Array>;

const columnsFor = (rows: number): Columns =>
  Object.fromEntries([...layout.COLUMNS, 'prefix'].map((name) => [name, new Int32Array(rows)])) as Columns;

/** Writes some rows of a draft as pages of columns. Each column is turned into its codes where it lies. */
export class BlockWriter {
  readonly pages = new PageWriter();
  private readonly numberings: Record<layout.DictionaryName, Numbering>;
  /** By entry of the dictionary of paths. */
  private readonly origins: Int32Array;
  private readonly lastOfPeer: Int32Array;
  private columns = columnsFor(0);
  private size = 0;
  private out: Int32Array = new Int32Array(0);

  constructor(private readonly draft: SegmentDraft) {
    const { path, rest, detail } = draft.dictionaries;
    this.numberings = { path: new Numbering(path), rest: new Numbering(rest), detail: new Numbering(detail) };
    this.lastOfPeer = new Int32Array(draft.peers.length);
    this.origins = new Int32Array(path.count + 1);
    for (let entry = 1; entry <= path.count; entry++)
      this.origins[entry] = originOf(path.words, path.start(entry), path.end(entry), 0);
  }

  /** `members` are the rows' numbers, by prefix and peer. */
  write(members: Int32Array): layout.BlockIndex {
    const rows = members.length;
    this.size = rows;
    this.out = grown(this.out, rows * (PREFIX_FIELDS + 1));
    if (rows > this.columns.time.length) this.columns = columnsFor(2 * rows);
    for (let from = 0; from < rows; from += GATHERED_AT_ONCE)
      this.gather(members, from, Math.min(rows, from + GATHERED_AT_ONCE));
    const { columns, numberings } = this;
    const { start, end } = this.timeRange();
    const used = { path: numberings.path.count, rest: numberings.rest.count, detail: numberings.detail.count };
    const pages: layout.BlockIndex['pages'] = { prefixes: this.writePrefixes(), origins: this.writeOrigins() };
    for (const name of layout.DICTIONARIES) numberings[name].encode(columns[name], columns.peer, rows, this.lastOfPeer);
    this.encodeKeys(start);
    for (const name of layout.COLUMNS) pages[name] = this.writeColumn(columns[name]);
    return { first: this.prefixOf(0), last: this.prefixOf(rows - 1), start, end, rows, used, pages };
  }

  writeDictionaries(): layout.SegmentIndex['dictionaries'] {
    const { path, rest, detail } = this.numberings;
    return { path: path.write(this.pages), rest: rest.write(this.pages), detail: detail.write(this.pages) };
  }

  private gather(members: Int32Array, from: number, to: number): void {
    const { rows } = this.draft;
    const { time, prefix, peer, kind, path, rest, detail, microseconds, value } = this.columns;
    // Each row is a wait for main memory. In a short loop many of those overlap, and the next loop finds the rows cached.
    for (let i = from; i < to; i++) time[i] = rows[members[i] * ROW_WORDS + TIME];
    for (let i = from; i < to; i++) {
      const at = members[i] * ROW_WORDS;
      prefix[i] = rows[at + PREFIX];
      peer[i] = rows[at + PEER_AND_KIND] >> KIND_BITS;
      kind[i] = rows[at + PEER_AND_KIND] & KIND_MASK;
      path[i] = rows[at + PATH];
      rest[i] = rows[at + REST];
      detail[i] = rows[at + DETAIL];
      microseconds[i] = rows[at + MICROSECONDS];
      value[i] = rows[at + VALUE];
    }
  }

  private timeRange(): { start: number; end: number } {
    const { size } = this;
    const { time } = this.columns;
    const first = time[0];
    let earliest = 0;
    let latest = 0;
    for (let i = 1; i < size; i++) {
      const step = (time[i] >>> 0) - (first >>> 0);
      if (step < earliest) earliest = step;
      if (step > latest) latest = step;
    }
    return { start: (first >>> 0) + earliest, end: (first >>> 0) + latest };
  }

  private prefixOf(row: number): layout.PrefixFields {
    const at = this.columns.prefix[row] * PREFIX_FIELDS;
    return Array.from(
      this.draft.prefixes.subarray(at, at + PREFIX_FIELDS),
      (word) => word >>> 0,
    ) as layout.PrefixFields;
  }

  private writePrefixes(): number {
    const { size, out } = this;
    const { prefix } = this.columns;
    const { prefixes } = this.draft;
    let count = 0;
    for (let row = 0, firstWord = 0; row < size; ) {
      const first = row;
      while (row < size && prefix[row] === prefix[first]) row++;
      const at = prefix[first] * PREFIX_FIELDS;
      out[count++] = (prefixes[at] << 8) | prefixes[at + 1];
      out[count++] = prefixes[at + 2] - firstWord;
      firstWord = prefixes[at + 2];
      if (addressSize(prefixes[at]) > 4) for (let i = 3; i < PREFIX_FIELDS; i++) out[count++] = prefixes[at + i];
      out[count++] = row - first;
    }
    return this.pages.add(out, count);
  }

  /** For a path that names no origin itself. */
  private originOfPeer(entry: number, peer: number): number {
    const { dictionaries, peers } = this.draft;
    const { path } = dictionaries;
    return entry === 0 ? 0 : originOf(path.words, path.start(entry), path.end(entry), peers[peer].asn);
  }

  /** For each prefix its origins and a zero. */
  private writeOrigins(): number {
    const { size, out, origins } = this;
    const { prefix, path, peer } = this.columns;
    let count = 0;
    for (let row = 0; row < size; out[count++] = 0) {
      const first = count;
      for (let own = prefix[row], last = 0; row < size && prefix[row] === own; row++) {
        const origin = origins[path[row]] || this.originOfPeer(path[row], peer[row]);
        if (origin === last || origin === 0) continue;
        last = origin;
        let at = Math.max(first, count - ORIGINS_RECALLED);
        while (at < count && out[at] !== origin) at++;
        if (at === count) out[count++] = origin;
      }
    }
    return this.pages.add(out, count);
  }

  /**
   * A run is the rows of one prefix and peer. A peer becomes the step from the one before it for the prefix. A time
   * becomes the step from the row before it in its run, or for a run's first, from the first of the run before.
   */
  private encodeKeys(start: number): void {
    const { size } = this;
    const { prefix, peer, time } = this.columns;
    for (let i = 0, lastPeer = 0, lastTime = 0, runStart = start | 0; i < size; i++) {
      const startsPrefix = i === 0 || prefix[i] !== prefix[i - 1];
      const step = startsPrefix ? peer[i] : peer[i] - lastPeer;
      const now = time[i];
      if (startsPrefix || step !== 0) {
        lastTime = runStart;
        runStart = now;
      }
      lastPeer = peer[i];
      peer[i] = step;
      time[i] = zigzag((now - lastTime) | 0);
      lastTime = now;
    }
  }

  private writeColumn(column: Int32Array): number | undefined {
    const { size } = this;
    for (let i = 0; i < size; i++) if (column[i] !== 0) return this.pages.add(column, size);
    return undefined;
  }
}
