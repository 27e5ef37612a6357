import { DAY, HOUR, MINUTE } from '../../base/time.js';
import { formatCount } from '../cells.js';
import { bytesOf, dayOf, MONTHS, stamp } from '../words.js';
import type { TimeRange } from './model.js';

export interface Tick {
  /** From 0 at the axis's start to 1 at its end. */
  at: number;
  label: string;
}

export interface Axis {
  ticks: Tick[];
  place(value: number): number;
}

const MOST_TIME_TICKS = 8;
const STEPS = [
  1,
  5,
  15,
  ...[1, 2, 5, 10, 15, 30].map((n) => n * MINUTE),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14].map((n) => n * DAY),
];
const MONTH = 30.5 * DAY;
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120, 240];

function* timeTicks({ start, end }: TimeRange): Generator<[number, string]> {
  const least = (end - start) / MOST_TIME_TICKS;
  const step = STEPS.find((size) => size >= least);
  if (step !== undefined) {
    for (let time = Math.ceil(start / step) * step; time <= end; time += step) {
      const isDate = time % DAY === 0 && step >= MINUTE;
      yield [time, isDate ? dayOf(time) : stamp(time, step < MINUTE ? 19 : 16).slice(11)];
    }
    return;
  }
  const months = MONTH_STEPS.find((count) => count * MONTH >= least) ?? 240;
  for (let month = 0; Date.UTC(1970, month) <= end * 1000; month += months) {
    const time = Date.UTC(1970, month) / 1000;
    if (time >= start) yield [time, month % 12 === 0 ? String(1970 + month / 12) : MONTHS[month % 12]];
  }
}

export function timeAxis(span: TimeRange): Axis {
  const place = (time: number): number => Math.min(1, Math.max(0, (time - span.start) / (span.end - span.start)));
  return { place, ticks: [...timeTicks(span)].map(([time, label]) => ({ at: place(time), label })) };
}

/** Round steps that enclose the values. */
function linearAxis(low: number, high: number, smallestStep: number, label: (value: number) => string): Axis {
  const rough = Math.max(smallestStep, (high - low) / 5);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const last = Math.max(1, Math.ceil(high / step - 1e-9));
  const first = Math.min(last - 1, Math.floor(low / step + 1e-9));
  const count = last - first;
  return {
    place: (value) => (value / step - first) / count,
    ticks: Array.from({ length: count + 1 }, (_, i) => ({ at: i / count, label: label((first + i) * step) })),
  };
}

export function countAxis(highest: number): Axis {
  const [size, suffix] =
    highest >= 5e9 ? [1e9, 'G'] : highest >= 1e6 ? [1e6, 'M'] : highest >= 1e4 ? [1e3, 'k'] : [1, ''];
  return linearAxis(0, highest, 1, (value) => (value === 0 ? '0' : formatCount(value / size) + suffix));
}

/** From just under the lowest share to just over the highest. */
export function shareAxis(lowest: number, highest = 1): Axis {
  return linearAxis(lowest === 1 ? 0 : lowest, highest || 1, 1e-5, (value) => `${Number((value * 100).toFixed(3))}%`);
}

/** Powers of ten; no bytes at all are drawn as one. */
export function bytesAxis(lowest: number, highest: number): Axis {
  const power = (bytes: number): number => Math.log10(Math.max(1, bytes));
  const first = Math.floor(power(lowest));
  const count = Math.max(1, Math.ceil(power(highest)) - first);
  return {
    place: (bytes) => (power(bytes) - first) / count,
    ticks: Array.from({ length: count + 1 }, (_, i) => ({ at: i / count, label: bytesOf(10 ** (first + i)) })),
  };
}
