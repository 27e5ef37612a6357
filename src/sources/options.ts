/** The library exports these types, so they must not need those of Node.js. */

/** What `analyze` and `fetchArchives` share. */
export interface SourceOptions {
  /** With inputs, one name for them. Without, the collectors whose archives to read from `start` to `end`. */
  collectors?: string[];
  /** Epoch seconds. What comes before it only brings the tables up to date. */
  start?: number;
  /** Epoch seconds. This second is left out. */
  end?: number;
  /** Where downloads are kept; by default `bgptrace` in the XDG cache folder. */
  cacheDir?: string;
  /** An address that replaces that of both archives. */
  mirror?: string;
  /** Seconds of silence after which a download is cut and resumed. */
  stallTimeout?: number;
  /** Stops the work, as Ctrl-C does. */
  signal?: AbortSignal;
  /** Without it, warnings are dropped. */
  onWarning?: (message: string) => void;
}

/** An element as `@bgpkit/parser` yields it. Only the fields that every element has are spelt out. */
export interface BgpkitElement {
  type: string;
  timestamp: number;
  peer_ip: string;
  peer_asn: number;
  prefix: string | { prefix: string; path_id?: number | null };
}

/** Give either `urls`, or `collectors` with `start` and `end`. */
export interface FetchOptions extends SourceOptions {
  urls?: string[];
  /** Only read the listings. */
  dryRun?: boolean;
}

export type FetchedFile = {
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
};

export interface FetchResult {
  files: FetchedFile[];
  /** Spans with no file in the listings, and files that the server lacks. */
  missing: number;
}
