import type { InputLog } from './input-log.js';

/** A record that a reader has stopped in front of. */
export interface Upcoming {
  time: number;
  isDump: boolean;
  /** Set by formats whose records name their collector. */
  collector?: string;
}

/** Bytes are pushed in, and records go out to the log's sink synchronously. */
export interface RecordReader {
  /** Before the first chunk: at least so many bytes will come. */
  expect?(bytes: number): void;
  push(chunk: Buffer): void;
  /** No bytes follow; or, with `isCut`, some were lost here, and any that follow do not continue these. */
  end(isCut: boolean): void;
  /**
   * Delivers whole records until more bytes are needed, or until one is stamped `until` or later, which
   * it returns. It never stops inside a RIB dump.
   */
  drain(until: number): Upcoming | undefined;
  /** No call follows, so its memory may serve another reader. */
  close?(): void;
}

export type ReaderFactory = (log: InputLog) => RecordReader;
