import { UsageError } from '../../base/errors.js';
import { DEFAULT_OPTIONS } from '../../engine/collector.js';
import { Plan } from '../../engine/reading/plan.js';
import { RunLog } from '../../engine/reading/run-log.js';
import { resolveWatched } from '../../features/path-filter/watcher.js';
import { DEFAULT_DATABASE, explainStoreError } from '../../store/database.js';
import { Analysis, type AnalysisOptions } from './analysis.js';
import type { AnalyzeOptions, AnalyzeResult } from './options.js';
import { askedScope } from './scope.js';

export type { AnalyzeOptions };

/** Classifies the updates in the inputs and adds the results to a database. */
export async function analyze(
  options: AnalyzeOptions,
  internal: Partial<Pick<AnalysisOptions, 'isFollowing' | 'features' | 'watched' | 'keep'>> = {},
): Promise<AnalyzeResult> {
  const { db = DEFAULT_DATABASE, start, end } = options;
  if (start !== undefined && end !== undefined && end <= start) throw new UsageError('--end must come after --start');
  const { inferResets = DEFAULT_OPTIONS.inferResets, exchangeWindow = DEFAULT_OPTIONS.exchangeWindow } = options;
  const whole = (time: number | undefined): number | undefined => time && Math.ceil(time);
  const { scope, owners } = (await askedScope(options)) ?? {};
  const pass = {
    inferResets,
    exchangeWindow,
    start: whole(start),
    end: whole(end),
    watched: internal.watched ?? resolveWatched(options),
    askedScope: scope,
    owners,
    // Every lane walks all records, which is most of the work of a scoped run.
    jobs: options.jobs ?? (scope && 1),
  };
  const run = new RunLog(options);
  const plan = new Plan(options, run);
  const analysis = new Analysis(db, { ...options, ...internal, ...pass, history: options.history ?? true }, run);
  try {
    await analysis.read(plan).catch((error: unknown) => {
      // The signal also stops a download that the run is waiting for.
      if (!options.signal?.aborted || error !== options.signal.reason) throw error;
    });
    run.sumUp('; `bgptrace report damage` lists them');
    return {
      inputs: run.inputs,
      skipped: run.skipped,
      updates: analysis.updates,
      damage: run.damage,
      missing: run.missing,
      interrupted: options.signal?.aborted ?? false,
    };
  } catch (error) {
    throw explainStoreError(db, error);
  } finally {
    await analysis.close();
    await plan.close();
  }
}

/** For benchmarks that leave a feature out: these are the features as they are joined into this entry. */
export { featuresFor } from '../features.js';
