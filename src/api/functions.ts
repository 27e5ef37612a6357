/** The library's functions: those that the commands use, with their options checked. */

import { type ReplayOptions, replayRows } from '../features/path-filter/run-replay.js';
import type { ReplayView } from '../features/path-filter/views/catalog.js';
import {
  type AnalyzeOptions as AllAnalyzeOptions,
  type AnalyzeResult,
  analyze as run,
} from '../runs/analyze/analyze.js';
import {
  type FetchOptions as AllFetchOptions,
  type FetchResult,
  fetchArchives as fetch,
} from '../sources/archive/fetch.js';
import { ANALYZE, checked, FETCH, REPLAY } from './option-checks.js';

export type AnalyzeOptions = Omit<AllAnalyzeOptions, 'retryDelay'>;
export type FetchOptions = Omit<AllFetchOptions, 'retryDelay' | 'onFile'>;

/** Classifies the updates in the inputs and adds the results to a database. */
export async function analyze(options: AnalyzeOptions): Promise<AnalyzeResult> {
  return run(checked('analyze', options, ANALYZE));
}

/** Downloads into the cache what an analysis with the same options would read. */
export async function fetchArchives(options: FetchOptions): Promise<FetchResult> {
  return fetch(checked('fetchArchives', options, FETCH));
}

/** Replays the path filter over a database's watched routes, stores the run, and gives the rows of one view. */
export function replay<View extends ReplayView = 'targets'>(
  options: ReplayOptions<View> = {},
): ReturnType<typeof replayRows<View>> {
  return replayRows(checked('replay', options, REPLAY));
}
