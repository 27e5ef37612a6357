import { workerData } from 'node:worker_threads';
import { serve } from '../../../base/serve.js';
import { PrefixList } from '../protocols/prefix-list.js';
import { RouteSet } from '../route-set.js';
import { type Trial, TrialRunner } from './trial.js';
import type { PoolData } from './trial-pool.js';

/** A table that has crossed to another thread has its fields, but not its class. */
function revive({ prefixes, attributes }: RouteSet): RouteSet {
  return new RouteSet(new PrefixList(prefixes.words, prefixes.size), attributes);
}

const { table, stale, settings }: PoolData = workerData;
const runner = new TrialRunner(revive(table), revive(stale), settings);
serve((trial: Trial) => runner.run(trial));
