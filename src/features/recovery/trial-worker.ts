import { parentPort, workerData } from 'node:worker_threads';
import { type Trial, TrialRunner } from './trial.js';
import { type PoolData, revive } from './trial-pool.js';

const { table, stale, settings }: PoolData = workerData;
const runner = new TrialRunner(revive(table), revive(stale), settings);
parentPort?.on('message', (trial: Trial) => parentPort?.postMessage(runner.run(trial)));
