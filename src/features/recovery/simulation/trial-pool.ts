import { ThreadPool } from '../../../base/thread-pool.js';
import type { RouteSet } from '../route-set.js';
import type { RoundOutcome, Trial, TrialSettings } from './trial.js';

export interface PoolData {
  table: RouteSet;
  stale: RouteSet;
  settings: TrialSettings;
}

/** Runs the trials on worker threads, and gives their outcomes in the trials' order. */
export async function runTrials(
  data: PoolData,
  trials: Trial[],
  threads: number,
  onTrial: () => void,
): Promise<RoundOutcome[][][]> {
  const pool = new ThreadPool<Trial, RoundOutcome[][]>('features/recovery/simulation/trial-worker.js', threads, {
    data,
  });
  const outcomes: RoundOutcome[][][] = [];
  // Trials differ much in length, so each thread takes its next one only when it is free.
  const queue = trials.entries();
  const takeTrials = async (): Promise<void> => {
    for (const [i, trial] of queue) {
      outcomes[i] = await pool.run(trial);
      onTrial();
    }
  };
  try {
    await Promise.all(Array.from({ length: threads }, takeTrials));
    return outcomes;
  } finally {
    await pool.close();
  }
}
