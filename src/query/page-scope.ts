import { type AsNames, namedAs } from '../output/as-names.js';
import type { Columns, Row, RowOf } from '../output/columns.js';
import type { TimeRange } from '../output/page/model.js';
import type { Database } from '../store/database.js';
import { countedTime, gapsIn } from './observed.js';
import { Query, type ReportRequest } from './query.js';
import type { Report } from './report.js';

export const total = <T extends Row>(rows: T[], column: keyof T): number =>
  rows.reduce((sum, row) => sum + Number(row[column]), 0);

/** The rows with the largest value in a column first. */
export const ranked = <T extends Row>(rows: T[], column: keyof T): T[] =>
  rows.toSorted((a, b) => Number(b[column]) - Number(a[column]));

export const peerKey = (row: Row): string => `${row.collector} ${row.peer_ip} ${row.peer_asn}`;

export interface PageOptions {
  collector?: string[];
  asNames?: AsNames;
}

type RunReport = <Declared extends Columns>(
  report: Report<string, Declared>,
  request: ReportRequest,
) => RowOf<Declared>[];

/** The part of a database that a page is about. */
export class Scope {
  readonly collector: string[] | undefined;
  readonly asNames: AsNames | undefined;
  readonly collectors: string[];
  /** Of no length if nothing was counted. */
  readonly span: TimeRange;
  readonly gaps: TimeRange[];
  private readonly reports = new Map<object, Row[]>();

  constructor(
    readonly db: Database,
    { collector, asNames }: PageOptions,
    private readonly runReport: RunReport,
  ) {
    this.collector = collector;
    this.asNames = asNames;
    const query = new Query(db, { collector });
    const spans = countedTime(query);
    this.gaps = gapsIn(query);
    this.collectors = spans.map((span) => span.collector);
    const end = Math.max(0, ...spans.map((span) => span.end + 1));
    this.span = { start: Math.min(end, ...spans.map((span) => span.start)), end };
  }

  /** A whole report, which is run once however many sections ask. */
  all<Declared extends Columns>(report: Report<string, Declared>): RowOf<Declared>[] {
    const rows = this.reports.get(report) ?? this.some(report, {});
    this.reports.set(report, rows);
    return rows as RowOf<Declared>[];
  }

  some<Declared extends Columns>(report: Report<string, Declared>, request: ReportRequest): RowOf<Declared>[] {
    return this.runReport(report, { ...request, collector: this.collector });
  }

  /** The statement gets the condition on its column `collector`. */
  select<T = Row>(sql: (where: string) => string): T[] {
    const query = new Query(this.db, { collector: this.collector });
    return query.rows<T>(sql(query.where()));
  }

  /** `AS3333`, and after it the name if there is one. */
  asName(asn: number): string {
    return `AS${namedAs(asn, this.asNames)}`;
  }

  peerName(row: Row): string {
    const place = this.collectors.length > 1 ? ` at ${row.collector}` : '';
    return `${this.asName(Number(row.peer_asn))} (${row.peer_ip}${place})`;
  }
}
