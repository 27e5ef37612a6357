import { BgptraceError, UsageError } from '../../base/errors.js';
import {
  damping,
  duplicates,
  exploration,
  pacing,
  spath,
  spikes,
  unstable,
} from '../../features/churn/reports/causes.js';
import { conflicts } from '../../features/churn/reports/conflicts.js';
import { origins, peers, prefixes, summary } from '../../features/churn/reports/counts.js';
import { timeline } from '../../features/churn/reports/timeline.js';
import { damage, gaps, inputs, skipped } from '../../features/inputs/reports.js';
import { audit, auditRoutes } from '../../features/sessions/reports/audit.js';
import { capabilities, graceful, messages, sessions, transfers } from '../../features/sessions/reports/sessions.js';
import type { Table } from '../../output/table.js';
import { Query, type ReportRequest } from '../../query/query.js';
import type { Database } from '../../store/database.js';
import { FILTER_GROUPS, REPORTS, type ReportEntry, type ReportName } from './catalog.js';

const VIEWS: Record<ReportName, (query: Query) => Table> = {
  summary,
  timeline,
  peers,
  prefixes,
  origins,
  transfers,
  sessions,
  messages,
  capabilities,
  graceful,
  duplicates,
  spath,
  spikes,
  unstable,
  exploration,
  pacing,
  damping,
  conflicts,
  audit,
  'audit-routes': auditRoutes,
  inputs,
  damage,
  skipped,
  gaps,
};

const FLAGS: Record<string, string> = { ipVersion: '-4 or -6' };
const flagOf = (filter: string): string =>
  FLAGS[filter] ?? `--${filter.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** A filter that a report cannot apply is refused, since ignoring it would give a wrong count. */
function checkRequest(db: Database, name: ReportName, request: ReportRequest): void {
  if (!Object.hasOwn(REPORTS, name))
    throw new UsageError(`there is no report "${name}"; the reports are ${Object.keys(REPORTS).join(', ')}`);
  const { filters }: ReportEntry = REPORTS[name];
  const taken = [
    'collector',
    'limit',
    ...(name === 'timeline' ? ['bin'] : []),
    ...filters.flatMap((group) => FILTER_GROUPS[group]),
  ];
  const refused = Object.entries(request).find(([filter, value]) => value !== undefined && !taken.includes(filter));
  if (refused)
    throw new UsageError(
      `report ${name} does not take ${flagOf(refused[0])}; it takes ${taken.map(flagOf).join(', ')}`,
    );
  const known = db.prepare<[], string>('SELECT name FROM collectors ORDER BY name').pluck().all();
  const stranger = request.collector?.find((collector) => !known.includes(collector));
  if (stranger !== undefined)
    throw new BgptraceError(`${db.name} has no collector ${stranger}; it has ${known.join(', ') || 'none'}`);
}

export function runReport(db: Database, name: ReportName, request: ReportRequest = {}): Table {
  checkRequest(db, name, request);
  return VIEWS[name](new Query(db, request));
}
