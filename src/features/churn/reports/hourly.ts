/** The reports on measures that are kept for each peer and hour. */
import { HOUR } from '../../../base/time.js';
import { type Columns, column, optional } from '../../../output/columns.js';
import { PEER_COLUMNS } from '../../../output/common-columns.js';
import { BY_PEER, PEER, share } from '../../../query/query.js';
import { declareReport, type Report } from '../../../query/report.js';

interface Hourly<Name extends string, Own extends Columns>
  extends Pick<Report<Name>, 'name' | 'about' | 'notes' | 'whenEmpty'> {
  table: string;
  columns: Own;
  /** The SQL of the columns that are not the sum of the table's column of that name. */
  derived?: Partial<Record<keyof Own, string>>;
  /** The peers with most of this come first. */
  rankBy: keyof Own & string;
}

/** A row for each peer. */
function hourly<const Name extends string, Own extends Columns>({
  table,
  derived,
  rankBy,
  ...report
}: Hourly<Name, Own>) {
  const columns = { ...PEER_COLUMNS, ...report.columns };
  const cells = Object.keys(report.columns).map((name) => `${derived?.[name] ?? `sum(${name})`} AS ${name}`);
  return declareReport({
    ...report,
    filters: ['peer', 'time'],
    columns,
    rows: (query) =>
      query.select(
        columns,
        `SELECT ${PEER}, ${cells.join(', ')} FROM ${table} JOIN named_peers USING (peer_id)
         WHERE ${query.where({ column: 'hour', bin: HOUR })} GROUP BY peer_id ORDER BY sum(${table}.${rankBy}) DESC, ${BY_PEER}`,
      ),
  });
}

const ANSWER = { rank: 'answer' } as const;
const OUTSIDE_EXCHANGES = column.count('updates outside table exchanges', ANSWER);
const NO_UPDATES = 'No updates outside table exchanges match.';

const changed = (what: string) => column.count(`those that changed ${what}`, { byTotal: true });

export const spath = hourly({
  name: 'spath',
  about: 'which attributes changed in SPATH updates',
  table: 'spath_changes',
  columns: {
    spath: column.count('updates with the same AS path and other attributes', ANSWER),
    origin: changed('ORIGIN'),
    next_hop: changed('the next hop'),
    med: changed('the MED'),
    local_pref: changed('the local preference'),
    aggregation: changed('AGGREGATOR or ATOMIC_AGGREGATE'),
    communities: changed('communities'),
    extended_communities: changed('extended communities'),
    large_communities: changed('large communities'),
    other: changed('any other attribute'),
  },
  rankBy: 'spath',
  notes: ['SPATH updates, and how many of them changed each attribute. One update may change several.'],
  whenEmpty: 'No SPATH updates match.',
});

export const exploration = hourly({
  name: 'exploration',
  about: 'paths tried before a withdrawal',
  table: 'exploration',
  columns: {
    withdrawals: column.count('withdrawals of live routes', ANSWER),
    explored: column.count('those that ended a run of path changes'),
    explored_share: optional(column.share('explored, of the withdrawals', ANSWER)),
    paths: column.count('the path changes in those runs', { rank: 'aside' }),
    mean_paths: optional(column.number('path changes in a run, on average', ANSWER)),
    mean_seconds: optional(column.seconds('from the first change to the withdrawal, on average', ANSWER)),
    longest_seconds: column.seconds('the longest such time'),
  },
  derived: {
    explored_share: share('sum(explored)', 'sum(withdrawals)'),
    mean_paths: share('sum(paths)', 'sum(explored)'),
    mean_seconds: share('sum(seconds)', 'sum(explored)'),
    longest_seconds: 'max(longest_seconds)',
  },
  rankBy: 'explored',
  notes: [
    'explored: withdrawals that ended a run of path changes, each within three minutes of the next. ' +
      'paths: the changes in those runs. Seconds run from the first change to the withdrawal.',
  ],
  whenEmpty: 'No withdrawals match.',
});

export const pacing = hourly({
  name: 'pacing',
  about: 'updates sooner than the 30 s advertisement interval',
  table: 'pacing',
  columns: {
    updates: OUTSIDE_EXCHANGES,
    early_announcements: column.count("announcements less than 30 s after the route's last update"),
    early_withdrawals: column.count("withdrawals less than 30 s after the route's last update"),
    early_share: optional(column.share('both, of the updates', ANSWER)),
    under_22s: column.count('updates less than 22 s after the last, which timer jitter cannot explain', ANSWER),
    same_second: column.count('updates in the same second as the last'),
  },
  derived: { early_share: share('sum(early_announcements + early_withdrawals)', 'sum(updates)') },
  rankBy: 'early_announcements',
  notes: [
    "early: less than 30 s after the route's last update. Timer jitter explains 22 to 29 s, but not under_22s. Table exchanges are left out.",
  ],
  whenEmpty: NO_UPDATES,
});

export const damping = hourly({
  name: 'damping',
  about: 'what route flap damping would have suppressed',
  table: 'damping',
  columns: {
    updates: OUTSIDE_EXCHANGES,
    suppressed_rfc2439: column.count('updates that came while their route was held back, at a threshold of 2,000'),
    rfc2439_share: optional(column.share('those, of the updates', ANSWER)),
    suppressions_rfc2439: column.count('how often a route began to be held back', { rank: 'aside' }),
    suppressed_rfc7196: column.count('updates that came while their route was held back, at a threshold of 6,000'),
    rfc7196_share: optional(column.share('those, of the updates', ANSWER)),
    suppressions_rfc7196: column.count('how often a route began to be held back', { rank: 'aside' }),
  },
  derived: {
    rfc2439_share: share('sum(suppressed_rfc2439)', 'sum(updates)'),
    rfc7196_share: share('sum(suppressed_rfc7196)', 'sum(updates)'),
  },
  rankBy: 'suppressed_rfc2439',
  notes: [
    'suppressed: updates that came while damping would have held their route back, at a threshold of ' +
      '2,000 (rfc2439) or 6,000 (rfc7196). suppressions: how often that began. Table exchanges are left ' +
      'out.',
  ],
  whenEmpty: NO_UPDATES,
});
