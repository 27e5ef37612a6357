import { grown } from '../../../base/grow.js';
import type { UpdateLog } from '../../../engine/update-log.js';

/** The words that the measures keep for each route that has had an update. */
export const PENALTY = 0;
export const PENALTY_AT = 1;
export const EXPLORING_SINCE = 2;
export const EXPLORED_AT = 3;
export const EXPLORED_PATHS = 4;
export const DAILY_DPATHS = 5;
const STRIDE = 6;

/** One peer's per-route state, shared by the measures so that a route's words lie together. */
export class RouteStates {
  /** One more than the highest row. */
  private rows: number;

  /** `words` is what `save` gave. */
  constructor(private words: Int32Array = new Int32Array(STRIDE)) {
    this.rows = words.length / STRIDE;
  }

  save(): Int32Array {
    // Row 0 is nobody's.
    return this.words.subarray(0, this.rows * STRIDE).fill(0, 0, STRIDE);
  }

  clear(field: number): void {
    for (let row = 1; row < this.rows; row++) this.set(row, field, 0);
  }

  /** Makes room for rows up to this one. */
  reserve(highest: number): void {
    this.rows = highest + 1;
    this.words = grown(this.words, this.rows * STRIDE);
  }

  /** Brings the rows of a range of the log into the processor's cache, as `lookAhead` does for routes. */
  fetch(log: UpdateLog, from: number, to: number): void {
    const { words } = this;
    let touched = 0;
    for (let i = from; i < to; i++) touched ^= words[log.stateRow(i) * STRIDE + 2];
    words[0] = touched;
  }

  get(row: number, field: number): number {
    return this.words[row * STRIDE + field] >>> 0;
  }

  set(row: number, field: number, value: number): void {
    this.words[row * STRIDE + field] = value;
  }
}
