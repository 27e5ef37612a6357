import { UsageError } from '../../base/errors.js';
import { conflicts } from '../../features/churn/reports/conflicts.js';
import { damping, exploration, pacing, spath } from '../../features/churn/reports/hourly.js';
import { spikes, unstable } from '../../features/churn/reports/path-changes.js';
import { origins, prefixes } from '../../features/churn/reports/prefixes.js';
import { tables } from '../../features/churn/reports/tables.js';
import { timeline } from '../../features/churn/reports/timeline.js';
import { duplicates, peers, summary } from '../../features/churn/reports/totals.js';
import { stuck } from '../../features/history/stuck/report.js';
import { damage, gaps, inputs, skipped } from '../../features/inputs/reports.js';
import { links, owners } from '../../features/map/reports.js';
import { aspa } from '../../features/rpki/aspa-report.js';
import { rpki } from '../../features/rpki/origin-report.js';
import { audit, auditRoutes } from '../../features/sessions/reports/audit.js';
import { capabilities, graceful, messages } from '../../features/sessions/reports/messages.js';
import { sessions, transfers } from '../../features/sessions/reports/sessions.js';
import { parseChoice } from '../../output/names.js';
import type { Report } from '../../query/report.js';

/** Every report, in the order of `--help`. */
const LIST = [
  summary,
  timeline,
  peers,
  prefixes,
  origins,
  tables,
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
  owners,
  links,
  rpki,
  aspa,
  stuck,
  audit,
  auditRoutes,
  inputs,
  damage,
  skipped,
  gaps,
];

export type Reports = { [One in (typeof LIST)[number] as One['name']]: One };

export const REPORTS: Record<string, Report> = Object.fromEntries(LIST.map((report) => [report.name, report]));

/** A report by its name in any letter case, or the grouping of it that `by` names. */
export function findReport(name: string, by?: string): Report {
  const report = REPORTS[parseChoice(name, Object.keys(REPORTS), 'report')];
  if (by === undefined) return report;
  if (!report.by) throw new UsageError(`report ${report.name} does not take --by`);
  return report.by[parseChoice(by, Object.keys(report.by), `${report.name} by`)];
}
