/** Times as start, end, start, end…: rising, each interval open at its end, and none empty or touching. */
export type Intervals = number[];

/** Adds an interval that starts no earlier than those before it. */
export function extend(list: Intervals, start: number, end: number): void {
  if (end <= start) return;
  const last = list.length - 1;
  if (last > 0 && start <= list[last]) list[last] = Math.max(list[last], end);
  else list.push(start, end);
}

export function duration(list: Intervals): number {
  let seconds = 0;
  for (let i = 0; i < list.length; i += 2) seconds += list[i + 1] - list[i];
  return seconds;
}

export function intersect(a: Intervals, b: Intervals): Intervals {
  const both: Intervals = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    extend(both, Math.max(a[i], b[j]), Math.min(a[i + 1], b[j + 1]));
    if (a[i + 1] < b[j + 1]) i += 2;
    else j += 2;
  }
  return both;
}

/** How many of the list's starts and ends are at or before `time`. It is odd inside an interval. */
function edgesUpTo(list: Intervals, time: number): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (list[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function includes(list: Intervals, time: number): boolean {
  return edgesUpTo(list, time) % 2 === 1;
}

/** The part of a list from `start` to `end`, found without walking the rest. */
export function between(list: Intervals, start: number, end: number): Intervals {
  const part: Intervals = [];
  for (let i = 2 * Math.floor(edgesUpTo(list, start) / 2); i < list.length && list[i] < end; i += 2) {
    extend(part, Math.max(start, list[i]), Math.min(end, list[i + 1]));
  }
  return part;
}

export function complement(list: Intervals): Intervals {
  const rest: Intervals = [];
  for (let i = -1; i < list.length; i += 2) extend(rest, list[i] ?? -Infinity, list[i + 1] ?? Infinity);
  return rest;
}

/** Element n − 1 is the time that at least n of the lists hold. */
export function atLeast(lists: Intervals[]): Intervals[] {
  const starts = Float64Array.from(lists.flatMap((list) => list.filter((_, i) => i % 2 === 0))).sort();
  const ends = Float64Array.from(lists.flatMap((list) => list.filter((_, i) => i % 2 === 1))).sort();
  const levels = lists.map((): Intervals => []);
  const opened: number[] = [];
  for (let i = 0, j = 0; j < ends.length; ) {
    if (i < starts.length && starts[i] < ends[j]) opened.push(starts[i++]);
    else extend(levels[opened.length - 1], opened.pop() as number, ends[j++]);
  }
  return levels;
}

export function union(lists: Intervals[]): Intervals {
  return lists.length === 1 ? lists[0] : (atLeast(lists)[0] ?? []);
}
