/** What `analyze` takes and gives. The library exports these types, so they must not need those of Node.js. */
import type { BmpView } from '../../formats/bmp/views.js';
import type { BgpkitElement, SourceOptions } from '../../sources/options.js';

export interface AnalyzeOptions extends SourceOptions {
  /** Files, folders, URLs, or `-` for standard input. */
  inputs?: string[];
  /** In time order. They count as one more input. */
  elements?: Iterable<BgpkitElement> | AsyncIterable<BgpkitElement>;
  /** The SQLite file to make or add to; `bgptrace.db` by default. */
  db?: string;
  /** Keeps only the routes of these prefixes, with those inside and around them. The database records its scope. */
  prefix?: string | string[];
  /** The same for the prefixes that these ASes originate in the inputs or in `map`. The inputs are read twice. */
  originAsn?: number | number[];
  /** The path of a network file. Its prefixes and its ASes are added to those two. */
  network?: string;
  /** Addresses and prefixes for `replay` to take by default, besides the root and gTLD servers. */
  watch?: string[];
  /** Files that list more of them, one on each line, with a name if they have one. */
  watchFile?: string | string[];
  /** Whether to find table transfers that no state record announces; true by default. */
  inferResets?: boolean;
  /** Seconds after a session comes up in which a first announcement is a table exchange; 1500 by default. */
  exchangeWindow?: number;
  /** Whether to keep every update, for `history` and what builds on it; true by default. */
  history?: boolean;
  /** Another database, whose map of what is normal this one starts from. */
  map?: string;
  /** Which of a router's tables to read from recorded BMP; `pre-policy` by default. */
  bmpView?: BmpView;
  /** Fail at the first damage. */
  strict?: boolean;
  /** Lanes, each with its share of the peers; by default one for each core. */
  jobs?: number;
  /** Seconds of work between checkpoints. By default 30, or more where checkpoints would take over 5% of the time. */
  checkpointEvery?: number;
  /** Bytes are of the inputs as they are stored. The total is undefined if one is a pipe. */
  onProgress?: (progress: { bytes: number; totalBytes: number | undefined; updates: number }) => void;
}

export interface AnalyzeResult {
  /** Inputs read. */
  inputs: number;
  /** Inputs passed over because the database or another input holds them. */
  skipped: number;
  /** Prefix updates read, those before `start` included. In a scoped run, those that were kept. */
  updates: number;
  /** Places that could not be read. */
  damage: number;
  /** Files that an archive lacks. */
  missing: number;
  /** The signal stopped the run. What was read is stored, and the same call resumes from there. */
  interrupted: boolean;
}
