import { grown } from '../../base/grow.js';
import { CLASS_NAMES } from '../../base/update-classes.js';
import type { Collector } from '../../engine/collector.js';
import type { Listener } from '../../engine/listener.js';
import type { Results } from '../../engine/results.js';
import { PairMap } from '../../engine/tables/pair-map.js';
import type { Track } from '../../engine/track.js';
import type { UpdateLog } from '../../engine/update-log.js';
import { FAMILY_NAMES } from '../../formats/bgp/family.js';

const PREFIX = 0;
const ORIGIN = 1;
const COUNTS = 2;
const STRIDE = COUNTS + CLASS_NAMES.length;

interface Saved {
  rows: Int32Array;
  lastRow: Int32Array;
  otherRows: object;
}

/** Updates by prefix, origin AS and class, over all of a collector's peers and all of its time. */
export class PrefixCounts implements Listener {
  /** Row 0 stays unused. */
  private rows: Int32Array;
  private used: number;
  /** Where the row that each prefix last used starts; most prefixes have only that one. */
  private lastRow: Int32Array;
  private readonly otherRows: PairMap;

  constructor(
    private readonly collector: Collector,
    private readonly results: Results,
    saved?: Saved,
  ) {
    this.rows = saved?.rows ?? new Int32Array(STRIDE);
    this.used = this.rows.length;
    this.lastRow = saved?.lastRow ?? new Int32Array(0);
    this.otherRows = new PairMap(saved?.otherRows);
  }

  save(): Saved {
    return { rows: this.rows.subarray(0, this.used), lastRow: this.lastRow, otherRows: this.otherRows.save() };
  }

  settled({ log }: Track, from: number, to: number, counted: boolean): void {
    if (!counted) return;
    this.lastRow = grown(this.lastRow, this.collector.prefixes.size);
    this.fetch(log, from, to);
    for (let i = from; i < to; i++) {
      let row = this.lastRow[log.prefix(i)];
      if (row === 0 || this.rows[row + ORIGIN] !== log.origin(i)) row = this.switchRow(log.prefix(i), log.origin(i));
      this.rows[row + COUNTS + log.classOf(i)]++;
    }
  }

  finish(): void {
    const { rows, used, results } = this;
    const { prefixes } = this.collector;
    let row = 0;
    results.addAll(
      'prefix_counts',
      ['collector_id', 'family', 'prefix', 'origin_asn', ...CLASS_NAMES],
      (values, at) => {
        row += STRIDE;
        if (row >= used) return false;
        values[at] = results.collectorId;
        values[at + 1] = FAMILY_NAMES[prefixes.family(rows[row + PREFIX])];
        values[at + 2] = prefixes.text(rows[row + PREFIX]);
        values[at + 3] = rows[row + ORIGIN] >>> 0 || null;
        for (let i = 0; i < CLASS_NAMES.length; i++) values[at + 4 + i] = rows[row + COUNTS + i] >>> 0;
        return true;
      },
    );
  }

  /** Brings the rows into the processor's cache, as LookAhead does for routes. */
  private fetch(log: UpdateLog, from: number, to: number): void {
    const { rows, lastRow } = this;
    let touched = 0;
    for (let i = from; i < to; i++) {
      const row = lastRow[log.prefix(i)];
      touched ^= rows[row] ^ rows[row + STRIDE - 1];
    }
    rows[0] = touched;
  }

  private switchRow(prefix: number, origin: number): number {
    const last = this.lastRow[prefix];
    let row = 0;
    if (last !== 0) {
      this.otherRows.set(prefix, this.rows[last + ORIGIN], last);
      row = this.otherRows.get(prefix, origin);
    }
    if (row === 0) {
      row = this.used;
      this.used += STRIDE;
      this.rows = grown(this.rows, this.used);
      this.rows[row + PREFIX] = prefix;
      this.rows[row + ORIGIN] = origin;
    }
    this.lastRow[prefix] = row;
    return row;
  }
}
