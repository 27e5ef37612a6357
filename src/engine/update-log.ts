import { grown } from '../base/grow.js';
import type { Move } from './tables/attribute-pool.js';
import { LIVE, moveHeld } from './tables/route-table.js';

/** The class in 4 bits, the family in 2, the well-known communities in 3, then the bytes. */
const FACTS = 0;
const TIME = 1;
const ROUTE = 2;
const PREFIX = 3;
const BEFORE = 4;
const AFTER = 5;
const ORIGIN = 6;
const PREVIOUS_TIME = 7;
const STATE_ROW = 8;
const STRIDE = 9;

const FAMILY_SHIFT = 4;
const MARKS_SHIFT = 6;
const BYTES_SHIFT = 9;
/** A log that has this much room, and needs little of it, gives it back. */
const OVERSIZE_WORDS = 1 << 20;

/** An update on its way into the log, which copies it. The log's getters explain the fields. */
export class LogEntry {
  updateClass = 0;
  family = 0;
  marks = 0;
  bytes = 0;
  time = 0;
  route = 0;
  prefix = 0;
  before = 0;
  after = 0;
  origin = 0;
  previousTime = 0;
  stateRow = 0;
}

/**
 * One peer's latest updates, in order. They wait here until it is clear that they are no part of a
 * table transfer, which would change their class, and only then go to the measures.
 */
export class UpdateLog {
  length = 0;
  /** The time of the last update that has left; 0 if none has. */
  leftAt = 0;
  private words: Int32Array = new Int32Array(0);

  /** A log of the updates that `entries` gave. `prefixOf` gives today's id for a saved one. */
  static of(entries: Int32Array, leftAt: number, prefixOf: (saved: number) => number): UpdateLog {
    const log = new UpdateLog();
    for (let at = PREFIX; at < entries.length; at += STRIDE) entries[at] = prefixOf(entries[at]);
    log.words = entries;
    log.length = entries.length / STRIDE;
    log.leftAt = leftAt;
    return log;
  }

  entries(): Int32Array {
    return this.words.subarray(0, this.length * STRIDE);
  }

  copy(copyWords: (words: Int32Array) => Int32Array): UpdateLog {
    return Object.assign(new UpdateLog(), this, { words: copyWords(this.entries()) });
  }

  add(entry: LogEntry): void {
    const at = this.length++ * STRIDE;
    if (at + STRIDE > this.words.length) this.words = grown(this.words, at + STRIDE);
    const { words } = this;
    words[at + FACTS] =
      entry.updateClass | (entry.family << FAMILY_SHIFT) | (entry.marks << MARKS_SHIFT) | (entry.bytes << BYTES_SHIFT);
    words[at + TIME] = entry.time;
    words[at + ROUTE] = entry.route;
    words[at + PREFIX] = entry.prefix;
    words[at + BEFORE] = entry.before;
    words[at + AFTER] = entry.after;
    words[at + ORIGIN] = entry.origin;
    words[at + PREVIOUS_TIME] = entry.previousTime;
    words[at + STATE_ROW] = entry.stateRow;
  }

  classOf(i: number): number {
    return this.words[i * STRIDE + FACTS] & 15;
  }

  /** Changes an update's class, and what the table is taken to have held before it. */
  reclassify(i: number, updateClass: number, before: number): void {
    this.words[i * STRIDE + FACTS] += updateClass - this.classOf(i);
    this.words[i * STRIDE + BEFORE] = before;
  }

  family(i: number): number {
    return (this.words[i * STRIDE + FACTS] >> FAMILY_SHIFT) & 3;
  }

  marks(i: number): number {
    return (this.words[i * STRIDE + FACTS] >> MARKS_SHIFT) & 7;
  }

  /** The message's size for the first prefix that it announces, else 0. */
  bytes(i: number): number {
    return this.words[i * STRIDE + FACTS] >>> BYTES_SHIFT;
  }

  time(i: number): number {
    return this.words[i * STRIDE + TIME] >>> 0;
  }

  route(i: number): number {
    return this.words[i * STRIDE + ROUTE];
  }

  prefix(i: number): number {
    return this.words[i * STRIDE + PREFIX];
  }

  /** What the table held: a state and an attribute id. */
  before(i: number): number {
    return this.words[i * STRIDE + BEFORE];
  }

  /** The attribute id announced; 0 for a withdrawal. */
  after(i: number): number {
    return this.words[i * STRIDE + AFTER];
  }

  /** What the update added to the number of live routes. */
  liveChange(i: number): number {
    return Number(this.after(i) !== 0) - (this.before(i) & LIVE);
  }

  /** The origin AS of the route announced or withdrawn, as a signed word; 0 if not known. */
  origin(i: number): number {
    return this.words[i * STRIDE + ORIGIN];
  }

  /** The time of the route's update before this one; 0 if there was none. */
  previousTime(i: number): number {
    return this.words[i * STRIDE + PREVIOUS_TIME] >>> 0;
  }

  /** The route's row in the measures' state. 0 for an update that was a table exchange from the start. */
  stateRow(i: number): number {
    return this.words[i * STRIDE + STATE_ROW];
  }

  /** The first update from `from` on that is stamped `time` or later. */
  indexAt(time: number, from = 0): number {
    let low = from;
    for (let high = this.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.time(middle) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  dropFirst(count: number): void {
    if (count === 0) return;
    this.leftAt = this.time(count - 1);
    const used = this.length * STRIDE;
    const isOversize = this.words.length > OVERSIZE_WORDS && this.words.length > 8 * (used - count * STRIDE);
    if (isOversize) this.words = this.words.slice(count * STRIDE, used);
    else this.words.copyWithin(0, count * STRIDE, used);
    this.length -= count;
  }

  moveAttributes(move: Move): void {
    const { words } = this;
    for (let at = 0; at < this.length * STRIDE; at += STRIDE) {
      words[at + BEFORE] = moveHeld(words[at + BEFORE], move);
      words[at + AFTER] = move(words[at + AFTER]);
    }
  }
}
