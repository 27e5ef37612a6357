import { fetchArchives as fetch } from '../sources/archive/fetch.js';
import type { FetchOptions, FetchResult } from '../sources/options.js';
import { checked, FLAG, list, SOURCES, TEXT } from './option-checks.js';

const OPTIONS = { urls: list(TEXT), dryRun: FLAG, ...SOURCES };

/** Downloads into the cache what an analysis with the same options would read. */
export async function fetchArchives(options: FetchOptions): Promise<FetchResult> {
  return fetch(checked('fetchArchives', options, OPTIONS));
}
