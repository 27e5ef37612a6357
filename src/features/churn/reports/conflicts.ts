import { orEmpty, type Table } from '../../../output/table.js';
import { iso, type Query } from '../../../query/query.js';

const CARRIERS = `json_each(peers_by_origin) AS origin, json_each(origin.value) AS carrier
  JOIN (SELECT peer_id, peer_ip, peer_asn FROM named_peers) ON peer_id = carrier.value`;

export function conflicts(query: Query): Table {
  const { peerIp, peerAsn, originAsn } = query.request;
  const carried = [
    query.oneOf('peer_ip', peerIp),
    query.oneOf('peer_asn', peerAsn),
    query.oneOf('origin_asn', originAsn),
  ].filter(Boolean);
  const involves = `EXISTS (SELECT 1 FROM (SELECT *, CAST(origin.key AS INTEGER) AS origin_asn FROM ${CARRIERS}) WHERE ${carried.join(' AND ')})`;
  const overlaps = query.where({ column: 'c.start', until: 'until' }, ['peerIp', 'peerAsn', 'originAsn']);
  const table = query.table(
    `SELECT collector, prefix, ${iso('c.start')} AS start, ${iso('c.end')} AS end, until - c.start AS seconds,
       (SELECT group_concat(key, ' ' ORDER BY json_array_length(value) DESC, CAST(key AS INTEGER)) FROM json_each(peers_by_origin)) AS origin_asns,
       (SELECT group_concat(json_array_length(value), ' ' ORDER BY json_array_length(value) DESC) FROM json_each(peers_by_origin)) AS peers_by_origin,
       (SELECT count(DISTINCT peer_id) FROM ${CARRIERS}) AS peers,
       (SELECT group_concat(DISTINCT peer_ip ORDER BY peer_ip) FROM ${CARRIERS} WHERE origin.key <> (
          SELECT key FROM json_each(peers_by_origin) ORDER BY json_array_length(value) DESC, CAST(key AS INTEGER)
       )) AS minority_peers
     FROM (
       SELECT name AS collector, o.*, coalesce(o.end, (SELECT min(end) FROM spans WHERE collector_id = o.collector_id AND end >= o.start)) AS until
       FROM origin_conflicts AS o JOIN collectors ON id = collector_id
     ) AS c
     WHERE ${overlaps} AND ${carried.length > 0 ? involves : 1} ORDER BY c.start, collector, prefix, family, c.end`,
    [
      'peers_by_origin: how many peers carried each origin. minority_peers: those that carried another than the first.',
      'A conflict with no end outlasted the trace. Anycast and multihoming cause lasting conflicts that are no fault.',
    ],
  );
  for (const row of table.rows) row.minority_peers = String(row.minority_peers).replaceAll(',', ' ');
  return orEmpty(table, 'No prefix had several origins at once.');
}
