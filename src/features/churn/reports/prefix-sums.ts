import { CLASS_NAMES } from '../../../base/update-classes.js';
import type { HistoryQueries, PrefixCounts } from '../../../query/history-queries.js';
import { type Query, UPDATES } from '../../../query/query.js';

export const CLASSES = CLASS_NAMES.length;

/** Updates by prefix and origin, as columns: an object for each of a million entries would be slow. Keys may repeat. */
export interface PrefixSums {
  prefixes: string[];
  origins: (number | null)[];
  /** For each entry, a count for each class. */
  counts: number[];
}

/** The driver is slow to hand over cells one by one, so SQLite packs this many rows into one of JSON texts. */
const ROWS_IN_PACK = 16_384;

/** Ranking on totals alone, and only then adding up classes, is much the quicker for a short list. */
function isAmongBusiest(key: string, source: string, limit: number): string {
  // The inner LIMIT keeps SQLite from merging the two, and so from sorting all the classes' columns.
  const ranked = `SELECT ${key} FROM (SELECT ${key}, ${UPDATES} AS updates FROM ${source} LIMIT -1)
    GROUP BY ${key} ORDER BY sum(updates) DESC, ${key} LIMIT ${Math.trunc(limit)}`;
  return `(${key} IS NULL OR ${key} IN (${ranked}))`;
}

function stored(query: Query, key: string): PrefixSums {
  const { limit } = query.request;
  const source = `prefix_counts JOIN (SELECT id AS collector_id, name AS collector FROM collectors) USING (collector_id)
    WHERE ${query.where()}`;
  const [{ last }] = query.rows<{ last: number }>('SELECT coalesce(max(rowid), 0) AS last FROM prefix_counts');
  const parts =
    limit !== undefined && limit <= ROWS_IN_PACK
      ? [isAmongBusiest(key, source, limit)]
      : Array.from(
          { length: Math.ceil(last / ROWS_IN_PACK) },
          (_, i) => `prefix_counts.rowid BETWEEN ${i * ROWS_IN_PACK + 1} AND ${(i + 1) * ROWS_IN_PACK}`,
        );
  const packs = parts.flatMap((part) =>
    query.rows<Record<keyof PrefixSums, string>>(
      `SELECT json_group_array(prefix) AS prefixes, json_group_array(origin_asn) AS origins,
         concat('[', group_concat(concat_ws(',', ${CLASS_NAMES.join(', ')})), ']') AS counts FROM ${source} AND ${part}`,
    ),
  );
  const joined = <T>(name: keyof PrefixSums): T[] => ([] as T[]).concat(...packs.map((pack) => JSON.parse(pack[name])));
  return { prefixes: joined('prefixes'), origins: joined('origins'), counts: joined('counts') };
}

function gathered(rows: Iterable<PrefixCounts>): PrefixSums {
  const [prefixes, origins, counts]: [string[], (number | null)[], number[]] = [[], [], []];
  for (const row of rows) {
    prefixes.push(row.prefix);
    origins.push(row.origin_asn);
    for (const name of CLASS_NAMES) counts.push(row[name]);
  }
  return { prefixes, origins, counts };
}

/**
 * The stored sums are over all peers and all time, so other filters need the history. With a limit, the entries of the
 * less busy values of `key` may be missing.
 */
export function prefixSums(query: Query, history: HistoryQueries, key: 'prefix' | 'origin_asn'): PrefixSums {
  const { peerIp, peerAsn, asPath, community, start, end } = query.request;
  const isStored = (peerIp ?? peerAsn ?? asPath ?? community ?? start ?? end) === undefined;
  return isStored ? stored(query, key) : gathered(history.countsByPrefix(query.request));
}
