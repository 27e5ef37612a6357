/** Visibility over time, in block characters. */
import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { counted, formatCount } from '../../../output/cells.js';
import { padded, widthOf } from '../../../output/text-width.js';
import { dayOf, lengthOf, stamp } from '../../../output/words.js';
import { isInside, raggedEnds, unobserved } from '../views/coverage.js';
import type { Period, Subject } from '../views/subject.js';
import {
  type Bins,
  binPeriods,
  binsOf,
  countOver,
  roundBins,
  type Steps,
  visibilityOver,
} from '../views/visibility.js';
import type { NameOf } from './turn-words.js';

const BLOCKS = [...' ▁▂▃▄▅▆▇█'];
const EIGHTHS = BLOCKS.length - 1;
const NO_INPUT = '·';
/** The prefixes get a bar if more than this share of them went. */
const NOTABLE_LOSS = 0.1;
const TICK_COLUMNS = 10;
const LEAST_COLUMNS = 10;
/** A column of this share of a minute, an hour or a day is made a whole one. */
const NEARLY = 0.75;

/** Fills the width better than round bins would: a whole number of seconds, minutes, hours or days. */
function columnBins(period: Period, columns: number): Bins {
  const least = (period.end - period.start) / (columns - 1);
  const unit = [DAY, HOUR, MINUTE, 5].find((size) => least > NEARLY * size) ?? 1;
  return binsOf(period, Math.ceil(least / unit) * unit);
}

function axis({ first, seconds, count }: Bins): string {
  const ticks = roundBins(
    { start: first, end: first + seconds * count },
    Math.max(2, Math.floor(count / TICK_COLUMNS) + 2),
  );
  let line = '';
  for (let i = 0; i < ticks.count; i++) {
    const time = ticks.first + i * ticks.seconds;
    const column = Math.floor((time - first) / seconds);
    const label = time % DAY === 0 ? dayOf(time) : stamp(time, ticks.seconds % 60 === 0 ? 16 : 19).slice(11);
    if (column > line.length - Number(line === '') && column + label.length <= count + TICK_COLUMNS / 2)
      line = `${line.padEnd(column)}└${label}`;
  }
  return line;
}

interface Drawing {
  subject: Subject;
  period: Period;
  /** The peers of each origin, and the target's prefixes. */
  origins: Map<number, Steps>;
  prefixes: Steps | undefined;
  nameOf: NameOf;
  /** If there are too many origins, these are drawn first. */
  named: number[];
}

interface Bar {
  label: string;
  steps: Steps;
  /** The count that fills its lines. */
  top: number;
}

/** A bar for the prefixes if many were lost, and then for as many origins as fit. */
function barsOf({ period, origins, prefixes, nameOf, named }: Drawing, room: number): { bars: Bar[]; subject: string } {
  const whole = { first: period.start, seconds: period.end - period.start, count: 1 };
  const most = prefixes ? countOver(prefixes, period, whole).peers[0] : 0;
  const losses = prefixes?.falls.filter((time) => time > period.start && time < period.end).length ?? 0;
  const first = prefixes && losses > NOTABLE_LOSS * most ? [{ label: 'Prefixes', steps: prefixes, top: most }] : [];
  const every = visibilityOver(origins, period, whole).sort(
    (a, b) => Number(named.includes(b.originAsn)) - Number(named.includes(a.originAsn)) || b.peers[0] - a.peers[0],
  );
  const shown = every.slice(0, room - first.length);
  const top = Math.max(...shown.map(({ peers }) => peers[0]));
  const which = every.length > shown.length ? `${shown.length} of ${counted(every.length, 'origin')}` : 'each origin';
  return {
    bars: [
      ...first,
      ...shown.map(({ originAsn }) => ({ label: nameOf(originAsn), steps: origins.get(originAsn) as Steps, top })),
    ],
    subject:
      first.length > 0
        ? `Prefixes in view, and peers that reach ${which}`
        : `Peers that would send traffic to ${which}`,
  };
}

/** The caption, the bars, which share the lines, and the axis. */
export function chartLines(drawing: Drawing, { width, lines: barLines }: { width: number; lines: number }): string[] {
  const { period } = drawing;
  const { bars, subject } = barsOf(drawing, barLines);
  const nameWidth = Math.max(...bars.map(({ label }) => widthOf(label)));
  const columns = width - nameWidth - ` │ up to ${formatCount(Math.max(...bars.map(({ top }) => top)))}`.length;
  if (bars.length === 0 || columns < LEAST_COLUMNS) return [];
  const bins = columnBins(period, columns);
  const height = Math.min(2, Math.floor(barLines / bars.length));
  const holes = unobserved(drawing.subject);
  const times = binPeriods(bins, period);
  const isBlank = times.map((time) => isInside(holes, time));
  const isPartial = times.map(({ start, end }) => holes.some((hole) => hole.start < end && start < hole.end));
  const lines = bars.flatMap(({ label, steps, top }) => {
    const { peers, meanPeers } = countOver(steps, period, bins);
    const eighths = meanPeers.map((mean, i) =>
      mean === 0 ? 0 : Math.max(1, Math.round(((isPartial[i] ? peers[i] : mean) / top) * height * EIGHTHS)),
    );
    return Array.from({ length: height }, (_, line) => {
      const below = (height - 1 - line) * EIGHTHS;
      const blocks = eighths.map((level, i) =>
        isBlank[i] ? NO_INPUT : BLOCKS[Math.min(EIGHTHS, Math.max(0, level - below))],
      );
      return below > 0
        ? `${padded('', nameWidth)} │${blocks.join('')}`.trimEnd()
        : `${padded(label, nameWidth)} │${blocks.join('')} up to ${formatCount(Math.max(...peers))}`;
    });
  });
  const notes = [
    `a column is ${lengthOf(bins.seconds)}`,
    isBlank.includes(true) && `${NO_INPUT} is no input`,
    raggedEnds(drawing.subject, period, bins.seconds).length > 0 && 'the collectors cover different times',
  ];
  return [`${subject} (${notes.filter(Boolean).join('; ')})`, ...lines, `${padded('', nameWidth + 2)}${axis(bins)}`];
}
