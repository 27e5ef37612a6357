import type { Columns, RowOf } from '../output/columns.js';
import type { Filters } from './filters.js';
import type { Query } from './query.js';

/** Filters that go together: a report takes all of a group or none. */
export const FILTER_GROUPS = {
  peer: ['peerIp', 'peerAsn'],
  time: ['start', 'end'],
  family: ['ipVersion'],
  prefix: ['prefix', 'includeSub', 'includeSuper', 'originAsn'],
  attributes: ['asPath', 'community'],
} satisfies Record<string, (keyof Filters)[]>;

/** What `bgptrace report NAME` runs. `--help` loads every declaration, so its file must import nothing heavy. */
export interface Report<Name extends string = string, Declared extends Columns = Columns> {
  name: Name;
  about: string;
  /** Every report also takes `collector`. */
  filters: (keyof typeof FILTER_GROUPS)[];
  columns: Declared;
  /** Sentences under the table, on how to read it. */
  notes?: string[];
  whenEmpty: string;
  /** Rows that the table format gets unless `--limit` says otherwise. */
  terminalRows?: number;
  rows(query: Query): RowOf<Declared>[];
}

export const declareReport = <const Name extends string, Declared extends Columns>(
  report: Report<Name, Declared>,
): Report<Name, Declared> => report;
