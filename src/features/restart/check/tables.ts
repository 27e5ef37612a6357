import { sum } from '../../../base/grouping.js';
import type { RowOf } from '../../../output/columns.js';
import { orEmpty, type Table } from '../../../output/table.js';
import { CHECK_COLUMNS, CHECK_TOTAL_COLUMNS } from '../columns.js';
import { bgpNote } from '../model/groups.js';
import { isIbb, toMilliseconds } from '../model/schemes.js';
import { type Check, type CountedPhase, isUnsafe, isUnsafeIn, lostPairs, type Outcome, outcomesOf } from './check.js';

type CheckRow = RowOf<typeof CHECK_COLUMNS>;

const NO_SCHEME = 'No scheme is left to check. Choose one that is not ibb, or routers that are not neighbours.';

/** The phase that loses the most pairs, and the latest among equals. */
const worstOf = (phases: CountedPhase[]): CountedPhase =>
  phases.reduce((worst, phase) => (lostPairs(phase) >= lostPairs(worst) ? phase : worst));

function rowOf(outcome: Outcome): CheckRow {
  const { scheme, change, phases, withdrawnAt, lostPairSeconds, held } = outcome;
  const { ownLost, ...fates } = worstOf(phases.filter((phase) => phase.afterChange || change.name === null)).counts;
  return {
    scheme,
    change: change.name,
    pairs: sum(Object.values(fates), (count) => count),
    ...fates,
    own_lost: ownLost,
    withdrawn_seconds: withdrawnAt,
    lost_pair_seconds: lostPairSeconds,
    held_lost_pair_seconds: held?.lostPairSeconds ?? null,
    safe: !isUnsafe(outcome),
  };
}

/** What a reader must know about the model before trusting these rows. */
export function caveatsOf({ network, groups, schemes, timers, changes, outcomes }: Check): string[] {
  const hasChange = changes[0].name !== null;
  return [
    `The counts are pairs of routers, in the worst phase${hasChange ? ' after the change' : ''}. Convergence is taken as instant, so microloops are not seen.`,
    bgpNote(network, groups),
    outcomes.some(({ held }) => held) &&
      'With isis-planned, the neighbours may drop the adjacency at the change, or hold it. ' +
        'Columns whose names start with "held" are for holding it, and the other counts for dropping it.',
    schemes.some(isIbb) && "The ibb schemes (I'll-Be-Back) are research, not a router feature.",
    timers.bfd === 'extended' && 'Extended BFD is a proposal that the IETF rejected.',
    hasChange &&
      schemes.includes('hitless') &&
      timers.exitDelay === 0 &&
      'The helpers of FRR 8.4 leave hitless restart only when their dead timer fires; for those, add --exit-delay 40s.',
  ].filter((note) => note !== false);
}

export function checkTable(check: Check): Table<typeof CHECK_COLUMNS> {
  const isEach = check.changes.length > 1;
  const hints = isEach ? ['--total sums by scheme, and --sort lost_pair_seconds puts the worst changes first.'] : [];
  // With one change, the verdict has named it, and the column is only noise on a narrow terminal.
  const columns = { ...CHECK_COLUMNS, change: { ...CHECK_COLUMNS.change, rank: isEach ? 'key' : 'aside' } } as const;
  return orEmpty({ columns, rows: check.outcomes.map(rowOf), notes: [...hints, ...caveatsOf(check)] }, NO_SCHEME);
}

export function checkTotals(check: Check): Table<typeof CHECK_TOTAL_COLUMNS> {
  const rows = check.schemes.map((scheme) => {
    const outcomes = outcomesOf(check, scheme);
    const parts = outcomes.map(rowOf);
    return {
      scheme,
      scenarios: outcomes.length,
      unsafe_scenarios: outcomes.filter((outcome) => isUnsafeIn(outcome, outcome)).length,
      pairs: sum(parts, (row) => row.pairs),
      unchanged: sum(parts, (row) => row.unchanged),
      rerouted: sum(parts, (row) => row.rerouted),
      looped: sum(parts, (row) => row.looped),
      dropped: sum(parts, (row) => row.dropped),
      partitioned: sum(parts, (row) => row.partitioned),
      own_lost: sum(parts, (row) => row.own_lost),
      lost_pair_seconds: toMilliseconds(sum(parts, (row) => row.lost_pair_seconds)),
      held_unsafe_scenarios: outcomes[0].held
        ? outcomes.filter((outcome) => isUnsafeIn(outcome.held ?? outcome, outcome)).length
        : null,
      held_lost_pair_seconds: outcomes[0].held
        ? toMilliseconds(sum(parts, (row) => row.held_lost_pair_seconds ?? 0))
        : null,
      safe: parts.every((row) => row.safe),
    };
  });
  return orEmpty({ columns: CHECK_TOTAL_COLUMNS, rows, notes: caveatsOf(check) }, NO_SCHEME);
}
