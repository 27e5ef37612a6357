/** When a table is over, if no End-of-RIB says so. */
import { MINUTE } from '../../base/time.js';

/** BIRD sends a new neighbour's End-of-RIB before its routes. So an empty table is believed only after this long. */
export const FIRST_ROUTE_WAIT = MINUTE;
/** A large table comes in fits and starts. */
const LARGE_TABLE = 1000;
const SMALL_TABLE_PAUSE = 3;
const LARGE_TABLE_PAUSE = MINUTE;
/** New prefixes trickle in for ever, so a large table has paused unless it grows by this factor. */
const LEAST_GROWTH = 1.01;

/** A table on its way. */
export interface Flow {
  /** It is over at this time, unless it grows before. */
  until: number;
  /** Its size when it last grew. */
  routes: number;
}

export const newFlow = (): Flow => ({ until: Number.POSITIVE_INFINITY, routes: 0 });

export function noteGrowth(flow: Flow, time: number, routes: number): void {
  const wasLarge = flow.routes >= LARGE_TABLE;
  if (time >= flow.until || routes <= (wasLarge ? flow.routes * LEAST_GROWTH : flow.routes)) return;
  flow.routes = routes;
  goOn(flow, time);
}

/** The table is known to be under way at this time. */
export function goOn(flow: Flow, time: number): void {
  flow.until = time + (flow.routes < LARGE_TABLE ? SMALL_TABLE_PAUSE : LARGE_TABLE_PAUSE);
}
