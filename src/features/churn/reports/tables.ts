import { column } from '../../../output/columns.js';
import { ORIGIN_ASN, PEER_COLUMNS } from '../../../output/common-columns.js';
import { instantNotes, instantOf } from '../../../query/instant.js';
import { declareReport, type Report } from '../../../query/report.js';

const ANSWER = { rank: 'answer' } as const;

const SHARED = {
  name: 'tables',
  about: 'table sizes at an instant, by peer or by origin AS',
  filters: ['peer', 'family', 'prefix', 'attributes'],
  options: ['at'],
  notes: instantNotes,
  whenEmpty: 'No live route matches at that instant.',
} satisfies Partial<Report<'tables'>>;

const byPeer = declareReport({
  ...SHARED,
  columns: {
    ...PEER_COLUMNS,
    routes: column.count("the live routes in the peer's table", ANSWER),
    ipv4_routes: column.count('those for IPv4'),
    ipv6_routes: column.count('those for IPv6'),
    origins: column.count('the ASes that originate them', ANSWER),
    table_known: column.flag("a RIB dump or a transfer had given all the peer's routes", ANSWER),
  },
  rows(query, history) {
    const sizes = new Map(history.tableSizes(query.request, instantOf(query)).byPeer.map((row) => [row.peer_id, row]));
    const rows = [...query.peers()].flatMap(([id, peer]) => {
      const size = sizes.get(id);
      if (!size) return [];
      const { ipv4_routes, ipv6_routes, origins, table_known } = size;
      return { ...peer, routes: ipv4_routes + ipv6_routes, ipv4_routes, ipv6_routes, origins, table_known };
    });
    return query.limited(rows.sort((a, b) => b.routes - a.routes));
  },
});

const byOrigin = declareReport({
  ...SHARED,
  columns: {
    origin_asn: { ...ORIGIN_ASN, rank: 'key' },
    prefixes: column.count('its prefixes that some peer has a live route to', ANSWER),
    ipv4_prefixes: column.count('those of IPv4'),
    ipv6_prefixes: column.count('those of IPv6'),
    peers: column.count('the peers that have a route from it', ANSWER),
  },
  terminalRows: 20,
  rows(query, history) {
    const rows = history
      .tableSizes(query.request, instantOf(query))
      .byOrigin.map(({ origin_asn, ipv4_prefixes, ipv6_prefixes, peers }) => {
        return { origin_asn, prefixes: ipv4_prefixes + ipv6_prefixes, ipv4_prefixes, ipv6_prefixes, peers };
      });
    return query.limited(rows.sort((a, b) => b.prefixes - a.prefixes || (a.origin_asn ?? -1) - (b.origin_asn ?? -1)));
  },
});

export const tables = declareReport({ ...byPeer, by: { peer: byPeer, origin: byOrigin } });
