/** The library. Whatever is exported here is supported for good. */

export { type AnalyzeOptions, type AnalyzeResult, analyze, type BgpkitElement } from './api/analyze.js';
export { type FetchOptions, type FetchResult, fetchArchives } from './api/fetch.js';
export type { FilterOptions } from './api/filter-options.js';
export { type HistoryOptions, history, type StoredUpdatesOptions, storedUpdates } from './api/history.js';
export type { HistoryRows, HistoryView, StoredUpdate } from './api/history-rows.js';
export { type IncidentKind, type IncidentRow, type IncidentsOptions, incidents } from './api/incidents.js';
export { type Alert, type DnsVerifierOptions, dnsVerifier, type MonitorOptions, monitor } from './api/monitor.js';
export { replay, replayAsync } from './api/replay.js';
export { type ReportName, type ReportOptions, type ReportRows, report } from './api/report.js';
export { BgptraceError, type ErrorCode, UsageError } from './base/errors.js';
export type { AsyncReplayOptions, ReplayOptions } from './features/path-filter/options.js';
export type { AsyncVerifier, Verdict, Verifier } from './features/path-filter/verifiers.js';
export { Reconciler, type ReconcilerOptions, type Round } from './features/recovery/reconciler.js';
export { RouteSet, type WireRoute } from './features/recovery/route-set.js';
export type { Row } from './output/columns.js';
