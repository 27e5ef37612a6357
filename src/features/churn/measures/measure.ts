import { floorTo, HOUR } from '../../../base/time.js';
import type { ResultRow } from '../../../engine/feature.js';
import type { Move } from '../../../engine/tables/attribute-pool.js';
import type { Track } from '../../../engine/track.js';
import type { UpdateLog } from '../../../engine/update-log.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import type { RouteStates } from './route-states.js';

/** Some of one peer's updates, with their final classes, all in one hour. */
export interface Batch {
  track: Track;
  log: UpdateLog;
  from: number;
  to: number;
  /** False while the tables roll forward to the start: keep state, and count nothing. */
  counted: boolean;
  routeStates: RouteStates;
  /** The time of the collector's first record. */
  traceStart: number;
}

/** Adds a row for the peer in hand to a table. */
export type Emit = (table: string, row: ResultRow) => void;

/** A measure of one peer's updates. Checkpoints hold its state, so the names of its fields stay for good; a new one loads as `start` has it. */
export interface Measure<State extends Fields = Fields> {
  name: string;
  start(): State;
  add(state: State, batch: Batch, emit: Emit): void;
  /** Reports what is still open at the end of the trace. */
  finish(state: State, emit: Emit, track: Track): void;
  /** A state record says that the session went down or came up. All updates before that have been added. */
  sessionChanged?(routeStates: RouteStates): void;
  /** For a measure that keeps attribute ids. */
  moveAttributes?(state: State, move: Move): void;
}

type HourState = {
  hour: number;
  counts: Float64Array;
};

/** A measure that is a row of counts for each hour. `count` adds to them, in the order of `columns`. */
export function hourly(
  table: string,
  columns: readonly string[],
  count: (batch: Batch, counts: Float64Array) => void,
): Measure {
  const uncounted = new Float64Array(columns.length);
  const finish = ({ hour, counts }: HourState, emit: Emit): void => {
    if (counts.every((value) => value === 0)) return;
    emit(table, { hour, ...Object.fromEntries(columns.map((column, i) => [column, counts[i]])) });
    counts.fill(0);
  };
  const measure: Measure<HourState> = {
    name: table,
    start: () => ({ hour: 0, counts: new Float64Array(columns.length) }),
    add(state, batch, emit) {
      const hour = floorTo(batch.log.time(batch.from), HOUR);
      if (hour !== state.hour) finish(state, emit);
      state.hour = hour;
      count(batch, batch.counted ? state.counts : uncounted);
    },
    finish,
  };
  return measure;
}
