import type { Writer } from './writer.js';

/**
 * How a feature keeps what it has stored in order. All are called just before a commit, when all rows are in. Long
 * work must give the event loop turns, since a monitor reads on meanwhile.
 */
export interface UpkeepRules {
  /** Changes no answer. */
  tidy?(writer: Writer): Promise<void> | void;
  /** Forgets what is older than `keep` seconds, which is all before `time`. A question about that time must say so. */
  dropBefore?(writer: Writer, time: number, keep: number): Promise<void> | void;
  /** After the last checkpoint of an analysis, for what is too slow to do at each. It changes no answer. */
  conclude?(writer: Writer): void;
}
