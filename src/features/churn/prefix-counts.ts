/** Updates by prefix, origin AS and class, over all of a collector's peers and all of its time. */
import { grown } from '../../base/grow.js';
import { CLASS_NAMES } from '../../base/update-classes.js';
import type { Feature, LaneContext, LanePart, NumberedPeer, Reducer, ReducerContext } from '../../engine/feature.js';
import { PairMap } from '../../engine/tables/pair-map.js';
import type { Track } from '../../engine/track.js';
import type { UpdateLog } from '../../engine/update-log.js';
import { FAMILY_NAMES } from '../../formats/bgp/family.js';
import type { Revision } from '../../store/running-totals.js';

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

/** The table has what is settled and what a rehearsal adds. Only the rows in which that sum has changed are written. */
class CollectorCounts implements Reducer {
  private readonly rows: CountRows;
  /** The counts that the table has, laid out as the rows are. */
  private stored: Int32Array = new Int32Array(0);

  constructor(
    private readonly context: ReducerContext,
    saved: SavedPrefixCounts | undefined,
  ) {
    this.rows = new CountRows(saved?.rows);
  }

  receive(_peer: NumberedPeer, prefix: number, _time: number, sent: Int32Array, from: number): void {
    const row = this.rowOf(prefix, sent[from]);
    addCounts(sent, from, this.rows.words, row);
  }

  save(): SavedPrefixCounts {
    return { rows: this.rows.words.subarray(0, this.rows.used) };
  }

  finish(): void {
    this.standIn().finish();
  }

  /** A row that it adds may stay, since its updates will be settled under the same prefix and origin. */
  standIn(): Pick<CollectorCounts, 'receive' | 'finish'> {
    let unsettled: Int32Array = new Int32Array(this.rows.words.length);
    return {
      receive: (_peer, prefix, _time, sent, from) => {
        const row = this.rowOf(prefix, sent[from]);
        unsettled = grown(unsettled, row + STRIDE);
        addCounts(sent, from, unsettled, row);
      },
      finish: () => this.revise(unsettled),
    };
  }

  private rowOf(prefix: number, origin: number): number {
    this.rows.reserve(prefix + 1);
    return this.rows.rowOf(prefix, origin);
  }

  private revise(unsettled: Int32Array): void {
    const { words, used } = this.rows;
    const { prefixes } = this.context;
    const stored = grown(this.stored, used);
    this.stored = stored;
    const changed = new Int32Array(used / STRIDE);
    let changes = 0;
    for (let row = STRIDE; row < used; row += STRIDE) {
      let differences = 0;
      for (let at = row + COUNTS; at < row + STRIDE; at++) {
        const total = (words[at] + unsettled[at]) | 0;
        differences |= total ^ stored[at];
        stored[at] = total;
      }
      if (differences !== 0) changed[changes++] = row / STRIDE;
    }
    const fill: Revision['fill'] = (number, values, at) => {
      const row = number * STRIDE;
      values[at] = FAMILY_NAMES[prefixes.family(words[row + PREFIX])];
      values[at + 1] = prefixes.text(words[row + PREFIX]);
      values[at + 2] = words[row + ORIGIN] >>> 0 || null;
      for (let i = 0; i < CLASS_NAMES.length; i++) values[at + 3 + i] = stored[row + COUNTS + i] >>> 0;
    };
    this.context.revise({ table: 'prefix_counts', columns: COLUMNS, rows: changed.subarray(0, changes), fill });
  }
}

/** What a lane sends is an origin, and then the counts. */
function addCounts(sent: Int32Array, from: number, words: Int32Array, row: number): void {
  for (let i = 0; i < CLASS_NAMES.length; i++) words[row + COUNTS + i] += sent[from + 1 + i];
}

export const prefixCounts: Feature = {
  name: 'prefix-counts',
  version: 1,
  inLane: (lane) => new LaneCounts(lane),
  reducer: (context, saved) => new CollectorCounts(context, saved as SavedPrefixCounts | undefined),
};
