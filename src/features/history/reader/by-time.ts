import { grown } from '../../../base/grow.js';
import { countingSort, firstNumbers } from '../format/counting-sort.js';
import { PREFIX, ROW_WORDS, TIME } from '../format/layout.js';
import { Entry } from './entry.js';
import { Heap } from './heap.js';
import type { History, ListedSegment } from './history.js';
import { Scan, type Selection } from './scan.js';
import type { Rows } from './segment.js';

const DIGIT_BITS = 16;

/** One segment's rows by time. It is only read once its time has come, so few are in memory at once. */
class TimeCursor {
  time: number;
  private rows: Rows | undefined;
  private order: Int32Array = new Int32Array(0);
  private next = 0;

  constructor(readonly listed: ListedSegment) {
    this.time = listed.start;
  }

  /** The next row if it has the cursor's time. Otherwise the cursor moves to that row's time, or to infinity. */
  take(scan: Scan): Entry | undefined {
    if (this.next === 0 && !this.rows) this.load(scan);
    const { rows, order } = this;
    if (!rows || this.next === order.length) {
      rows?.segment.release();
      this.rows = undefined;
      this.time = Number.POSITIVE_INFINITY;
      return undefined;
    }
    const time = rows.words[order[this.next] * ROW_WORDS + TIME] >>> 0;
    if (time === this.time) return new Entry(rows, order[this.next++]);
    this.time = time;
    return undefined;
  }

  private load(scan: Scan): void {
    for (const { segment, words, size, prefixes } of scan.blocksOf(this.listed)) {
      this.rows ??= { segment, words: new Int32Array(0), size: 0, prefixes: [] };
      const all = this.rows;
      all.words = grown(all.words, (all.size + size) * ROW_WORDS);
      all.words.set(words.subarray(0, size * ROW_WORDS), all.size * ROW_WORDS);
      for (let i = 0; i < size; i++) all.words[all.size++ * ROW_WORDS + PREFIX] += all.prefixes.length;
      for (const prefix of prefixes) all.prefixes.push(prefix);
    }
    if (!this.rows) return;
    const { words, size } = this.rows;
    const { start, end } = this.listed;
    const keys = new Int32Array(size);
    this.order = firstNumbers(size);
    for (let shift = 0; shift < 32 && (end - start) >>> shift > 0; shift += DIGIT_BITS) {
      for (let i = 0; i < size; i++)
        keys[i] = ((words[i * ROW_WORDS + TIME] - start) >>> shift) & ((1 << DIGIT_BITS) - 1);
      this.order = countingSort(this.order, keys, 1 << DIGIT_BITS);
    }
  }
}

/** The selected rows by time. Within a second, only the rows of one peer and prefix are sure to be in their order. */
export function* entriesByTime(history: History, selection: Selection): Generator<Entry> {
  const scan = new Scan(history, selection);
  const cursors = new Heap(
    scan.segments.map((listed) => new TimeCursor(listed)),
    (a, b) => a.time - b.time || a.listed.id - b.listed.id,
  );
  for (let cursor = cursors.first; cursor; cursor = cursors.first) {
    for (let entry = cursor.take(scan); entry; entry = cursor.take(scan)) yield entry;
    cursors.settle(cursor.time !== Number.POSITIVE_INFINITY);
  }
}
