/** The library. Whatever is exported here is supported for good. */

export { analyze } from './api/analyze.js';
export { attach } from './api/attach.js';
export { fetchArchives } from './api/fetch.js';
export { type HistoryOptions, history, type StoredUpdatesOptions, storedUpdates } from './api/history.js';
export type { HistoryRows, HistoryView, StoredUpdate } from './api/history-rows.js';
export { type IncidentsOptions, incidents } from './api/incidents.js';
export {
  type Alert,
  type DnsVerifierOptions,
  dnsVerifier,
  type MonitorOptions,
  monitor,
  type NetworkAlert,
  type NetworkDescription,
  type NetworkMonitorOptions,
} from './api/monitor.js';
export { replay, replayAsync } from './api/replay.js';
export { type ReportName, type ReportOptions, type ReportRows, report } from './api/report.js';
export { type SimulateExplainRow, type SimulateOptions, type SimulateRow, simulate } from './api/simulate.js';
export { BgptraceError, type ErrorCode, UsageError } from './base/errors.js';
export type { IncidentRow, Kind as IncidentKind } from './features/incidents/columns.js';
export type { AsyncReplayOptions, ReplayOptions } from './features/path-filter/options.js';
export type { AsyncVerifier, Verdict, Verifier } from './features/path-filter/verifiers.js';
export { Reconciler, type ReconcilerOptions, type Round } from './features/recovery/reconciler.js';
export { RouteSet, type WireRoute } from './features/recovery/route-set.js';
export type { AttachmentRow } from './features/side/attach/columns.js';
export type { AttachOptions, AttachResult } from './features/side/attach/options.js';
export type { Row } from './output/columns.js';
export type { FilterOptions } from './query/filter-options.js';
export type { AnalyzeOptions, AnalyzeResult } from './runs/analyze/options.js';
export type { BgpkitElement, FetchOptions, FetchResult } from './sources/options.js';
