export type Cell = string | number | boolean | null;
export type Row = Record<string, Cell>;

/**
 * Every result. A column's name says how a terminal shows it: `share`, `*_share`, `*_ratio` and `*_saving` are
 * fractions shown as percentages, and `asn`, `*_asn` and `*_id` get no thousands separators.
 */
export interface Table {
  columns: string[];
  rows: Row[];
  /** Sentences for people: what the columns mean, or why there are no rows. Machine formats leave them out. */
  notes?: string[];
}

export const FORMATS = ['table', 'json', 'ndjson', 'csv', 'markdown'] as const;
export type OutputFormat = (typeof FORMATS)[number];

/** The table, with the reason for having no rows in place of its notes if it has none. */
export function orEmpty(table: Table, reason: string): Table {
  return table.rows.length > 0 ? table : { ...table, notes: [reason] };
}
