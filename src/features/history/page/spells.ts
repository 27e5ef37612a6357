/** Spells of time as flat lists of starts and ends by turns, since a large target has millions. */
import type { Period } from '../views/subject.js';
import type { Steps } from '../views/visibility.js';

export type Spells = number[];

/** The time that any of the lists covers, in order and with no overlap. */
export function united(lists: Spells[]): Spells {
  const { rises: starts, falls: ends } = stepsOf(lists);
  const spells: Spells = [];
  for (let i = 0; i < starts.length; i++) {
    if (i === 0 || starts[i] > ends[i - 1]) spells.push(starts[i]);
    if (i + 1 === starts.length || starts[i + 1] > ends[i]) spells.push(ends[i]);
  }
  return spells;
}

/** Moves every time of some united spells, keeping their order. Spells that vanish are dropped, and those that meet are joined. */
export function moved(spells: Spells, move: (time: number) => number): Spells {
  const kept: Spells = [];
  for (const time of spells.map(move)) {
    if (kept.at(-1) === time) kept.pop();
    else kept.push(time);
  }
  return kept;
}

export const periodsOf = (spells: Spells): Period[] =>
  Array.from({ length: spells.length / 2 }, (_, i) => ({ start: spells[2 * i], end: spells[2 * i + 1] }));

export const secondsIn = (spells: Spells): number =>
  spells.reduce((total, time, i) => total + (i % 2 === 0 ? -time : time), 0);

/** The first of the longest times in which a count was at its highest. */
export function heightOf({ rises, falls }: Steps): Period & { count: number } {
  let best = { count: 0, start: 0, end: 0 };
  let fallen = 0;
  for (const [i, start] of rises.entries()) {
    while (falls[fallen] <= start) fallen++;
    const [count, end] = [i + 1 - fallen, falls[fallen]];
    if ((count - best.count || end - start - (best.end - best.start)) > 0) best = { count, start, end };
  }
  return best;
}

/** The times in which a count was `least` or more, each with its highest count and when that was first reached. */
export function wavesOf({ rises, falls }: Steps, least: number): (Period & { count: number; highest: number })[] {
  const waves: ReturnType<typeof wavesOf> = [];
  let [risen, fallen, isIn] = [0, 0, false];
  while (fallen < falls.length) {
    const time = Math.min(rises[risen] ?? Number.POSITIVE_INFINITY, falls[fallen]);
    while (rises[risen] === time) risen++;
    while (falls[fallen] === time) fallen++;
    const count = risen - fallen;
    if (!isIn && count >= least) waves.push({ start: time, end: time, count, highest: time });
    const wave = waves[waves.length - 1];
    if (isIn) Object.assign(wave, { end: time }, count > wave.count && { count, highest: time });
    isIn = count >= least;
  }
  return waves;
}

export const middleOf = ({ start, end }: Period): number => Math.floor((start + end) / 2);

/** When one more of the lists is in a spell, and when one fewer is. */
export function stepsOf(lists: Spells[]): Steps {
  const times = lists.flat();
  const [rises, falls] = [0, 1].map((side) => Float64Array.from(times.filter((_, i) => i % 2 === side)).sort());
  return { rises, falls };
}
