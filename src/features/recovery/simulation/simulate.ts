import { availableParallelism } from 'node:os';
import type { RowOf } from '../../../output/columns.js';
import { saving } from '../pricing/plain-schemes.js';
import type { SIMULATION_COLUMNS } from '../reports/columns.js';
import type { RouteSet } from '../route-set.js';
import type { ErrorKind, RecoveryScheme } from '../schemes.js';
import { margin95, mean } from './interval.js';
import type { Contender, RoundOutcome, TableDamage, TrialSettings } from './trial.js';
import { runTrials } from './trial-pool.js';

export interface SimulationPlan extends Omit<TrialSettings, 'contenders'> {
  schemes: RecoveryScheme[];
  encodingRatios: number[];
  /** Random errors of each kind at each probability, or the table that the receiver was left with by an outage. */
  damage: { errors: ErrorKind[]; probabilities: number[] } | { stale: RouteSet };
  runs: number;
  workers?: number;
  onProgress?: (done: number, total: number) => void;
}

/** Means over the runs. Costs are those of this round alone; `_ci95` is half the width of the 95% interval. */
export type SimulationRow = RowOf<typeof SIMULATION_COLUMNS>;

/** Compares schemes on the sender's table. The rows depend on the plan's seed, and not on its workers. */
export async function simulate(table: RouteSet, plan: SimulationPlan): Promise<SimulationRow[]> {
  const { damage, runs, rounds, seed, saltRounds, attributeHash, sizes } = plan;
  const contenders = plan.schemes.flatMap((scheme): Contender[] =>
    scheme === 'frtr' ? plan.encodingRatios.map((encodingRatio) => ({ scheme, encodingRatio })) : [{ scheme }],
  );
  const cases: TableDamage[] =
    'stale' in damage
      ? [{ errors: 'outage', probability: null }]
      : damage.errors.flatMap((errors) => damage.probabilities.map((probability) => ({ errors, probability })));
  const trials = cases.flatMap((each) => Array.from({ length: runs }, (_, run) => ({ ...each, run })));
  const settings = { contenders, rounds, seed, saltRounds, attributeHash, sizes };
  const threads = Math.min(plan.workers ?? availableParallelism(), trials.length);
  let done = 0;
  plan.onProgress?.(done, trials.length);
  const data = { table, stale: 'stale' in damage ? damage.stale : table, settings };
  const outcomes = await runTrials(data, trials, threads, () => plan.onProgress?.(++done, trials.length));

  return cases.flatMap((each, place) => {
    const ofCase = outcomes.slice(place * runs, (place + 1) * runs);
    return contenders.flatMap(({ scheme, encodingRatio }, contender) =>
      Array.from({ length: rounds }, (_, round) => ({
        scheme,
        encoding_ratio: encodingRatio ?? null,
        ...each,
        round: round + 1,
        ...summarize(ofCase.map((run) => run[contender][round])),
      })),
    );
  });
}

type Summary = Omit<SimulationRow, 'scheme' | 'encoding_ratio' | 'errors' | 'probability' | 'round'>;

function summarize(runs: RoundOutcome[]): Summary {
  const average = (pick: (run: RoundOutcome) => number): number => mean(runs.map(pick));
  // A run that drew no error has nothing to recover, and no ratio.
  const ratios = runs.filter((run) => run.wrongAtFirst > 0).map((run) => 1 - run.wrongAfter / run.wrongAtFirst);
  const overheads = runs.map((run) => run.overhead.packed);
  const overheadMargin = margin95(overheads);
  const unpackedOverhead = average((run) => run.overhead.unpacked);
  const fullPacked = average((run) => run.full.packed);
  const fullUnpacked = average((run) => run.full.unpacked);
  // Being cheap is no saving for a scheme that leaves every error in place.
  const repairs = ratios.length === 0 || ratios.some((ratio) => ratio > 0);
  return {
    wrong_routes: average((run) => run.wrongAtFirst),
    recovery_ratio: ratios.length > 0 ? mean(ratios) : null,
    recovery_ratio_ci95: margin95(ratios),
    overhead_bytes: Math.round(mean(overheads)),
    overhead_bytes_ci95: overheadMargin === null ? null : Math.round(overheadMargin),
    packed_saving: repairs ? saving(mean(overheads), fullPacked) : null,
    unpacked_saving: repairs ? saving(unpackedOverhead, fullUnpacked) : null,
    full_packed_bytes: Math.round(fullPacked),
    full_unpacked_bytes: Math.round(fullUnpacked),
    update_bytes: Math.round(average((run) => run.updateBytes)),
    round_trips: average((run) => run.overhead.roundTrips),
    hashes: Math.round(average((run) => run.hashes)),
    storage_bytes: Math.round(average((run) => run.storageBytes)),
  };
}
