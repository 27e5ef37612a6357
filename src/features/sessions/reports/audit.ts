import { column } from '../../../output/columns.js';
import { PEER_COLUMNS, PREFIX } from '../../../output/common-columns.js';
import { BY_PEER, iso, PEER } from '../../../query/query.js';
import { declareReport } from '../../../query/report.js';

const ANSWER = { rank: 'answer' } as const;
const DUMP = { ...PEER_COLUMNS, time: column.time('the time of the RIB dump', { rank: 'key' }) };

const AUDIT_COLUMNS = {
  ...DUMP,
  dump_routes: column.count("the peer's routes in the dump"),
  stale: column.count('routes that were live after the updates, but not in the dump', ANSWER),
  missing: column.count('routes in the dump that were not live', ANSWER),
  different: column.count('routes in both, with other attributes', ANSWER),
  in_flight: column.count('differences that an update during the dump explains'),
  table_known: column.flag('the table was wholly known; if not, only routes seen withdrawn can be missing'),
};

export const audit = declareReport({
  name: 'audit',
  about: 'later RIB dumps against the tables that the updates built',
  filters: ['peer', 'time'],
  columns: AUDIT_COLUMNS,
  notes: [
    'stale: live after the updates, but not in the dump. missing: the reverse; if the table was not ' +
      'known, only routes seen withdrawn. different: in both, with other attributes. in_flight: explained ' +
      'by an update during the dump.',
    '`bgptrace report audit-routes` lists the routes.',
  ],
  whenEmpty: 'There is nothing to audit: that takes a RIB dump among the inputs that is later than some updates.',
  rows: (query) =>
    query.select(
      AUDIT_COLUMNS,
      `SELECT ${PEER}, ${iso('time')} AS time, dump_routes, stale, missing, different, in_flight, a.table_known
       FROM audits AS a JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 'a.time' })} ORDER BY a.time, ${BY_PEER}`,
    ),
});

const ROUTE_COLUMNS = {
  ...DUMP,
  finding: column.choice(['stale', 'missing', 'different'], 'how the dump and the updates disagree', ANSWER),
  prefix: PREFIX,
  path_id: column.id('the ADD-PATH identifier, or 0', { rank: 'aside' }),
};

export const auditRoutes = declareReport({
  name: 'audit-routes',
  about: 'the routes behind those findings',
  filters: ['peer', 'time', 'family'],
  columns: ROUTE_COLUMNS,
  notes: [
    'At most 1,000 routes of each finding are kept for a peer and dump; `bgptrace report audit` has the whole counts.',
  ],
  whenEmpty: 'No audit found a route that was stale, missing or different.',
  rows: (query) =>
    query.select(
      ROUTE_COLUMNS,
      `SELECT ${PEER}, ${iso('time')} AS time, finding, prefix, path_id
       FROM audit_routes AS a JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 'a.time' })}
       ORDER BY a.time, ${BY_PEER}, finding, prefix, path_id`,
    ),
});
