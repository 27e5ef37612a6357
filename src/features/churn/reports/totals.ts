import { CLASS_NAMES } from '../../../base/update-classes.js';
import { column, optional } from '../../../output/columns.js';
import { CLASS_COLUMNS, PEER_COLUMNS, UPDATE_COUNT } from '../../../output/common-columns.js';
import type { HistoryQueries } from '../../../query/history-queries.js';
import type { Query } from '../../../query/query.js';
import { declareReport, EVERY_FILTER } from '../../../query/report.js';
import { addCounts, countsByPeer, NO_UPDATES, type Totals, totalsBy } from './peer-sums.js';

const COUNTS = { updates: UPDATE_COUNT, ...CLASS_COLUMNS };
const NONE = 'No updates match.';

export const summary = declareReport({
  name: 'summary',
  about: 'updates by class',
  filters: EVERY_FILTER,
  columns: {
    class: column.choice(CLASS_NAMES, 'the class', { rank: 'key' }),
    count: column.count('its updates', { rank: 'answer' }),
    share: column.share('of all updates', { rank: 'answer' }),
  },
  whenEmpty: NONE,
  rows(query, history) {
    const totals = countsByPeer(query, history, false).reduce(addCounts, { ...NO_UPDATES });
    return query.limited(
      CLASS_NAMES.map((name) => ({ class: name, count: totals[name], share: totals[name] / (totals.updates || 1) })),
    );
  },
});

const totalsByPeer = (query: Query, history: HistoryQueries): Map<number, Totals> =>
  totalsBy(countsByPeer(query, history, true), (row) => row.peer_id);

export const peers = declareReport({
  name: 'peers',
  about: 'updates by peer',
  filters: EVERY_FILTER,
  columns: {
    ...PEER_COLUMNS,
    ...COUNTS,
    routes: column.count('live at the end of the trace; unless the table is known, only those that had an update'),
    table_known: column.flag("a RIB dump or a transfer gave all the peer's routes"),
  },
  whenEmpty: 'No peers match.',
  rows(query, history) {
    const { ipVersion, prefix, originAsn, asPath, community } = query.request;
    const listsQuiet = (ipVersion ?? prefix ?? originAsn ?? asPath ?? community) === undefined;
    const totals = totalsByPeer(query, history);
    // Collectors also log neighbours that never come up, and those are no peers.
    const states = query.rows<{ id: number; routes: number; table_known: number; was_up: number }>(
      'SELECT id, routes, table_known, routes OR id IN (SELECT peer_id FROM session_events) AS was_up FROM peers',
    );
    const stateOf = new Map(states.map((state) => [state.id, state]));
    const rows = [...query.peers()].flatMap(([id, peer]) => {
      const { routes = 0, table_known, was_up } = stateOf.get(id) ?? {};
      const counts = totals.get(id) ?? NO_UPDATES;
      return counts.updates > 0 || (listsQuiet && was_up)
        ? { ...peer, ...counts, routes, table_known: table_known === 1 }
        : [];
    });
    return query.limited(rows.sort((a, b) => b.updates - a.updates));
  },
});

export const duplicates = declareReport({
  name: 'duplicates',
  about: "each peer's share of duplicates",
  filters: EVERY_FILTER,
  columns: {
    ...PEER_COLUMNS,
    updates: UPDATE_COUNT,
    duplicate: column.count('updates that repeat the current route', { rank: 'answer' }),
    duplicate_share: optional(column.share("duplicates, of all the peer's updates", { rank: 'answer' })),
    spath: column.count('updates with the same AS path and other attributes'),
    dpath: column.count('updates with another AS path'),
    spath_share: optional(column.share('spath, of spath and dpath together', { rank: 'answer' })),
  },
  notes: ["duplicate_share is of all the peer's updates; spath_share is of its implicit withdrawals, SPATH and DPATH."],
  whenEmpty: NONE,
  rows(query, history) {
    const totals = totalsByPeer(query, history);
    const share = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);
    const rows = [...query.peers()].flatMap(([id, peer]) => {
      const counts = totals.get(id);
      if (!counts) return [];
      const { updates, duplicate, spath, dpath } = counts;
      const [duplicate_share, spath_share] = [share(duplicate, updates), share(spath, spath + dpath)];
      return { ...peer, updates, duplicate, duplicate_share, spath, dpath, spath_share };
    });
    return query.limited(rows.sort((a, b) => b.duplicate - a.duplicate));
  },
});
