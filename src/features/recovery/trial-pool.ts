import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { PrefixList } from './prefix-list.js';
import { RouteSet } from './route-set.js';
import type { RoundOutcome, Trial, TrialSettings } from './trial.js';

export interface PoolData {
  table: RouteSet;
  stale: RouteSet;
  settings: TrialSettings;
}

/** A table that has crossed to another thread has its fields, but not its class. */
export function revive({ prefixes, attributes }: RouteSet): RouteSet {
  return new RouteSet(new PrefixList(prefixes.words, prefixes.size), attributes);
}

/** Runs the trials on worker threads, and gives their outcomes in the trials' order. */
export async function runTrials(
  workerData: PoolData,
  trials: Trial[],
  threads: number,
  onTrial: () => void,
): Promise<RoundOutcome[][][]> {
  const script = new URL('../../../dist/features/recovery/trial-worker.js', import.meta.url);
  // The program's own flags, such as --eval's --input-type, may make no sense to a worker.
  const workers = Array.from({ length: threads }, () => new Worker(script, { workerData, execArgv: [] }));
  const outcomes: RoundOutcome[][][] = [];
  let next = 0;
  try {
    await Promise.all(
      workers.map(async (worker) => {
        while (next < trials.length) {
          const trial = next++;
          worker.postMessage(trials[trial]);
          [outcomes[trial]] = await once(worker, 'message');
          onTrial();
        }
      }),
    );
    return outcomes;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
