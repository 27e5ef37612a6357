/** A first table that came as updates starts a filter, just as a RIB dump does. */

import { type Family, type HistoryEvent, type Route, routeKey } from '../history.js';
import { LONGEST_FIRST_TABLE } from '../live/first-table.js';

/** A second in which a part of the table came. */
export interface FirstTableMark {
  time: number;
  family: Family;
}

const isOf = (family: Family, { prefix }: Route): boolean => prefix.includes(':') === (family === 6);

/** Puts one table in the place of each family's first updates. `events` are in time order, and so is the result. */
export function withFirstTable(events: HistoryEvent[], marks: FirstTableMark[]): HistoryEvent[] {
  const start = marks.reduce((first, { time }) => Math.min(first, time), Infinity);
  // A later shard, which does not know the peer's past, may have marks of its own.
  if (marks.length === 0 || events.some((event) => 'prefix' in event && event.time < start)) return events;
  const drop = events.find(({ kind, time }) => kind === 'drop' && time > start)?.time ?? Infinity;
  const firstDump = events.find(({ kind }) => kind === 'table')?.time ?? Infinity;
  let result = events;
  for (const family of [4, 6] as const) {
    const times = marks.filter((mark) => mark.family === family && mark.time <= drop).map(({ time }) => time);
    const first = times.reduce((a, b) => Math.min(a, b), Infinity);
    const end = times.reduce((a, b) => (b <= first + LONGEST_FIRST_TABLE ? Math.max(a, b) : a), first);
    if (end < firstDump) result = fold(result, family, end);
  }
  return result;
}

function fold(events: HistoryEvent[], family: Family, time: number): HistoryEvent[] {
  const live = new Map<string, Route>();
  const [before, after]: HistoryEvent[][] = [[], []];
  for (const event of events) {
    if (event.time > time || (event.time === time && event.kind === 'drop' && live.size > 0)) after.push(event);
    else if (!('prefix' in event && isOf(family, event))) before.push(event);
    else if (event.kind === 'withdraw') live.delete(routeKey(event));
    else live.set(routeKey(event), { prefix: event.prefix, pathId: event.pathId, path: event.path });
  }
  return [...before, { kind: 'table', time, routes: [...live.values()], complete: [family] }, ...after];
}
