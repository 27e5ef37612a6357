import { orEmpty, type Table } from '../../../output/table.js';
import { BY_PEER, iso, PEER, type Query } from '../../../query/query.js';

export function audit(query: Query): Table {
  const table = query.table(
    `SELECT ${PEER}, ${iso('time')} AS time, dump_routes, stale, missing, different, in_flight, a.table_known
     FROM audits AS a JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 'a.time' })} ORDER BY a.time, ${BY_PEER}`,
    [
      'stale: live after the updates, but not in the dump. missing: the reverse; if the table was not known, only routes seen withdrawn. different: in both, with other attributes. in_flight: explained by an update during the dump.',
      '`bgptrace report audit-routes` lists the routes.',
    ],
    ['table_known'],
  );
  return orEmpty(
    table,
    'There is nothing to audit: that takes a RIB dump among the inputs that is later than some updates.',
  );
}

export function auditRoutes(query: Query): Table {
  const table = query.table(
    `SELECT ${PEER}, ${iso('time')} AS time, finding, prefix, path_id
     FROM audit_routes AS a JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 'a.time' })}
     ORDER BY a.time, ${BY_PEER}, finding, prefix, path_id`,
    [
      'At most 1,000 routes of each finding are kept for a peer and dump; `bgptrace report audit` has the whole counts.',
    ],
  );
  return orEmpty(table, 'No audit found a route that was stale, missing or different.');
}
