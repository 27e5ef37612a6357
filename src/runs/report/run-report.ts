import { UsageError } from '../../base/errors.js';
import { countsByPeer, countsByPrefix } from '../../features/history/counts.js';
import { historyOf } from '../../features/history/of-snapshot.js';
import { stuckRoutes } from '../../features/history/stuck/find.js';
import { tableSizesAt } from '../../features/history/tables.js';
import { rpkiQueries } from '../../features/rpki/queries.js';
import type { SideOverrides } from '../../features/side/side-files.js';
import type { Columns, RowOf } from '../../output/columns.js';
import type { Table } from '../../output/table.js';
import type { HistoryQueries } from '../../query/history-queries.js';
import { Query, type ReportRequest } from '../../query/query.js';
import { FILTER_GROUPS, type Report } from '../../query/report.js';
import { whyEmpty, withdrawalNotes } from '../../query/why-empty.js';
import type { Database } from '../../store/database.js';

const FLAGS: Record<string, string> = { ipVersion: '-4 or -6' };
const flagOf = (filter: string): string =>
  FLAGS[filter] ?? `--${filter.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** A filter that a report cannot apply is refused, since ignoring it would give a wrong count. */
function checkRequest({ name, filters, options = [] }: Report, request: ReportRequest): void {
  const taken = ['collector', 'limit', ...options, ...filters.flatMap((group) => FILTER_GROUPS[group])];
  const [refused] = Object.entries(request).find(([key, value]) => value !== undefined && !taken.includes(key)) ?? [];
  if (refused)
    throw new UsageError(`report ${name} does not take ${flagOf(refused)}; it takes ${taken.map(flagOf).join(', ')}`);
}

const historyQueries = (db: Database): HistoryQueries => ({
  countsByPeer: (filters, bins) => countsByPeer(db, filters, bins?.size, bins?.phase),
  countsByPrefix: (filters) => countsByPrefix(db, filters),
  tableSizes: (filters, at) => tableSizesAt(db, filters, at),
  stuckRoutes: (filters) => stuckRoutes(historyOf(db), filters),
});

/** `overrides` holds what the request's files hold, and `warn` hears of side data that is from another time. */
export interface ReportSide {
  overrides?: SideOverrides;
  warn?: (message: string) => void;
}

export function reportRows<Declared extends Columns>(
  db: Database,
  report: Report<string, Declared>,
  request: ReportRequest = {},
  { overrides = {}, warn = () => {} }: ReportSide = {},
): RowOf<Declared>[] {
  checkRequest(report, request);
  return report.rows(new Query(db, request), historyQueries(db), rpkiQueries(db, overrides, warn));
}

/** The rows with their notes, or with the reasons why there are none. */
export function reportTable(db: Database, report: Report, request: ReportRequest = {}, side?: ReportSide): Table {
  const { columns, notes = [], whenEmpty } = report;
  const rows = reportRows(db, report, request, side);
  const dropped = report.filters.includes('withdrawals') ? withdrawalNotes(request) : [];
  if (rows.length === 0) {
    const nothing = typeof whenEmpty === 'string' ? whenEmpty : whenEmpty(new Query(db, request));
    return { columns, rows, notes: [nothing, ...whyEmpty(db, request), ...dropped] };
  }
  const own = Array.isArray(notes) ? notes : notes(new Query(db, request));
  return { columns, rows, notes: [...own, ...dropped] };
}
