import { groupBy, sum } from '../../../base/grouping.js';
import { duration } from '../intervals.js';
import { onePathReachable } from '../replay/one-path.js';
import type { FilterOutcome, Replay } from '../replay/replay.js';
import type { ReplayRow, ReplayTotals, SettingCells } from './columns.js';
import { admissions } from './delays.js';

type Named = { target: string; name: string };
type OnePath = { reachable_one_path_seconds: number };

export type TargetRow = ReplayRow<'targets'>;

export function settingCells({ settings, verifier }: Replay): SettingCells {
  const { period, admitAfter, minUsage, alpha, reverify } = settings;
  return { period_seconds: period, admit_after_seconds: admitAfter, min_usage: minUsage, alpha, reverify, verifier };
}

function totals(outcomes: FilterOutcome[]): ReplayTotals {
  return {
    seeded: sum(outcomes, (one) => one.seeded),
    accepted: sum(outcomes, (one) => one.accepted),
    rejected: sum(outcomes, (one) => one.rejected),
    observed_seconds: sum(outcomes, (one) => duration(one.observed)),
    reachable_seconds: sum(outcomes, (one) => duration(one.reachable)),
    reachable_filtered_seconds: sum(outcomes, (one) => duration(one.filtered)),
  };
}

function onePath(outcomes: FilterOutcome[], period: number): OnePath {
  return { reachable_one_path_seconds: sum(outcomes, (one) => duration(onePathReachable(one, period))) };
}

function perTarget<Cells>(replay: Replay, cells: (outcomes: FilterOutcome[]) => Cells): (Named & Cells)[] {
  const groups = groupBy(replay.outcomes, (outcome) => outcome.target);
  return replay.targets.map((one) => ({ target: one.text, name: one.name, ...cells(groups.get(one) ?? []) }));
}

export function targetRows(replay: Replay): TargetRow[] {
  return perTarget(replay, totals);
}

export function onePathRows(replay: Replay): ReplayRow<'one-path'>[] {
  return perTarget(replay, (outcomes) => {
    const { observed_seconds, reachable_seconds, reachable_filtered_seconds } = totals(outcomes);
    const simple = onePath(outcomes, replay.settings.period);
    return { observed_seconds, reachable_seconds, reachable_filtered_seconds, ...simple };
  });
}

export function summaryRows({ outcomes, settings }: Replay): ReplayRow<'summary'>[] {
  const delays = Float64Array.from(outcomes.flatMap(admissions), (admission) => admission.delay).sort();
  const middle = (delays.length - 1) / 2;
  return [
    {
      ...totals(outcomes),
      ...onePath(outcomes, settings.period),
      verifications: sum(outcomes, (one) => one.verifications.length),
      admitted: delays.length,
      median_delay_seconds: delays.length === 0 ? null : (delays[Math.floor(middle)] + delays[Math.ceil(middle)]) / 2,
    },
  ];
}
