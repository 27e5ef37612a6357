import type { Value } from '../store/row-writer.js';
import type { Track } from './track.js';

export type { Value };

/** Where one collector's findings go: rows for the tables of sql/migrations. */
export interface Results {
  readonly collectorId: number;
  peerId(track: Track): number;
  /** Rows of one table must all have the same keys in the same order. Returns the new row's id. */
  add(table: string, row: Record<string, Value>): number;
  /** Faster, for a row whose id nothing needs. All rows of a table must have the same columns. */
  addSoon(table: string, row: Record<string, Value>): void;
  /** Many rows, each written into the array that `next` is given, until it returns false. */
  addAll(table: string, columns: readonly string[], next: (values: Value[], at: number) => boolean): void;
}
