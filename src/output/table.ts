import type { Columns, RowOf } from './columns.js';

/** Every result. */
export interface Table<Declared extends Columns = Columns> {
  columns: Declared;
  rows: RowOf<Declared>[];
  /** Sentences for people: how to read the rows, or why there are none. Machine formats leave them out. */
  notes?: string[];
}

/** The table, with the reason for having no rows in place of its notes if it has none. */
export function orEmpty<Declared extends Columns>(table: Table<Declared>, reason: string): Table<Declared> {
  return table.rows.length > 0 ? table : { ...table, notes: [reason] };
}
