import { DAY, MINUTE } from '../../../base/time.js';
import { column, columnsFor, optional } from '../../../output/columns.js';
import { PEER_COLUMNS } from '../../../output/common-columns.js';
import { BY_PEER, iso, PEER, share } from '../../../query/query.js';
import { declareReport } from '../../../query/report.js';

export const SPIKE_BIN = 5 * MINUTE;

const answer = (label: string) => ({ rank: 'answer', label }) as const;

const SPIKE_COLUMNS = {
  ...PEER_COLUMNS,
  peer_ip: { ...PEER_COLUMNS.peer_ip, rank: 'detail' as const },
  start: column.time('the start of the five minutes', { rank: 'key' }),
  dpaths: column.count('path changes in them', { rank: 'answer' }),
  baseline: column.count('the median of the two hours before', { rank: 'aside' }),
  link_from_asn: optional(column.asn('the near end of the AS link that most routes left', answer('lost_from'))),
  link_to_asn: optional(column.asn('its far end', answer('lost_to'))),
  link_routes: column.count('the changes that left that link', { rank: 'aside' }),
  link_share: column.share('those, of all the changes', answer('lost_share')),
  gained_from_asn: optional(
    column.asn('the near end of the AS link that most routes moved onto', answer('gained_from')),
  ),
  gained_to_asn: optional(column.asn('its far end', answer('gained_to'))),
  gained_routes: optional(column.count('the changes that moved onto that link', { rank: 'aside' })),
  gained_share: optional(column.share('those, of all the changes', { rank: 'answer' })),
};

export const spikes = declareReport({
  name: 'spikes',
  about: 'bursts of path changes, and the AS links behind each',
  filters: ['peer', 'time'],
  columns: SPIKE_COLUMNS,
  notes: [
    'A spike is five minutes with at least 100 path changes, and ten times the median (baseline) of the two hours before.',
    'One AS link lost the most routes, and one gained the most. If the lost share is the larger, that ' +
      'link may have failed. If the gained share is, that link may be new, restored or a leak; `bgptrace ' +
      'incidents` lists leaks.',
  ],
  whenEmpty: 'No peer had a spike of path changes.',
  terminalRows: 20,
  rows: (query) =>
    query.select(
      SPIKE_COLUMNS,
      `SELECT ${PEER}, ${iso('start')} AS start, dpaths, baseline, link_from AS link_from_asn, link_to AS link_to_asn,
         link_routes, ${share('link_routes', 'dpaths')} AS link_share, gained_from AS gained_from_asn,
         gained_to AS gained_to_asn, gained_routes, ${share('gained_routes', 'dpaths')} AS gained_share
       FROM dpath_spikes AS s JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 's.start', bin: SPIKE_BIN })}
       ORDER BY dpaths DESC, s.start, ${BY_PEER}`,
    ),
});

const FEW = [1, 2, 3, 4, 5, 6, 7, 8, 9] as const;
const MANY = 10;

const UNSTABLE_COLUMNS = {
  ...PEER_COLUMNS,
  day: column.time('the start of the UTC day', { rank: 'key' }),
  dpaths: column.count('path changes on that day', { rank: 'answer' }),
  prefixes: column.count('prefixes that changed path', { rank: 'answer' }),
  ...columnsFor(
    FEW.map((times) => `with_${times}` as const),
    (name) => column.count(`prefixes whose number of changes was ${name.at(-1)}`),
  ),
  with_10_or_more: column.count('prefixes that changed path ten times or more', { rank: 'answer' }),
  unstable_share: column.share('the changes of those, of all the changes', { rank: 'answer' }),
};

export const unstable = declareReport({
  name: 'unstable',
  about: "how each day's path changes spread over prefixes",
  filters: ['peer', 'time'],
  columns: UNSTABLE_COLUMNS,
  notes: [
    'with_N: prefixes that changed path N times in that UTC day. unstable_share: the share of the changes that came from those with ten or more.',
  ],
  whenEmpty: 'No DPATH updates match.',
  rows(query) {
    const inBin = (bin: number, name: string): string => `sum(iif(bin = ${bin}, ${name}, 0))`;
    return query.select(
      UNSTABLE_COLUMNS,
      `SELECT ${PEER}, ${iso('day')} AS day, sum(dpaths) AS dpaths, sum(prefixes) AS prefixes,
         ${FEW.map((times) => `${inBin(times, 'prefixes')} AS with_${times}`).join(', ')},
         ${inBin(MANY, 'prefixes')} AS with_10_or_more, ${share(inBin(MANY, 'dpaths'), 'sum(dpaths)')} AS unstable_share
       FROM daily_dpaths AS d JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 'd.day', bin: DAY })}
       GROUP BY d.day, peer_id ORDER BY d.day, sum(d.dpaths) DESC, ${BY_PEER}`,
    );
  },
});
