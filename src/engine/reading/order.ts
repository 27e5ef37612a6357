import type { Input } from '../../sources/input.js';
import { SAME_INSTANT, type Survey } from './survey.js';

export interface Surveyed {
  input: Input;
  /** Undefined if the input does not exist. */
  survey: Survey | undefined;
}

const timeOf = ({ survey }: Surveyed): number => survey?.first?.time ?? 0;
const isDump = ({ survey }: Surveyed): boolean => survey?.first?.isDump ?? false;

/**
 * Puts inputs in the order of their first records, and parts them by collector so that one collector's
 * tables can leave memory before the next one's come. Records that name their own collector may mix any
 * collectors, so with those there is one group.
 */
export function orderInputs(inputs: Surveyed[], countFrom: number): Input[][] {
  const isMixed = inputs.some(({ survey }) => survey?.first?.collector !== undefined);
  const groups = new Map<string, Surveyed[]>();
  for (const entry of inputs) {
    const key = isMixed ? '' : entry.input.source.collector;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(entry);
  }
  return [...groups.values()].map((group) => sortGroup(group, countFrom).map(({ input }) => input));
}

/**
 * A dump from the instant at which the updates begin is their starting state, and goes first even if it is stamped
 * a little later. It may not pass a session change, or the time from which updates count.
 */
function sortGroup(group: Surveyed[], countFrom: number): Surveyed[] {
  const earliest = (times: (number | undefined)[]): number =>
    times.reduce((first: number, time) => (time ? Math.min(first, time) : first), Number.POSITIVE_INFINITY);
  const start = earliest(group.map(timeOf));
  const sessionChange = earliest(group.map(({ survey }) => survey?.sessionChangeAt));
  const latest = Math.min(
    start + SAME_INSTANT,
    sessionChange,
    start < countFrom ? countFrom - 1 : start + SAME_INSTANT,
  );
  const leads = (entry: Surveyed): boolean => isDump(entry) && timeOf(entry) <= latest;
  return group.sort(
    (a, b) => Number(leads(b)) - Number(leads(a)) || timeOf(a) - timeOf(b) || Number(isDump(b)) - Number(isDump(a)),
  );
}
