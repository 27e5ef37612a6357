import { fetchArchives as fetch } from '../sources/archive/fetch.js';
import { checked, FLAG, list, SOURCES, TEXT } from './option-checks.js';
import type { SourceOptions } from './source-options.js';

/** Give either `urls`, or `collectors` with `start` and `end`. */
export interface FetchOptions extends SourceOptions {
  urls?: string[];
  /** Only read the listings. */
  dryRun?: boolean;
}

export interface FetchResult {
  files: {
    collector: string | null;
    kind: 'rib' | 'updates' | null;
    /** The time that its name gives, in ISO 8601. */
    time: string | null;
    /** `wanted` is a file that a dry run found not to be cached. */
    status: 'cached' | 'downloaded' | 'wanted' | 'missing';
    /** For a file that is not in the cache, as the listing rounds it. */
    bytes: number | null;
    url: string;
    path: string | null;
  }[];
  /** Spans with no file in the listings, and files that the server lacks. */
  missing: number;
}

const OPTIONS = { urls: list(TEXT), dryRun: FLAG, ...SOURCES };

/** Downloads into the cache what an analysis with the same options would read. */
export async function fetchArchives(options: FetchOptions): Promise<FetchResult> {
  return fetch(checked('fetchArchives', options, OPTIONS));
}
