/** The parts of a subject's time of which the inputs say nothing, or not all. */
import { overlaps, runsOf } from './neighbour-uses.js';
import type { Period, Subject } from './subject.js';

/** The times at which no collector's input was there, in order. */
export function unobserved({ covered, history, period }: Subject): Period[] {
  const observed = covered.flatMap(({ collector, start, end }) => {
    const gaps = history.gaps.filter((gap) => gap.collector === collector && gap.end > start && gap.start < end);
    return [start, ...gaps.map((gap) => gap.end)]
      .map((from, i) => ({ start: from, end: gaps[i] ? gaps[i].start + 1 : end + 1 }))
      .filter((part) => part.start < part.end);
  });
  const runs = runsOf(observed, overlaps);
  return [period.start, ...runs.map(({ last }) => last.end)]
    .map((start, i) => ({ start, end: runs[i]?.parts[0].start ?? period.end }))
    .filter(({ start, end }) => start < end);
}

export const isInside = (holes: Period[], { start, end }: Period): boolean =>
  holes.some((hole) => hole.start <= start && end <= hole.end);

/** The ends of a period that some collector's input does not reach. Its peers are not counted there. */
export function raggedEnds(subject: Subject, period: Period, shortest: number): Period[] {
  const periods = subject.covered.flatMap(({ collector }) => subject.periodOf(collector) ?? []);
  return [
    { start: period.start, end: Math.min(period.end, Math.max(...periods.map(({ start }) => start))) },
    { start: Math.max(period.start, Math.min(...periods.map(({ end }) => end))), end: period.end },
  ].filter(({ start, end }) => end - start >= shortest);
}
