/** Updates by prefix, origin AS and class, over all of a collector's peers and all of its time. */
import { grown } from '../../base/grow.js';
import { CLASS_NAMES } from '../../base/update-classes.js';
import type { Feature, LaneContext, LanePart, NumberedPeer, Reducer, ReducerContext } from '../../engine/feature.js';
import { PairMap } from '../../engine/tables/pair-map.js';
import type { Track } from '../../engine/track.js';
import type { UpdateLog } from '../../engine/update-log.js';
import { FAMILY_NAMES } from '../../formats/bgp/family.js';

const PREFIX = 0;
const ORIGIN = 1;
const COUNTS = 2;
const STRIDE = COUNTS + CLASS_NAMES.length;
const COLUMNS = ['family', 'prefix', 'origin_asn', ...CLASS_NAMES];

export type SavedPrefixCounts = { rows: Int32Array };

/** A row of counts for each prefix and origin. A row is known by where it starts in `words`; row 0 stays unused. */
class CountRows {
  used: number;
  /** The row that each prefix last used; most prefixes have only that one. */
  private lastRow: Int32Array = new Int32Array(0);
  private readonly otherRows = new PairMap();

  constructor(public words: Int32Array = new Int32Array(STRIDE)) {
    for (this.used = STRIDE; this.used < words.length; ) {
      this.reserve(words[this.used + PREFIX] + 1);
      this.rowOf(words[this.used + PREFIX], words[this.used + ORIGIN]);
    }
  }

  /** Makes room for the prefix ids below this one. */
  reserve(prefixes: number): void {
    if (prefixes > this.lastRow.length) this.lastRow = grown(this.lastRow, prefixes);
  }

  /** It may replace `words`. */
  rowOf(prefix: number, origin: number): number {
    const row = this.lastRow[prefix];
    return row !== 0 && this.words[row + ORIGIN] === origin ? row : this.switchRow(prefix, origin);
  }

  /** Brings the rows of a range of a log into the processor's cache, as `lookAhead` does for routes. */
  fetch(log: UpdateLog, from: number, to: number): void {
    const { words, lastRow } = this;
    let touched = 0;
    for (let i = from; i < to; i++) {
      const row = lastRow[log.prefix(i)];
      touched ^= words[row] ^ words[row + STRIDE - 1];
    }
    words[0] = touched;
  }

  private switchRow(prefix: number, origin: number): number {
    const last = this.lastRow[prefix];
    let row = 0;
    if (last !== 0) {
      this.otherRows.set(prefix, this.words[last + ORIGIN], last);
      row = this.otherRows.get(prefix, origin);
    }
    if (row === 0) {
      row = this.used;
      this.used += STRIDE;
      if (this.used > this.words.length) this.words = grown(this.words, this.used);
      this.words[row + PREFIX] = prefix;
      this.words[row + ORIGIN] = origin;
    }
    this.lastRow[prefix] = row;
    return row;
  }
}

class LaneCounts implements LanePart {
  private rows = new CountRows();
  /** The sums are of no one peer, and are sent in the name of the last that added to them. */
  private sender: Track | undefined = undefined;

  constructor(private readonly lane: LaneContext) {}

  settled(track: Track, from: number, to: number, counted: boolean): void {
    if (!counted) return;
    const { rows } = this;
    const { log } = track;
    this.sender = track;
    rows.reserve(this.lane.collector.prefixes.size);
    rows.fetch(log, from, to);
    for (let i = from; i < to; i++) {
      const row = rows.rowOf(log.prefix(i), log.origin(i));
      rows.words[row + COUNTS + log.classOf(i)]++;
    }
  }

  flush(): void {
    const { sender } = this;
    const { words, used } = this.rows;
    if (!sender) return;
    for (let row = STRIDE; row < used; row += STRIDE)
      this.lane.send(sender, words[row + PREFIX], words, row + ORIGIN, row + STRIDE);
    this.rows = new CountRows();
  }
}

class CollectorCounts implements Reducer {
  private readonly rows: CountRows;

  constructor(
    private readonly context: ReducerContext,
    saved: SavedPrefixCounts | undefined,
  ) {
    this.rows = new CountRows(saved?.rows);
  }

  receive(_peer: NumberedPeer, prefix: number, _time: number, sent: Int32Array, from: number): void {
    const { rows } = this;
    rows.reserve(prefix + 1);
    const row = rows.rowOf(prefix, sent[from]);
    for (let i = 0; i < CLASS_NAMES.length; i++) rows.words[row + COUNTS + i] += sent[from + 1 + i];
  }

  save(): SavedPrefixCounts {
    return { rows: this.rows.words.subarray(0, this.rows.used) };
  }

  finish(): void {
    const { words, used } = this.rows;
    const { prefixes } = this.context;
    let row = 0;
    this.context.addRows('prefix_counts', COLUMNS, (values, at) => {
      row += STRIDE;
      if (row >= used) return false;
      values[at] = FAMILY_NAMES[prefixes.family(words[row + PREFIX])];
      values[at + 1] = prefixes.text(words[row + PREFIX]);
      values[at + 2] = words[row + ORIGIN] >>> 0 || null;
      for (let i = 0; i < CLASS_NAMES.length; i++) values[at + 3 + i] = words[row + COUNTS + i] >>> 0;
      return true;
    });
  }
}

export const prefixCounts: Feature = {
  name: 'prefix-counts',
  version: 1,
  inLane: (lane) => new LaneCounts(lane),
  reducer: (context, saved) => new CollectorCounts(context, saved as SavedPrefixCounts | undefined),
};
