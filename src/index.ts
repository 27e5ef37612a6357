/** The library. Whatever is exported here is supported for good. */

export { type AnalyzeOptions, analyze, type FetchOptions, fetchArchives, replay, report } from './api/functions.js';
export type { ReportOptions } from './api/report.js';
export { BgptraceError, UsageError } from './base/errors.js';
export type { ReplayOptions } from './features/path-filter/run-replay.js';
export type { Verifier } from './features/path-filter/verifiers.js';
export { Reconciler, type ReconcilerOptions, type Round } from './features/recovery/reconciler.js';
export { RouteSet, type WireRoute } from './features/recovery/route-set.js';
export type { Row } from './output/table.js';
export type { AnalyzeResult } from './runs/analyze/analyze.js';
export type { ReportName } from './runs/report/catalog.js';
export type { FetchResult } from './sources/archive/fetch.js';
export type { BgpkitElement } from './sources/elements.js';
