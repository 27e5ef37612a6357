import { formatTime } from '../../../base/time.js';
import { column, optional, type RowOf } from '../../../output/columns.js';
import { COLLECTOR, PREFIX } from '../../../output/common-columns.js';
import { matchesOrigin } from '../../../query/filters.js';
import { declareReport } from '../../../query/report.js';

const COLUMNS = {
  collector: COLLECTOR,
  prefix: PREFIX,
  start: column.time('when a second origin appeared', { rank: 'key' }),
  end: optional(column.time('when one origin or none was left; empty if the trace ended first', { rank: 'aside' })),
  seconds: optional(column.seconds('how long it lasted within the trace', { rank: 'answer', label: 'lasted' })),
  origin_asns: column.asns('the origins, from the one that most peers carried', { rank: 'answer' }),
  peers_by_origin: column.list('how many peers carried each origin'),
  peers: column.count('the peers that carried any of them', { rank: 'answer' }),
  minority_peers: column.list('the addresses of the peers that carried another origin than the first', {
    rank: 'aside',
  }),
};

interface Stored {
  collector: string;
  prefix: string;
  start: number;
  end: number | null;
  until: number | null;
  peers_by_origin: string;
}

/** Each origin with the ids of its peers, from the one that has most. */
function carriersOf({ peers_by_origin }: Stored): [origin: number, peers: number[]][] {
  return Object.entries<number[]>(JSON.parse(peers_by_origin))
    .map(([origin, peers]): [number, number[]] => [Number(origin), peers])
    .sort(([a, ofA], [b, ofB]) => ofB.length - ofA.length || a - b);
}

export const conflicts = declareReport({
  name: 'conflicts',
  about: 'prefixes with several origins at once',
  filters: ['peer', 'time', 'family', 'prefix'],
  columns: COLUMNS,
  notes: [
    'A conflict with no end outlasted the trace. Anycast and multihoming cause lasting conflicts that are no fault.',
  ],
  whenEmpty: 'No prefix had several origins at once.',
  terminalRows: 20,
  rows(query) {
    const { limit } = query.request;
    const wanted = query.peers();
    const addresses = new Map(
      query.rows<{ id: number; ip: string }>('SELECT id, ip FROM peers').map(({ id, ip }) => [id, ip]),
    );
    const isWanted = ([origin, peers]: [number, number[]]): boolean =>
      matchesOrigin(query.request, origin) && peers.some((id) => wanted.has(id));
    const stored = query.each<Stored>(
      `SELECT collector, prefix, start, end, until, peers_by_origin FROM (
         SELECT name AS collector, o.*,
           coalesce(o.end, (SELECT min(end) FROM spans WHERE collector_id = o.collector_id AND end >= o.start)) AS until
         FROM origin_conflicts AS o JOIN collectors ON id = collector_id
       ) WHERE ${query.where({ column: 'start', until: 'until' }, ['peerIp', 'peerAsn', 'originAsn'])}
       ORDER BY start, collector, prefix, family, end`,
    );
    const rows: RowOf<typeof COLUMNS>[] = [];
    for (const conflict of stored) {
      const carriers = carriersOf(conflict);
      if (!carriers.some(isWanted)) continue;
      const { collector, prefix, start, end, until } = conflict;
      const minority = carriers.slice(1).flatMap(([, peers]) => peers.map((id) => addresses.get(id)));
      rows.push({
        collector,
        prefix,
        start: formatTime(start),
        end: end === null ? null : formatTime(end),
        seconds: until === null ? null : until - start,
        origin_asns: carriers.map(([origin]) => origin).join(' '),
        peers_by_origin: carriers.map(([, peers]) => peers.length).join(' '),
        peers: new Set(carriers.flatMap(([, peers]) => peers)).size,
        minority_peers: [...new Set(minority)].sort().join(' '),
      });
      if (rows.length === limit) break;
    }
    return rows;
  },
});
