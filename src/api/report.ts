import { formatAddress, parseAddress, parsePrefix } from '../formats/bgp/address.js';
import type { Row } from '../output/table.js';
import type { ReportName } from '../runs/report/catalog.js';
import { runReport } from '../runs/report/run-report.js';
import { DEFAULT_DATABASE, withDatabase } from '../store/database.js';

/** The options of `bgptrace report`. Values in one list mean or; different options mean and. */
export interface ReportOptions {
  /** `bgptrace.db` by default. */
  db?: string;
  collector?: string[];
  peerIp?: string[];
  peerAsn?: number[];
  ipVersion?: 4 | 6;
  prefix?: string[];
  includeSub?: boolean;
  includeSuper?: boolean;
  originAsn?: number[];
  /** Epoch seconds; `end` is exclusive. */
  start?: number;
  end?: number;
  /** Seconds in a bin of the timeline. */
  bin?: number;
  limit?: number;
}

/** The rows that `bgptrace report NAME --format json` prints. */
export function report(
  name: ReportName,
  { db = DEFAULT_DATABASE, prefix, peerIp, limit, ...options }: ReportOptions = {},
): Row[] {
  const parsed = {
    prefix: prefix?.map(parsePrefix),
    peerIp: peerIp?.map((ip) => formatAddress(parseAddress(ip))),
    limit: limit || undefined,
  };
  return withDatabase(db, 'read', (open) => runReport(open, name, { ...options, ...parsed }).rows);
}
