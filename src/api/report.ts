import { rpkiOverride } from '../features/side/side-files.js';
import type { Columns, RowOf } from '../output/columns.js';
import type { FilterOptions, OneOrMany } from '../query/filter-options.js';
import { compileFilters } from '../query/filter-values.js';
import { warnOfScope } from '../query/route-scope.js';
import { readSnapshot } from '../query/snapshot.js';
import { findReport, type Reports } from '../runs/report/catalog.js';
import { reportRows } from '../runs/report/run-report.js';
import { readRpki } from '../sources/rpki/text.js';
import { checked, FILTERS, FLAG, FUNCTION, oneOrList, SECONDS, TEXT, TIME, WHOLE } from './option-checks.js';

export type ReportName = keyof Reports;

/** The row of each report. Its cells are those that `bgptrace report NAME --columns` explains. */
export type ReportRows = { [Name in ReportName]: RowOf<Reports[Name]['columns']> };

type Groupings<Name extends ReportName> = NonNullable<Reports[Name]['by']>;

type ReportRow<Name extends ReportName, By> = By extends keyof Groupings<Name>
  ? Groupings<Name>[By] extends { columns: infer Declared extends Columns }
    ? RowOf<Declared>
    : never
  : ReportRows[Name];

/** The options of `bgptrace report`. */
export interface ReportOptions extends FilterOptions {
  /** `bgptrace.db` by default. */
  db?: string;
  /** Seconds in a bin of `timeline`. */
  bin?: number;
  /** For `timeline`, peer or collector. For `tables`, peer or origin. For `rpki`, state. */
  by?: 'peer' | 'collector' | 'origin' | 'state';
  /** The instant of `tables`, `rpki` and `aspa`, in epoch seconds. */
  at?: number;
  /** For `rpki`. `invalid` stands for both invalid states. */
  state?: OneOrMany<ReportRows['rpki']['state'] | 'invalid'>;
  /** For `aspa`; `downstream` by default. */
  procedure?: 'downstream' | 'upstream';
  /** For `rpki` and `aspa`, a local file to use in place of what is attached. */
  vrpFile?: string;
  /** Hears of side data that is from another time. */
  onWarning?: (message: string) => void;
  /** For `links`: the neighbours of these ASes. */
  asn?: OneOrMany<number>;
  /** With `asPath` or `community`, counts the withdrawals of the routes that matched too. */
  withWithdrawals?: boolean;
  limit?: number;
}

const OPTIONS = {
  ...FILTERS,
  db: TEXT,
  bin: SECONDS,
  by: TEXT,
  at: TIME,
  withWithdrawals: FLAG,
  limit: WHOLE,
  asn: FILTERS.originAsn,
  state: oneOrList(TEXT),
  procedure: TEXT,
  vrpFile: TEXT,
  onWarning: FUNCTION,
};

/** The rows that `bgptrace report NAME --format json` prints. */
export function report<Name extends ReportName, By extends ReportOptions['by'] = undefined>(
  name: Name,
  options: ReportOptions & { by?: By } = {},
): ReportRow<Name, By>[] {
  const {
    db,
    bin,
    by,
    at,
    limit,
    asn,
    state,
    procedure,
    vrpFile,
    onWarning: warn,
  } = checked<ReportOptions>('report', options, OPTIONS);
  const declared = findReport(String(name), by);
  warnOfScope(options);
  const request = {
    ...compileFilters(options),
    bin,
    at,
    limit: limit || undefined,
    asn: asn === undefined ? undefined : [asn].flat(),
    state: state && [state].flat(),
    procedure,
    vrpFile,
  };
  const overrides = { rpki: vrpFile === undefined ? undefined : rpkiOverride(readRpki(vrpFile), vrpFile) };
  return readSnapshot(db, request, (open, asked) =>
    reportRows(open, declared, asked, { overrides, warn }),
  ) as ReportRow<Name, By>[];
}
