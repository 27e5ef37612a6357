import { MINUTE } from '../base/time.js';
import type { Input, Survey } from './input.js';

/** A dump and the update file of the same slot are stamped seconds apart, in either order. */
const SAME_SLOT = MINUTE;
/** How many inputs may keep their first bzip2 block, of about a megabyte, from the survey to their turn. */
const BLOCKS_KEPT = 128;
const SURVEYS_AT_ONCE = 8;

interface Entry {
  input: Input;
  time: number;
  isDump: boolean;
}

/**
 * Puts inputs in the order of their first records, and parts them by collector so that one collector's
 * tables can leave memory before the next one's come. Records that name their own collector may mix any
 * collectors, so with those there is one group. `countFrom` keeps a dump from jumping ahead of updates
 * that its time would then make count.
 */
export async function orderInputs(inputs: Input[], countFrom: number): Promise<Input[][]> {
  const surveys: (Survey | undefined)[] = [];
  let next = 0;
  const surveyRest = async (): Promise<void> => {
    for (let i = next++; i < inputs.length; i = next++) {
      surveys[i] = await inputs[i].survey();
      inputs[i].putAside(i < BLOCKS_KEPT);
    }
  };
  const failure = (await Promise.allSettled(Array.from({ length: SURVEYS_AT_ONCE }, surveyRest))).find(
    ({ status }) => status === 'rejected',
  );
  if (failure?.status === 'rejected') throw failure.reason;

  const isMixed = surveys.some((survey) => survey?.first?.collector !== undefined);
  const groups = new Map<string, Entry[]>();
  inputs.forEach((input, i) => {
    const key = isMixed ? '' : input.source.collector;
    const { time = 0, isDump = false } = surveys[i]?.first ?? {};
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push({ input, time, isDump });
  });
  return [...groups.values()].map((group) => sortGroup(group, countFrom).map(({ input }) => input));
}

function sortGroup(group: Entry[], countFrom: number): Entry[] {
  const start = group.reduce((first, { time }) => (time > 0 ? Math.min(first, time) : first), Number.POSITIVE_INFINITY);
  const leads = ({ isDump, time }: Entry): boolean =>
    isDump && time <= start + SAME_SLOT && !(start < countFrom && countFrom <= time);
  return group.sort(
    (a, b) => Number(leads(b)) - Number(leads(a)) || a.time - b.time || Number(b.isDump) - Number(a.isDump),
  );
}
