/** Spells of time as flat lists of starts and ends by turns, since a large target has millions. */
import type { Period } from '../views/subject.js';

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

/** When one more of the lists is in a spell, and when one fewer is. */
export function stepsOf(lists: Spells[]): { rises: Float64Array; falls: Float64Array } {
  const times = lists.flat();
  const [rises, falls] = [0, 1].map((side) => Float64Array.from(times.filter((_, i) => i % 2 === side)).sort());
  return { rises, falls };
}
