import { groupBy, sum } from '../../../base/grouping.js';
import { counted } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import {
  type Colour,
  drawnKeys,
  type Figure,
  type Key,
  type Lane,
  type TimeRange,
} from '../../../output/page/model.js';
import { clipped, lengthOf } from '../../../output/words.js';
import type { Pair } from '../history.js';
import { between, complement, duration, type Intervals, intersect, union } from '../intervals.js';
import type { FilterOutcome } from '../replay/replay.js';
import type { Spell } from '../router.js';

const MOST_PATHS = 7;
const LONGEST_PATH = 120;

const LEGEND: Key[] = [
  { colour: 'calm', label: 'accepted' },
  { colour: 'warm', label: 'rejected' },
  { colour: 'alarm', label: 'rejected: new origin or more-specific' },
  { colour: 'ink', label: 'no route' },
  { colour: 'faint', label: 'not observed: session down, or route not yet known' },
];

/** The spells of one route, or of all the routes that have no lane of their own. */
interface Path {
  label: string;
  spells: Spell[];
}

function piecesOf(colour: Colour, times: Intervals): Lane['pieces'] {
  return Array.from({ length: times.length / 2 }, (_, i) => ({ colour, start: times[2 * i], end: times[2 * i + 1] }));
}

const labelOf = ({ prefix, path }: Pair): string => `${prefix} via ${clipped(path, LONGEST_PATH) || 'the peer itself'}`;

/** In order of appearance. If there are too many, the suspect and the long-lived keep their lanes. */
function pathsOf(spells: Spell[], isGrave: (spell: Spell) => boolean): Path[] {
  const all = [...groupBy(spells, (spell) => spell.pair)].map(([pair, own]) => ({
    label: labelOf(pair),
    spells: own,
    seconds: sum(own, ({ start, end }) => end - start),
  }));
  if (all.length <= MOST_PATHS + 1) return all;
  const longest = all.toSorted((a, b) => b.seconds - a.seconds);
  const grave = longest.filter((path) => path.spells.some(isGrave)).slice(0, MOST_PATHS - 2);
  const kept = new Set([...new Set([...grave, ...longest])].slice(0, MOST_PATHS));
  const rest = all.filter((path) => !kept.has(path));
  const others = { label: counted(rest.length, 'other path'), spells: rest.flatMap((path) => path.spells) };
  return [...all.filter((path) => kept.has(path)), others];
}

/** Wang 2004, Figure 6.2: one peer's routes to one target, a lane for each. */
export function pathChart(
  outcome: FilterOutcome,
  span: TimeRange,
  suspects: Set<Spell>,
): Pick<Figure, 'chart' | 'legend' | 'numbers'> {
  const shown = intersect([span.start, span.end], [outcome.start, outcome.end]);
  const observed = intersect(outcome.observed, shown);
  const isGrave = (spell: Spell): boolean => suspects.has(spell);
  const colourOf = (spell: Spell): Colour => (spell.trusted ? 'calm' : isGrave(spell) ? 'alarm' : 'warm');
  const timeOf = (spells: Spell[]): number =>
    duration(
      intersect(observed, union(spells.filter(({ start, end }) => end > start).map(({ start, end }) => [start, end]))),
    );
  const paths = pathsOf(
    outcome.spells.filter(({ start, end }) => end >= span.start && start < span.end),
    isGrave,
  );
  const lanes = paths.map(({ label, spells }): Lane => {
    // A route that was replaced within its second is still part of the story.
    const pieces = spells.flatMap(({ start, end }, i) =>
      piecesOf(colourOf(spells[i]), start === end ? [start, end] : between(observed, start, end)),
    );
    const rank = (piece: { colour: Colour }): number => LEGEND.findIndex(({ colour }) => colour === piece.colour);
    return { label, value: lengthOf(timeOf(spells)), pieces: pieces.sort((a, b) => rank(a) - rank(b)) };
  });
  const absences: [string, Colour, Intervals][] = [
    ['No route', 'ink', intersect(observed, complement(outcome.reachable))],
    ['Not observed', 'faint', intersect(shown, complement(observed))],
  ];
  for (const [label, colour, times] of absences)
    if (times.length > 0) lanes.push({ label, value: lengthOf(duration(times)), pieces: piecesOf(colour, times) });
  return {
    chart: { type: 'lanes', span, lanes },
    legend: drawnKeys(LEGEND, lanes),
    numbers: gridOf(paths, [
      ['Route', ({ label }) => label, 'prose'],
      ['Seconds accepted', ({ spells }) => timeOf(spells.filter((spell) => spell.trusted))],
      ['Seconds rejected', ({ spells }) => timeOf(spells.filter((spell) => !spell.trusted))],
    ]),
  };
}
