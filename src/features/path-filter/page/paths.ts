import { groupBy, sum } from '../../../base/grouping.js';
import { MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { type Block, type Figure, text } from '../../../output/page/model.js';
import { clipped, fromTo, secondsOf } from '../../../output/words.js';
import type { Scope } from '../../../query/page-scope.js';
import type { FilterOutcome, Replay } from '../replay/replay.js';
import { groupOf } from '../target.js';
import type { RejectedRoute } from '../views/rejected.js';
import { peerCells } from '../views/rows.js';
import { pathChart } from './path-chart.js';

const OPEN_FIGURES = 2;
const MOST_TARGETS = 40;
/** An incident gets a close-up if that would enlarge it this many times. */
const LEAST_ZOOM = 5;
const LEAST_MARGIN = 5 * MINUTE;
const LONGEST_NAME = 80;

export const targetName = ({ text, name }: { text: string; name: string }): string =>
  name ? `${clipped(name, LONGEST_NAME)} (${text})` : text;

/** A target's paths through its most telling peer; with `closeUp`, also around its gravest incident. */
function figuresOf(scope: Scope, outcomes: FilterOutcome[], suspects: RejectedRoute[], closeUp: boolean): Figure[] {
  const gravest = suspects.at(0);
  const grave = new Set(suspects.flatMap(({ refusals }) => refusals.map(({ spell }) => spell)));
  const refusing = new Set(gravest?.refusals.map(({ outcome }) => outcome));
  const met = outcomes.filter((outcome) => refusing.has(outcome));
  const among = met.length > 0 ? met : outcomes;
  const [outcome] = among.toSorted((a, b) => b.rejected - a.rejected || b.spells.length - a.spells.length);
  const peers = `${among.length} peers ${met.length > 0 ? 'that rejected the suspect route' : 'observed'}`;
  const which = `Of the ${peers}, none had more ${outcome.rejected > 0 ? 'rejections' : 'changes'}.`;
  const through = `Each route through peer ${scope.peerName(peerCells(outcome.peer))}, and how long it was live.`;
  const title = `Paths to ${targetName(outcome.target)}`;
  const note = among.length > 1 ? `${through} ${which}` : through;
  const whole: Figure = {
    type: 'figure',
    title: `${title} over time`,
    note,
    ...pathChart(outcome, scope.span, grave),
  };
  if (!gravest || !closeUp) return [whole];
  const [start, end] = [secondsOf(gravest.row.start), secondsOf(gravest.row.end)];
  const margin = Math.max(LEAST_MARGIN, Math.round((end - start) / 2));
  const span = { start: Math.max(scope.span.start, start - margin), end: Math.min(scope.span.end, end + margin) };
  if ((span.end - span.start) * LEAST_ZOOM > scope.span.end - scope.span.start) return [whole];
  const near = `${title} ${fromTo(span, scope.span)}`;
  return [
    whole,
    { type: 'figure', title: near, note: 'A close-up of the chart above.', ...pathChart(outcome, span, grave) },
  ];
}

const hasChanged = ({ spells }: FilterOutcome): boolean =>
  spells.some(({ trusted, ending }) => !trusted || ending === 'withdrawn');

/** A chart for each target whose routes changed or that the user asked for; the gravest first. */
export function pathBlocks(scope: Scope, { outcomes }: Replay, suspects: RejectedRoute[]): Block[] {
  const byTarget = groupBy(suspects, ({ row }) => row.target);
  const order = new Map([...byTarget.keys()].map((target, rank) => [target, rank]));
  const targets = [...groupBy(outcomes, (outcome) => outcome.target)]
    .map(([target, own]) => ({
      own,
      suspects: byTarget.get(target.text) ?? [],
      rank: order.get(target.text) ?? order.size,
      isAdded: groupOf(target) === 'watched',
      rejected: sum(own, (one) => one.rejected),
    }))
    .filter(({ isAdded, own }) => isAdded || own.some(hasChanged))
    .sort((a, b) => a.rank - b.rank || Number(b.isAdded) - Number(a.isAdded) || b.rejected - a.rejected);
  if (targets.length === 0)
    return [text('No route to a target was rejected or withdrawn, so there are no paths to draw.')];
  const figures = targets.slice(0, MOST_TARGETS).flatMap((one, i) => figuresOf(scope, one.own, one.suspects, i === 0));
  const rest = figures.splice(OPEN_FIGURES);
  if (rest.length === 0) return figures;
  const left = targets.length > MOST_TARGETS ? ` (another ${targets.length - MOST_TARGETS} are not drawn)` : '';
  return [...figures, { type: 'fold', title: `Paths to ${counted(rest.length, 'more target')}${left}`, blocks: rest }];
}
