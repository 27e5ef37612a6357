/** Updates by peer and time: from the stored sums where they can answer, and else from the history. */
import { MINUTE } from '../../../base/time.js';
import { CLASS_NAMES } from '../../../base/update-classes.js';
import type { Bins, ClassCounts, HistoryQueries, PeerCounts } from '../../../query/history-queries.js';
import { CLASS_SUMS, type Query, type ReportRequest } from '../../../query/query.js';

/** The sums by peer are kept for each minute, over all prefixes. */
function hasSumsByPeer(
  { prefix, originAsn, asPath, community, start = 0, end = 0 }: ReportRequest,
  bins?: Bins,
): boolean {
  return (
    (prefix ?? originAsn ?? asPath ?? community) === undefined &&
    [start, end, bins?.size ?? 0].every((time) => time % MINUTE === 0)
  );
}

/** A row for each peer and bin that has updates. Unless `apart`, one row may stand for all the peers. */
export function countsByPeer(query: Query, history: HistoryQueries, apart: boolean, bins?: Bins): PeerCounts[] {
  if (!hasSumsByPeer(query.request, bins)) return history.countsByPeer(query.request, bins);
  const time = bins ? `minute - (minute - ${bins.phase} + ${bins.size}) % ${bins.size}` : '0';
  return query.rows(
    `SELECT peer_id, ${time} AS time, ${CLASS_SUMS} FROM update_counts JOIN named_peers USING (peer_id)
     WHERE ${query.where({ column: 'minute' })} GROUP BY time${apart ? ', peer_id' : ''}`,
  );
}

export type Totals = { updates: number } & ClassCounts;

export const NO_UPDATES = Object.fromEntries(['updates', ...CLASS_NAMES].map((name) => [name, 0])) as Totals;

export function addCounts(totals: Totals, counts: ClassCounts): Totals {
  for (const name of CLASS_NAMES) {
    const count = counts[name];
    if (count === 0) continue;
    totals[name] += count;
    totals.updates += count;
  }
  return totals;
}

export function totalsBy<Key>(rows: PeerCounts[], keyOf: (row: PeerCounts) => Key): Map<Key, Totals> {
  const totals = new Map<Key, Totals>();
  for (const row of rows) totals.set(keyOf(row), addCounts(totals.get(keyOf(row)) ?? { ...NO_UPDATES }, row));
  return totals;
}
