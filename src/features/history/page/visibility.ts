/** Charts of counts over time. */
import { gridOf } from '../../../output/page/grid.js';
import type { Colour, Figure } from '../../../output/page/model.js';
import { per, sentences, stamp } from '../../../output/words.js';
import { inRange } from '../reader/history.js';
import { caveats } from '../views/caveats.js';
import { isInside, raggedEnds, unobserved } from '../views/coverage.js';
import type { Period, Subject } from '../views/subject.js';
import { binPeriods, countOver, roundBins, type Steps } from '../views/visibility.js';
import type { Group } from './groups.js';
import { stepsOf } from './spells.js';
import type { Traffic } from './traffic.js';

const DRAWN_BINS = 720;
const LISTED_BINS = 30;

/** Times that a chart marks with upright lines, and their name in its legend. */
export interface Marks {
  label: string;
  times: number[];
}

interface Counts {
  title: string;
  /** What is counted, as a plural, and the start of a sentence on it. */
  unit: string;
  meaning: string;
  series: { label: string; colour: Colour; steps: Steps }[];
  marks?: Marks;
  notes?: string[];
}

/** For each series and bin, the highest count. Time that no input covers has none. */
function binned({ series }: Counts, period: Period, holes: Period[], most: number) {
  const round = roundBins(period, most);
  const bins = binPeriods(round, period);
  const isBlank = bins.map((bin) => isInside(holes, bin));
  const values = series.map(({ steps }) =>
    countOver(steps, period, round).peers.map((count, i) => (isBlank[i] ? null : count)),
  );
  return { bins, seconds: round.seconds, values };
}

export function countsFigure(subject: Subject, period: Period, counts: Counts): Figure {
  const { history, filters } = subject;
  const { title, unit, meaning, series, marks, notes = [] } = counts;
  const holes = unobserved(subject);
  const [drawn, listed] = [DRAWN_BINS, LISTED_BINS].map((most) => binned(counts, period, holes, most));
  const ragged = raggedEnds(subject, period, drawn.seconds);
  const gaps = [...ragged, ...history.gaps.filter((gap) => inRange({ ...filters, ...period }, gap))];
  const times = marks?.times.filter((time) => time >= period.start && time <= period.end) ?? [];
  return {
    type: 'figure',
    title,
    note: sentences(
      `${meaning}: the most at once in each ${per(drawn.seconds)}.`,
      ragged.length > 0 &&
        'The inputs of the collectors begin or end at different times, which lowers the counts at the shaded ends.',
      ...notes,
    ),
    chart: {
      type: 'levels',
      span: period,
      bins: drawn.bins,
      series: series.map(({ colour }, i) => ({ colour, values: drawn.values[i] })),
      gaps,
      marks: times,
    },
    legend: [
      ...series.map(({ colour, label }) => ({ colour, label })),
      ...(gaps.length > 0 ? [{ colour: 'gap', label: 'Input is missing' } as const] : []),
      ...(marks && times.length > 0 ? [{ colour: 'faint', label: marks.label, dashed: true } as const] : []),
    ],
    numbers: gridOf(
      [...listed.bins.keys()],
      [
        [`Most ${unit} at once, from`, (bin) => stamp(listed.bins[bin].start), 'name'],
        ...series.map(({ label }, i): [string, (bin: number) => number | null] => [
          label,
          (bin) => listed.values[i][bin],
        ]),
      ],
    ),
  };
}

/** How many peers used each group of routes. */
export function visibilityFigure(subject: Subject, { period, heard }: Traffic, groups: Group[], marks?: Marks): Figure {
  return countsFigure(subject, period, {
    title: 'Visibility',
    unit: 'peers',
    meaning: `The lines count the peers whose ${subject.exact ? 'route' : 'longest match'} leads each way`,
    series: groups.map(({ label, colour, byPeer }) => ({ label, colour, steps: stepsOf([...byPeer.values()]) })),
    marks,
    notes: caveats(subject, 'origins', heard),
  });
}

/** How many of a target's prefixes the peers had. */
export function prefixesFigure(subject: Subject, period: Period, steps: Steps): Figure {
  return countsFigure(subject, period, {
    title: 'Prefixes in view',
    unit: 'prefixes',
    meaning: 'The line counts the prefixes that peers have',
    notes: ['One that nearly all peers have lost does not count.'],
    series: [
      { label: `Prefixes ${subject.target.prefix ? 'in' : 'of'} ${subject.target.name}`, colour: 'calm', steps },
    ],
  });
}
