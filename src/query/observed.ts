import { groupBy } from '../base/grouping.js';
import type { Query } from './query.js';

/** Epoch seconds, with both ends included. */
export interface Stretch {
  collector: string;
  start: number;
  end: number;
}

function stretchesIn(query: Query, table: 'spans' | 'gaps'): Stretch[] {
  return query.rows(
    `SELECT * FROM (SELECT name AS collector, start, end FROM ${table} JOIN collectors ON id = collector_id)
     WHERE ${query.oneOf('collector', query.request.collector) ?? 1} ORDER BY start`,
  );
}

export const gapsIn = (query: Query): Stretch[] => stretchesIn(query, 'gaps');

/** Each collector's first and last counted second, whatever time was asked for. */
export function countedTime(query: Query): Stretch[] {
  return [...groupBy(stretchesIn(query, 'spans'), (span) => span.collector)]
    .map(([collector, spans]) => ({
      collector,
      start: spans[0].start,
      end: spans.reduce((last, { end }) => Math.max(last, end), 0),
    }))
    .sort((a, b) => (a.collector < b.collector ? -1 : 1));
}

/** Of the time asked for, what was counted and what some input covers, in order of its start. */
export function observedTime(query: Query): Stretch[] {
  const { start = 0, end = Number.POSITIVE_INFINITY } = query.request;
  const gaps = groupBy(gapsIn(query), (gap) => gap.collector);
  return stretchesIn(query, 'spans')
    .flatMap((span) => {
      const within = (gaps.get(span.collector) ?? []).filter((gap) => gap.end > span.start && gap.start < span.end);
      return [span.start, ...within.map((gap) => gap.end)].map((from, i) => ({
        collector: span.collector,
        start: Math.max(from, start),
        end: Math.min(within[i]?.start ?? span.end, Math.ceil(end) - 1),
      }));
    })
    .filter((stretch) => stretch.start <= stretch.end)
    .sort((a, b) => a.start - b.start);
}
