import { gridOf } from '../../../output/page/grid.js';
import type { Figure } from '../../../output/page/model.js';
import { per, sentences, stamp } from '../../../output/words.js';
import { inRange } from '../reader/history.js';
import { caveats } from '../views/caveats.js';
import type { Period, Subject } from '../views/subject.js';
import { roundBins, visibilityOver } from '../views/visibility.js';
import type { Group } from './groups.js';
import { stepsOf } from './spells.js';
import type { Traffic } from './traffic.js';

const DRAWN_BINS = 720;
const LISTED_BINS = 30;

/** For each group and bin, the most peers that used it at one time. */
function binned(
  groups: Group[],
  period: Period,
  most: number,
): { bins: Period[]; seconds: number; values: number[][] } {
  const round = roundBins(period, most);
  const bins = Array.from({ length: round.count }, (_, i) => round.first + i * round.seconds).map((start) => ({
    start: Math.max(start, period.start),
    end: start + round.seconds,
  }));
  const values = groups.map(
    ({ byPeer }) => visibilityOver(new Map([[0, stepsOf([...byPeer.values()])]]), period, round)[0].peers,
  );
  return { bins, seconds: round.seconds, values };
}

/** The ends of the period that some collector's input does not reach. Its peers are not counted there. */
function raggedEnds(subject: Subject, period: Period, shortest: number): Period[] {
  const periods = subject.covered.flatMap(({ collector }) => subject.periodOf(collector) ?? []);
  return [
    { start: period.start, end: Math.min(period.end, Math.max(...periods.map(({ start }) => start))) },
    { start: Math.max(period.start, Math.min(...periods.map(({ end }) => end))), end: period.end },
  ].filter(({ start, end }) => end - start >= shortest);
}

/** How many peers used each group of routes, over time. */
export function visibilityFigure(subject: Subject, { period, heard }: Traffic, groups: Group[]): Figure {
  const { history, filters } = subject;
  const drawn = binned(groups, period, DRAWN_BINS);
  const listed = binned(groups, period, LISTED_BINS);
  const ragged = raggedEnds(subject, period, drawn.seconds);
  const gaps = [...ragged, ...history.gaps.filter((gap) => inRange({ ...filters, ...period }, gap))];
  const series = groups.map(({ colour }, i) => ({ colour, values: drawn.values[i] }));
  return {
    type: 'figure',
    title: 'Visibility',
    note: sentences(
      `The lines count the peers whose longest match leads each way: the most at once in each ${per(drawn.seconds)}.`,
      ragged.length > 0 &&
        'The inputs of the collectors begin or end at different times, which lowers the counts at the shaded ends.',
      ...caveats(subject, 'origins', heard),
    ),
    chart: { type: 'levels', span: period, bins: drawn.bins, series, gaps },
    legend: [
      ...groups.map(({ colour, label }) => ({ colour, label })),
      ...(gaps.length > 0 ? [{ colour: 'gap', label: 'Input is missing' } as const] : []),
    ],
    numbers: gridOf(
      [...listed.bins.keys()],
      [
        ['Most peers at once, from', (bin) => stamp(listed.bins[bin].start), 'name'],
        ...groups.map(({ label }, i): [string, (bin: number) => number] => [label, (bin) => listed.values[i][bin]]),
      ],
    ),
  };
}
