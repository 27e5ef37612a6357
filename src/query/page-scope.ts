import type { Span } from '../output/page/model.js';
import type { Row } from '../output/table.js';
import { secondsOf } from '../output/words.js';
import type { Database } from '../store/database.js';
import { Query, type ReportRequest } from './query.js';

export const total = (rows: Row[], column: string): number => rows.reduce((sum, row) => sum + Number(row[column]), 0);

/** The rows with the largest value in a column first. */
export const ranked = (rows: Row[], column: string): Row[] =>
  rows.toSorted((a, b) => Number(b[column]) - Number(a[column]));

export const peerKey = (row: Row): string => `${row.collector} ${row.peer_ip} ${row.peer_asn}`;

/** The part of a database that a page is about. */
export class Scope {
  readonly collectors: string[];
  /** Of no length if nothing was counted. */
  readonly span: Span;
  readonly gaps: Span[];
  private readonly reports = new Map<string, Row[]>();

  constructor(
    readonly db: Database,
    readonly collector: string[] | undefined,
    private readonly runReport: (name: string, request: ReportRequest) => Row[],
  ) {
    this.gaps = this.all('gaps').map(({ start, end }) => ({ start: secondsOf(start), end: secondsOf(end) }));
    const spans = this.select<Span & { collector: string }>(
      (where) => `SELECT name AS collector, min(start) AS start, max(end) + 1 AS end
        FROM spans JOIN collectors ON id = collector_id WHERE ${where} GROUP BY name ORDER BY name`,
    );
    this.collectors = spans.map((span) => span.collector);
    const end = Math.max(0, ...spans.map((span) => span.end));
    this.span = { start: Math.min(end, ...spans.map((span) => span.start)), end };
  }

  /** A whole report, which is run once however many sections ask. */
  all(name: string): Row[] {
    const rows = this.reports.get(name) ?? this.some(name, {});
    this.reports.set(name, rows);
    return rows;
  }

  some(name: string, request: ReportRequest): Row[] {
    return this.runReport(name, { ...request, collector: this.collector });
  }

  /** The statement gets the condition on its column `collector`. */
  select<T = Row>(sql: (where: string) => string): T[] {
    const query = new Query(this.db, { collector: this.collector });
    return query.rows<T>(sql(query.where()));
  }

  peerName(row: Row): string {
    return `AS${row.peer_asn} (${row.peer_ip}${this.collectors.length > 1 ? ` at ${row.collector}` : ''})`;
  }
}
