/** The library. Whatever is exported here is supported for good. */

export type { FilterOptions } from './api/filter-options.js';
export { type AnalyzeOptions, analyze, type FetchOptions, fetchArchives, replay } from './api/functions.js';
export { type ReportName, type ReportOptions, type ReportRows, report } from './api/report.js';
export { BgptraceError, type ErrorCode, UsageError } from './base/errors.js';
export type { ReplayOptions } from './features/path-filter/run-replay.js';
export type { Verifier } from './features/path-filter/verifiers.js';
export { Reconciler, type ReconcilerOptions, type Round } from './features/recovery/reconciler.js';
export { RouteSet, type WireRoute } from './features/recovery/route-set.js';
export type { Row } from './output/columns.js';
export type { AnalyzeResult } from './runs/analyze/analyze.js';
export type { FetchResult } from './sources/archive/fetch.js';
export type { BgpkitElement } from './sources/elements.js';
