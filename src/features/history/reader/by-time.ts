import { Heap } from '../../../base/heap.js';
import { countingSort, firstNumbers } from '../format/counting-sort.js';
import { PREFIX, ROW_WORDS, TIME } from '../format/layout.js';
import { Entry } from './entry.js';
import type { History, ListedSegment } from './history.js';
import { Scan, type Selection } from './scan.js';
import type { Rows } from './segment.js';

const DIGIT_BITS = 16;
/** Full segments differ in size by less than this, so room that is rounded up to it fits them all. */
const ROOM_STEP = 100_000;
/** Rows in the order of time lie far apart. When this many are fetched in one loop, their waits for memory overlap. */
export const ROWS_IN_BATCH = 256;

/** The numbers of some rows of a segment, in the order of their times. Rows of one time keep their order. */
function timeOrder({ words, size }: Rows, { start, end }: ListedSegment): Int32Array {
  const keys = new Int32Array(size);
  let order = firstNumbers(size);
  for (let shift = 0; shift < 32 && (end - start) >>> shift > 0; shift += DIGIT_BITS) {
    for (let i = 0; i < size; i++)
      keys[i] = ((words[i * ROW_WORDS + TIME] - start) >>> shift) & ((1 << DIGIT_BITS) - 1);
    order = countingSort(order, keys, 1 << DIGIT_BITS);
  }
  return order;
}

/** One segment's rows by time. It holds them only from its start to its end, so few are in memory at once. */
class TimeCursor {
  time: number;
  private held: { rows: Rows; order: Int32Array } | undefined;
  private next = 0;

  /** `spares` are arrays for rows, which the cursors hand on. Garbage of that size would pile up between collections. */
  constructor(
    readonly listed: ListedSegment,
    private readonly spares: Int32Array[],
  ) {
    this.time = listed.start;
  }

  /** The next rows that have the cursor's time. If there are none, the cursor moves to the next row's time, or to infinity. */
  take(scan: Scan): Entry[] | undefined {
    this.held ??= this.load(scan);
    if (!this.held || this.next === this.held.order.length) {
      this.finish();
      return undefined;
    }
    const { rows, order } = this.held;
    const { words } = rows;
    const from = this.next;
    const most = Math.min(order.length, from + ROWS_IN_BATCH);
    let to = from;
    while (to < most && words[order[to] * ROW_WORDS + TIME] >>> 0 === this.time) to++;
    if (to === from) {
      this.time = words[order[from] * ROW_WORDS + TIME] >>> 0;
      return undefined;
    }
    const entries = new Array<Entry>(to - from);
    for (let i = from; i < to; i++) entries[i - from] = new Entry(rows, order[i]);
    this.next = to;
    return entries;
  }

  private load(scan: Scan): TimeCursor['held'] {
    let all: Rows | undefined;
    for (const { segment, words, size, prefixes } of scan.blocksOf(this.listed)) {
      all ??= { segment, words: this.room(), size: 0, prefixes: [] };
      all.words.set(words.subarray(0, size * ROW_WORDS), all.size * ROW_WORDS);
      for (let i = 0; i < size; i++) all.words[all.size++ * ROW_WORDS + PREFIX] += all.prefixes.length;
      for (const prefix of prefixes) all.prefixes.push(prefix);
    }
    return all && { rows: all, order: timeOrder(all, this.listed) };
  }

  /** For all of the segment's rows. It costs memory only as it is written. */
  private room(): Int32Array {
    const length = Math.ceil(this.listed.rows / ROOM_STEP) * ROOM_STEP * ROW_WORDS;
    const spare = this.spares.pop();
    return spare && spare.length >= length ? spare : new Int32Array(length);
  }

  private finish(): void {
    if (this.held) this.spares.push(this.held.rows.words);
    this.held?.rows.segment.release();
    this.held = undefined;
    this.time = Number.POSITIVE_INFINITY;
  }
}

/** The selected rows by time. Within a second, only the rows of one peer and prefix are sure to be in their order. */
export function* entriesByTime(history: History, selection: Selection): Generator<Entry> {
  for (const batch of batchesByTime(history, selection)) yield* batch;
}

/** The same, some rows of one segment and one second at a time. */
export function* batchesByTime(history: History, selection: Selection): Generator<Entry[]> {
  const scan = new Scan(history, selection);
  const spares: Int32Array[] = [];
  const cursors = new Heap<TimeCursor>((a, b) => a.listed.id < b.listed.id);
  for (const listed of scan.segments) cursors.push(listed.start, new TimeCursor(listed, spares));
  while (cursors.size > 0) {
    const cursor = cursors.first;
    for (let batch = cursor.take(scan); batch; batch = cursor.take(scan)) yield batch;
    if (cursor.time === Number.POSITIVE_INFINITY) cursors.pop();
    else cursors.replaceFirst(cursor.time, cursor);
  }
}
