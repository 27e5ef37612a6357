import { UsageError } from '../../../base/errors.js';
import { DAY, formatDuration, formatTime, HOUR, MINUTE } from '../../../base/time.js';
import { CLASS_NAMES } from '../../../base/update-classes.js';
import { orEmpty, type Row, type Table } from '../../../output/table.js';
import { CLASS_SUMS, type Query, UPDATES } from '../../../query/query.js';
import { MINUTES } from './counts.js';

const WEEK = 7 * DAY;
/** 1970-01-05; weeks start on a Monday. */
const FIRST_MONDAY = 4 * DAY;
const BINS = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 6 * HOUR, DAY, WEEK];
const MOST_BINS = 60;
const COLUMNS = ['time', 'updates', ...CLASS_NAMES];

interface Stretch {
  start: number;
  end: number;
}

/** The seconds, both ends included, that were counted and that some input covers. */
function observed(query: Query): Stretch[] {
  const { start = 0, end = Number.POSITIVE_INFINITY } = query.request;
  const of = (table: string): (Stretch & { collector: string })[] =>
    query.rows(
      `SELECT * FROM (SELECT name AS collector, start, end FROM ${table} JOIN collectors ON id = collector_id)
       WHERE ${query.oneOf('collector', query.request.collector) ?? 1} ORDER BY start`,
    );
  const gaps = of('gaps');
  return of('spans')
    .flatMap((span) => {
      const within = gaps.filter(
        (gap) => gap.collector === span.collector && gap.end > span.start && gap.start < span.end,
      );
      return [span.start, ...within.map((gap) => gap.end)].map((from, i) => ({
        start: Math.max(from, start),
        end: Math.min(within[i]?.start ?? span.end, end - 1),
      }));
    })
    .filter((stretch) => stretch.start <= stretch.end);
}

export function timeline(query: Query): Table {
  const stretches = observed(query);
  const length = Math.max(...stretches.map(({ end }) => end)) - Math.min(...stretches.map(({ start }) => start));
  const bin = query.request.bin ?? BINS.find((size) => length / size < MOST_BINS) ?? WEEK;
  if (bin <= 0 || bin % MINUTE !== 0)
    throw new UsageError('--bin: counts are kept by the minute, so give whole minutes, like 5m or 1h');
  const phase = bin % WEEK === 0 ? FIRST_MONDAY : 0;
  const counted = query.rows<Row & { time: number }>(
    `SELECT minute - (minute - ${phase}) % ${bin} AS time, sum(${UPDATES}) AS updates, ${CLASS_SUMS}
     FROM update_counts JOIN named_peers USING (peer_id) WHERE ${query.where(MINUTES)} GROUP BY 1`,
  );
  const bins = new Map<number, Row>(counted.map((row) => [row.time, row]));
  const quiet = Object.fromEntries(COLUMNS.map((column) => [column, 0]));
  for (const { start, end } of stretches) {
    for (let time = start - ((start - phase) % bin); time <= end; time += bin)
      if (!bins.has(time)) bins.set(time, quiet);
  }
  const rows = [...bins]
    .sort(([a], [b]) => a - b)
    .slice(0, query.request.limit)
    .map(([time, row]) => ({ ...row, time: formatTime(time) }));
  const notes = [
    `Each row is the ${formatDuration(bin)} from its time on; --bin sets that. Time that no input covers has no row.`,
  ];
  return orEmpty({ columns: COLUMNS, rows, notes }, 'Nothing was counted in this time.');
}
