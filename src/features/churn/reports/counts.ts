/** Updates by class: from the stored sums where they can answer, and else from the history. */
import { MINUTE } from '../../../base/time.js';
import { CLASS_NAMES } from '../../../base/update-classes.js';
import type { Bins, ClassCounts, HistoryQueries, PeerCounts, PrefixCounts } from '../../../query/history-queries.js';
import { CLASS_SUMS, type Query, type ReportRequest, UPDATES } from '../../../query/query.js';

/** The driver is slow to hand over cells one by one, so SQLite packs this many rows into one JSON text. */
const ROWS_IN_PACK = 4096;

const anyOf = (...filters: unknown[]): boolean => filters.some((filter) => filter !== undefined);

/** The sums by peer are kept for each minute, over all prefixes. */
function hasSumsByPeer(
  { prefix, originAsn, asPath, community, start = 0, end = 0 }: ReportRequest,
  bins?: Bins,
): boolean {
  return (
    !anyOf(prefix, originAsn, asPath, community) && [start, end, bins?.size ?? 0].every((time) => time % MINUTE === 0)
  );
}

/** The sums by prefix are kept over all peers and all time. */
const hasSumsByPrefix = ({ peerIp, peerAsn, asPath, community, start, end }: ReportRequest): boolean =>
  !anyOf(peerIp, peerAsn, asPath, community, start, end);

/** A row for each peer and bin that has updates. Unless `apart`, one row may stand for all the peers. */
export function countsByPeer(query: Query, history: HistoryQueries, apart: boolean, bins?: Bins): PeerCounts[] {
  if (!hasSumsByPeer(query.request, bins)) return history.countsByPeer(query.request, bins);
  const time = bins ? `minute - (minute - ${bins.phase} + ${bins.size}) % ${bins.size}` : '0';
  return query.rows(
    `SELECT peer_id, ${time} AS time, ${CLASS_SUMS} FROM update_counts JOIN named_peers USING (peer_id)
     WHERE ${query.where({ column: 'minute' })} GROUP BY time${apart ? ', peer_id' : ''}`,
  );
}

/** Ranking on totals alone, and only then adding up classes, is much the quicker for a short list. */
function isAmongBusiest(key: string, counts: string, limit: number): string {
  // The inner LIMIT keeps SQLite from merging the two, and so from sorting all the classes' columns.
  const ranked = `SELECT ${key} FROM (SELECT ${key}, ${UPDATES} AS updates FROM ${counts} LIMIT -1)
    GROUP BY ${key} ORDER BY sum(updates) DESC, ${key} LIMIT ${Math.trunc(limit)}`;
  return `(${key} IS NULL OR ${key} IN (${ranked}))`;
}

type Packed = [prefix: string, origin: number | null, ...counts: number[]];

/** Spelt out, since a loop over the names takes several times as long. */
function unpacked(cells: Packed): PrefixCounts {
  return {
    prefix: cells[0],
    origin_asn: cells[1],
    table_exchange: cells[2],
    new: cells[3],
    flap: cells[4],
    nada: cells[5],
    duplicate: cells[6],
    spath: cells[7],
    dpath: cells[8],
    unknown: cells[9],
    withdrawal: cells[10],
    duplicate_withdrawal: cells[11],
  };
}

function* storedByPrefix(query: Query, key: 'prefix' | 'origin_asn'): Generator<PrefixCounts> {
  const { limit } = query.request;
  const counts = `prefix_counts JOIN (SELECT id AS collector_id, name AS collector FROM collectors) USING (collector_id)
    WHERE ${query.where()}`;
  const packed = `SELECT json_group_array(json_array(prefix, origin_asn, ${CLASS_NAMES.join(', ')})) AS pack FROM ${counts}`;
  const unpack = (condition: string): Packed[] =>
    JSON.parse(query.rows<{ pack: string }>(`${packed} AND ${condition}`)[0].pack);
  if (limit !== undefined && limit <= ROWS_IN_PACK)
    return yield* unpack(isAmongBusiest(key, counts, limit)).map(unpacked);
  const [{ last }] = query.rows<{ last: number | null }>('SELECT max(rowid) AS last FROM prefix_counts');
  for (let from = 0; from <= (last ?? 0); from += ROWS_IN_PACK)
    yield* unpack(`prefix_counts.rowid BETWEEN ${from} AND ${from + ROWS_IN_PACK - 1}`).map(unpacked);
}

/** Several rows may have one key. With a limit, those of the less busy values of `key` may be missing. */
export function countsByPrefix(
  query: Query,
  history: HistoryQueries,
  key: 'prefix' | 'origin_asn',
): Iterable<PrefixCounts> {
  return hasSumsByPrefix(query.request) ? storedByPrefix(query, key) : history.countsByPrefix(query.request);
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
