import type { Columns, RowOf } from '../output/columns.js';
import type { Filters } from './filters.js';
import type { HistoryQueries } from './history-queries.js';
import type { Query } from './query.js';
import type { RpkiQueries } from './rpki-queries.js';

/** Filters that go together: a report takes all of a group or none. */
export const FILTER_GROUPS = {
  peer: ['peerIp', 'peerAsn'],
  time: ['start', 'end'],
  family: ['ipVersion'],
  prefix: ['prefix', 'includeSub', 'includeSuper', 'originAsn'],
  attributes: ['asPath', 'community'],
  withdrawals: ['withWithdrawals'],
} satisfies Record<string, (keyof Filters)[]>;

/** What `bgptrace report NAME` runs. `--help` loads every declaration, so its file must import nothing heavy. */
export interface Report<Name extends string = string, Declared extends Columns = Columns> {
  name: Name;
  about: string;
  /** Every report also takes `collector`. */
  filters: (keyof typeof FILTER_GROUPS)[];
  options?: ('asn' | 'bin' | 'at' | 'state' | 'procedure' | 'vrpFile')[];
  columns: Declared;
  /** Sentences under the table, on how to read it. */
  notes?: string[] | ((query: Query) => string[]);
  whenEmpty: string | ((query: Query) => string);
  /** Rows that the table format gets unless `--limit` says otherwise. */
  terminalRows?: number;
  /** What `--by` can turn it into. */
  by?: Record<string, Report>;
  rows(query: Query, history: HistoryQueries, rpki: RpkiQueries): RowOf<Declared>[];
}

export const declareReport = <const Name extends string, Declared extends Columns, By = Record<never, Report>>(
  report: Report<Name, Declared> & { by?: By },
): Omit<Report<Name, Declared>, 'by'> & { by?: By } => report;

export const EVERY_FILTER: Report['filters'] = ['peer', 'time', 'family', 'prefix', 'attributes', 'withdrawals'];

/** The row of a report. */
export type RowIn<One extends Report> = RowOf<One['columns']>;
