import { BgptraceError, UsageError } from '../../../base/errors.js';
import { groupBy } from '../../../base/grouping.js';
import { DAY, formatDuration, formatTime, HOUR, MINUTE } from '../../../base/time.js';
import { formatCount } from '../../../output/cells.js';
import { type Columns, column, type RowOf } from '../../../output/columns.js';
import { CLASS_COLUMNS, COLLECTOR, PEER_COLUMNS, UPDATE_COUNT } from '../../../output/common-columns.js';
import type { Bins, HistoryQueries } from '../../../query/history-queries.js';
import { observedTime, type Stretch } from '../../../query/observed.js';
import type { Query } from '../../../query/query.js';
import { declareReport, EVERY_FILTER, type Report } from '../../../query/report.js';
import { countsByPeer, NO_UPDATES, totalsBy } from './peer-sums.js';

const WEEK = 7 * DAY;
/** 1970-01-05; weeks start on a Monday. */
const FIRST_MONDAY = 4 * DAY;
const BINS = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 6 * HOUR, DAY, WEEK];
/** Unless `--bin` says otherwise, a timeline has fewer bins than this. */
const USUAL_BINS = 60;
/** Nearly four years of minutes. */
const MOST_ROWS = 2_000_000;

const TIME = { time: column.time('the start of the bin', { rank: 'key' }) };
const COUNTS = { updates: UPDATE_COUNT, ...CLASS_COLUMNS };

function binsFor(query: Query, stretches: Stretch[]): Bins {
  const length = stretches.reduce((last, { end }) => Math.max(last, end), 0) - (stretches.at(0)?.start ?? 0);
  const size = query.request.bin ?? BINS.find((one) => length / one < USUAL_BINS) ?? WEEK;
  if (size <= 0 || !Number.isInteger(size))
    throw new UsageError('--bin: give whole seconds or more, like 30s, 5m or 1h');
  return { size, phase: size % WEEK === 0 ? FIRST_MONDAY : 0 };
}

/** The first and last bin of each run of bins that some stretch touches. Stretches are in order of their start. */
function binRuns(stretches: Pick<Stretch, 'start' | 'end'>[], { size, phase }: Bins): [first: number, last: number][] {
  const binOf = (time: number): number => Math.floor((time - phase) / size) * size + phase;
  const runs: [number, number][] = [];
  for (const { start, end } of stretches) {
    const run = runs.at(-1);
    if (run && binOf(start) <= run[1]) run[1] = Math.max(run[1], binOf(end));
    else runs.push([binOf(start), binOf(end)]);
  }
  return runs;
}

/** One line of a chart: the cells that name it, the collector whose time it follows, and its peers. */
interface Series<Cells> {
  cells: Cells;
  collector?: string;
  peers: number[];
}

/** A row for each series in each bin that was observed or has updates, in order of time. */
function seriesRows<Cells extends object>(
  query: Query,
  history: HistoryQueries,
  seriesOf: (active: Set<number>) => Series<Cells>[],
  apart: boolean,
): (RowOf<typeof TIME> & Cells & RowOf<typeof COUNTS>)[] {
  const { limit = Number.POSITIVE_INFINITY } = query.request;
  const stretches = observedTime(query);
  const bins = binsFor(query, stretches);
  const counts = groupBy(countsByPeer(query, history, apart, bins), (row) => row.peer_id);
  const byCollector = groupBy(stretches, (stretch) => stretch.collector);
  const series = seriesOf(new Set(counts.keys())).map(({ cells, collector, peers }) => {
    const totals = totalsBy(
      peers.flatMap((id) => counts.get(id) ?? []),
      (row) => row.time,
    );
    const covered = collector === undefined ? stretches : (byCollector.get(collector) ?? []);
    const times = [...covered, ...[...totals.keys()].map((time) => ({ start: time, end: time }))];
    return {
      cells,
      totals,
      runs: binRuns(
        times.sort((a, b) => a.start - b.start),
        bins,
      ),
    };
  });
  const length = (runs: [number, number][]): number =>
    runs.reduce((sum, [first, last]) => sum + (last - first) / bins.size + 1, 0);
  const all = series.reduce((sum, { runs }) => sum + length(runs), 0);
  if (Math.min(all, limit) > MOST_ROWS) {
    throw new BgptraceError(
      `this timeline has ${formatCount(all)} rows, and the most is ${formatCount(MOST_ROWS)}; give a longer --bin, or --start and --end`,
      { code: 'limit' },
    );
  }
  const rows = [];
  const everyRun = series.flatMap(({ runs }) => runs.map(([start, end]) => ({ start, end })));
  const nextRun = series.map(() => 0);
  for (const [first, last] of binRuns(
    everyRun.sort((a, b) => a.start - b.start),
    bins,
  )) {
    for (let bin = first; bin <= last && rows.length < limit; bin += bins.size) {
      const time = formatTime(bin);
      for (const [i, { cells, totals, runs }] of series.entries()) {
        if (runs[nextRun[i]]?.[1] < bin) nextRun[i]++;
        if (runs[nextRun[i]]?.[0] <= bin) rows.push({ time, ...cells, ...(totals.get(bin) ?? NO_UPDATES) });
      }
    }
  }
  return query.limited(rows);
}

function timelineOf<Named extends Columns>(
  named: Named,
  seriesOf: (query: Query, active: Set<number>) => Series<RowOf<Named>>[],
): Report<'timeline', typeof TIME & Named & typeof COUNTS> {
  const columns = { ...TIME, ...named, ...COUNTS };
  return {
    name: 'timeline',
    about: 'updates by class over time',
    filters: EVERY_FILTER,
    options: ['bin'],
    columns,
    notes: (query) => [
      `Each row is the ${formatDuration(binsFor(query, observedTime(query)).size)} from its time on; --bin sets that. Time that no input covers has no row.`,
    ],
    whenEmpty: 'Nothing was counted in this time.',
    rows: (query, history) =>
      seriesRows(query, history, (active) => seriesOf(query, active), Object.keys(named).length > 0) as RowOf<
        typeof columns
      >[],
  };
}

export const timelineByPeer = timelineOf(PEER_COLUMNS, (query, active) =>
  [...query.peers()]
    .filter(([id]) => active.has(id))
    .map(([id, cells]) => ({ cells, collector: cells.collector, peers: [id] })),
);

export const timelineByCollector = timelineOf({ collector: COLLECTOR }, (query) =>
  [...groupBy([...query.peers()], ([, peer]) => peer.collector)].map(([collector, peers]) => ({
    cells: { collector },
    collector,
    peers: peers.map(([id]) => id),
  })),
);

export const timeline = declareReport({
  ...timelineOf({}, (_, active) => [{ cells: {}, peers: [...active] }]),
  by: { peer: timelineByPeer, collector: timelineByCollector },
});
