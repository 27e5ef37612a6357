import { type Column, type Columns, column, type Row, type RowOf } from './columns.js';

export type { Cell, Row } from './columns.js';

/** Every result. */
export interface Table<Declared extends Columns | string[] = string[]> {
  columns: Declared;
  rows: (Declared extends Columns ? RowOf<Declared> : Row)[];
  /** Sentences for people: how to read the rows, or why there are none. Machine formats leave them out. */
  notes?: string[];
}

export const FORMATS = ['table', 'json', 'ndjson', 'csv', 'markdown'] as const;
export type OutputFormat = (typeof FORMATS)[number];

/** The table, with the reason for having no rows in place of its notes if it has none. */
export function orEmpty<T extends { rows: unknown[]; notes?: string[] }>(table: T, reason: string): T {
  return table.rows.length > 0 ? table : { ...table, notes: [reason] };
}

/** Stands in for the declarations of a table that only names its columns. */
export function declared(columns: Columns | string[]): Columns {
  if (!Array.isArray(columns)) return columns;
  const guess = (name: string): Column => {
    if (/(^|_)(share|saving)$|(?<!^encoding)_ratio$/.test(name)) return column.share('');
    return /(^|_)(asn|id|seed)$/.test(name) ? column.id('') : column.text('');
  };
  return Object.fromEntries(columns.map((name) => [name, guess(name)]));
}
