import { UsageError } from '../../base/errors.js';
import { DEFAULT_OPTIONS } from '../../engine/collector.js';
import { Plan } from '../../engine/reading/plan.js';
import { type RunHooks, RunLog } from '../../engine/reading/run-log.js';
import { resolveWatched, type WatchOptions } from '../../features/path-filter/watcher.js';
import type { InputOptions } from '../../sources/gather.js';
import { DEFAULT_DATABASE, explainStoreError } from '../../store/database.js';
import { Analysis, type AnalysisOptions } from './analysis.js';

export interface AnalyzeOptions extends InputOptions, WatchOptions, RunHooks {
  /** The SQLite file to make or add to; `bgptrace.db` by default. */
  db?: string;
  /** Whether to find table transfers that no state record announces; true by default. */
  inferResets?: boolean;
  /** Seconds after a session comes up in which a first announcement is a table exchange; 1500 by default. */
  exchangeWindow?: number;
  /** Whether to keep every update, for `history` and what builds on it; true by default. */
  history?: boolean;
  /** Fail at the first damage. */
  strict?: boolean;
  /** Seconds of work between checkpoints. By default 30, or more where checkpoints would take over 5% of the time. */
  checkpointEvery?: number;
}

export interface AnalyzeResult {
  /** Inputs read, and inputs passed over because the database or another input holds them. */
  inputs: number;
  skipped: number;
  /** Prefix updates read, those before `start` included. */
  updates: number;
  /** Places that could not be read, and files that an archive lacks. */
  damage: number;
  missing: number;
  /** The signal stopped the run. What was read is stored, and the same call resumes there. */
  interrupted: boolean;
}

/** Classifies the updates in the inputs and adds the results to a database. */
export async function analyze(
  options: AnalyzeOptions,
  internal: Partial<Pick<AnalysisOptions, 'isFollowing' | 'features' | 'watched' | 'keep'>> = {},
): Promise<AnalyzeResult> {
  const { db = DEFAULT_DATABASE, start, end } = options;
  if (start !== undefined && end !== undefined && end <= start) throw new UsageError('--end must come after --start');
  const { inferResets = DEFAULT_OPTIONS.inferResets, exchangeWindow = DEFAULT_OPTIONS.exchangeWindow } = options;
  const whole = (time: number | undefined): number | undefined => time && Math.ceil(time);
  const pass = {
    inferResets,
    exchangeWindow,
    start: whole(start),
    end: whole(end),
    watched: internal.watched ?? resolveWatched(options),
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
