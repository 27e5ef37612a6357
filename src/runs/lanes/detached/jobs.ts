/** What the thread that writes the database tells the thread of the detached reducers, and what that answers. */
import type { Thread } from '../../../base/thread-pool.js';
import type { DetachedContext, ResultRow } from '../../../engine/feature.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import type { FeatureSettings } from '../../features.js';

/** An event opens with where it ends, then the arguments of `receive`. */
export const END = 0;
export const PEER = 1;
export const PREFIX = 2;
export const TIME = 3;
export const FIRST_WORD = 4;
/** In place of a peer's index: the event is a call of `tick`. */
export const TICK = -1;

export interface DetachedStart extends Pick<DetachedContext, 'collectorName' | 'countFrom' | 'isRehearsal'> {
  settings: FeatureSettings;
  feature: string;
  saved: Fields | undefined;
  version: number;
}

export interface DetachedJob {
  /** The reducer's number. The first job of a number starts it, and `close` ends it. */
  reducer: number;
  start?: DetachedStart;
  /** The records of the prefixes that are new since the last job, and the AS of every peer. */
  prefixes: Int32Array;
  asns: Uint32Array;
  events: Int32Array;
  /** What to do after the events. */
  last?: { call: 'save' | 'close' } | { call: 'finish'; time: number };
}

export interface DetachedAnswer {
  rows: [table: string, row: ResultRow][];
  warnings: Set<string>;
  /** After `save`, the fields as `v8.serialize` gives them. A message would take along all the memory under each array. */
  saved?: Uint8Array;
}

export type ReducerThread = Thread<DetachedJob, DetachedAnswer>;
