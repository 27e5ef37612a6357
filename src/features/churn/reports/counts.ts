import { MINUTE } from '../../../base/time.js';
import { CLASS_NAMES } from '../../../base/update-classes.js';
import { orEmpty, type Table } from '../../../output/table.js';
import { BY_PEER, CLASS_SUMS, PEER, type Query, UPDATES } from '../../../query/query.js';

export const MINUTES = { column: 'minute', bin: MINUTE };
/** Collectors also log neighbours that never come up, and those are no peers. */
const WAS_UP = '(routes OR peer_id IN (SELECT peer_id FROM session_events))';
const NONE = 'No updates match.';

export function summary(query: Query): Table {
  const [sums] = query.rows<Record<string, number | null>>(
    `SELECT ${CLASS_SUMS} FROM update_counts JOIN named_peers USING (peer_id) WHERE ${query.where(MINUTES)}`,
  );
  const total = CLASS_NAMES.reduce((sum, name) => sum + (sums[name] ?? 0), 0);
  const rows = CLASS_NAMES.map((name) => ({
    class: name,
    count: sums[name] ?? 0,
    share: (sums[name] ?? 0) / (total || 1),
  }));
  return { columns: ['class', 'count', 'share'], rows: rows.slice(0, query.request.limit) };
}

export function peers(query: Query): Table {
  const table = query.table(
    `SELECT ${PEER}, coalesce(updates, 0) AS updates, ${CLASS_NAMES.map((name) => `coalesce(${name}, 0) AS ${name}`).join(', ')},
       routes, table_known
     FROM named_peers LEFT JOIN (
       SELECT peer_id, sum(${UPDATES}) AS updates, ${CLASS_SUMS} FROM update_counts
       WHERE ${query.where(MINUTES, ['collector', 'peerIp', 'peerAsn'])} GROUP BY peer_id
     ) USING (peer_id)
     WHERE ${query.where(undefined, ['ipVersion'])} AND (updates OR ${query.request.ipVersion === undefined ? WAS_UP : 0})
     ORDER BY updates DESC, ${BY_PEER}`,
    ['routes: live at the end of the trace. Unless the table is known, these are only the ones that had an update.'],
    ['table_known'],
  );
  return orEmpty(table, 'No peers match.');
}

const prefixCounts = (query: Query): string =>
  `prefix_counts JOIN (SELECT id AS collector_id, name AS collector FROM collectors) USING (collector_id) WHERE ${query.where()}`;

/** Ranking on totals alone, and only then adding up classes, is much the quicker for a short list. */
function top(query: Query, key: string): string {
  const { limit } = query.request;
  if (limit === undefined) return '1';
  // The inner LIMIT keeps SQLite from merging the two, and so from sorting all the classes' columns.
  const ranked = `SELECT ${key} FROM (SELECT ${key}, ${UPDATES} AS updates FROM ${prefixCounts(query)} LIMIT -1)
    GROUP BY ${key} ORDER BY sum(updates) DESC, ${key} LIMIT ${Math.trunc(limit)}`;
  return `(${key} IS NULL OR ${key} IN (${ranked}))`;
}

export function prefixes(query: Query): Table {
  const table = query.table(
    `SELECT prefix, sum(${UPDATES}) AS updates, ${CLASS_SUMS},
       replace(group_concat(DISTINCT origin_asn ORDER BY origin_asn), ',', ' ') AS origin_asns
     FROM ${prefixCounts(query)} AND ${top(query, 'prefix')} GROUP BY prefix ORDER BY updates DESC, prefix`,
  );
  return orEmpty(table, NONE);
}

export function origins(query: Query): Table {
  const table = query.table(
    `SELECT origin_asn, count(DISTINCT prefix) AS prefixes, sum(${UPDATES}) AS updates, ${CLASS_SUMS}
     FROM ${prefixCounts(query)} AND ${top(query, 'origin_asn')} GROUP BY origin_asn ORDER BY updates DESC, origin_asn`,
    ['A withdrawal goes to the origin of the route that it withdraws; it has none if that route was never seen.'],
  );
  return orEmpty(table, NONE);
}
