import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { PARTS } from '../../../formats/bgp/attribute-set.js';
import { orEmpty, type Table } from '../../../output/table.js';
import { BY_PEER, iso, PEER, type Query, share, UPDATES } from '../../../query/query.js';
import { MINUTES } from './counts.js';

const sums = (columns: readonly string[]): string => columns.map((column) => `sum(${column}) AS ${column}`).join(', ');

/** A row for each peer, from a table of hourly counts, the largest `rank` first. */
function byPeer(query: Query, table: string, columns: string, rank: string, notes: string[]): Table {
  return query.table(
    `SELECT ${PEER}, ${columns} FROM ${table} JOIN named_peers USING (peer_id)
     WHERE ${query.where({ column: 'hour', bin: HOUR })} GROUP BY peer_id ORDER BY sum(${table}.${rank}) DESC, ${BY_PEER}`,
    notes,
  );
}

const NO_UPDATES = 'No updates outside table exchanges match.';

export function duplicates(query: Query): Table {
  const table = query.table(
    `SELECT ${PEER}, sum(${UPDATES}) AS updates, sum(duplicate) AS duplicate, ${share('sum(duplicate)', `sum(${UPDATES})`)} AS duplicate_share,
       sum(spath) AS spath, sum(dpath) AS dpath, ${share('sum(spath)', 'sum(spath + dpath)')} AS spath_share
     FROM update_counts JOIN named_peers USING (peer_id) WHERE ${query.where(MINUTES)}
     GROUP BY peer_id ORDER BY sum(duplicate) DESC, ${BY_PEER}`,
    ["duplicate_share is of all the peer's updates; spath_share is of its implicit withdrawals, SPATH and DPATH."],
  );
  return orEmpty(table, 'No updates match.');
}

export function spath(query: Query): Table {
  const notes = ['SPATH updates, and how many of them changed each attribute. One update may change several.'];
  return orEmpty(byPeer(query, 'spath_changes', sums(['spath', ...PARTS]), 'spath', notes), 'No SPATH updates match.');
}

export function spikes(query: Query): Table {
  const table = query.table(
    `SELECT ${PEER}, ${iso('start')} AS start, dpaths, baseline, link_from AS link_from_asn, link_to AS link_to_asn,
       link_routes, ${share('link_routes', 'dpaths')} AS link_share
     FROM dpath_spikes AS s JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 's.start', bin: 5 * MINUTE })}
     ORDER BY dpaths DESC, s.start, ${BY_PEER}`,
    [
      'A spike is five minutes with at least 100 path changes, and ten times the median (baseline) of the two hours before.',
      'The link is the pair of ASes that most of those changes left. A large share points at a failed session between them.',
    ],
  );
  return orEmpty(table, 'No peer had a spike of path changes.');
}

export function unstable(query: Query): Table {
  const inBin = (bin: number, column: string): string => `sum(iif(bin = ${bin}, ${column}, 0))`;
  const bins = Array.from({ length: 9 }, (_, i) => `${inBin(i + 1, 'prefixes')} AS with_${i + 1}`);
  const table = query.table(
    `SELECT ${PEER}, ${iso('day')} AS day, sum(dpaths) AS dpaths, sum(prefixes) AS prefixes, ${bins.join(', ')},
       ${inBin(10, 'prefixes')} AS with_10_or_more, ${share(inBin(10, 'dpaths'), 'sum(dpaths)')} AS unstable_share
     FROM daily_dpaths AS d JOIN named_peers USING (peer_id) WHERE ${query.where({ column: 'd.day', bin: DAY })}
     GROUP BY d.day, peer_id ORDER BY d.day, sum(d.dpaths) DESC, ${BY_PEER}`,
    [
      'with_N: prefixes that changed path N times in that UTC day. unstable_share: the share of the changes that came from those with ten or more.',
    ],
  );
  return orEmpty(table, 'No DPATH updates match.');
}

export function exploration(query: Query): Table {
  const columns = `${sums(['withdrawals', 'explored'])}, ${share('sum(explored)', 'sum(withdrawals)')} AS explored_share,
    sum(paths) AS paths, ${share('sum(paths)', 'sum(explored)')} AS mean_paths,
    ${share('sum(seconds)', 'sum(explored)')} AS mean_seconds, max(longest_seconds) AS longest_seconds`;
  const notes = [
    'explored: withdrawals that ended a run of path changes, each within three minutes of the next. paths: the changes in those runs. Seconds run from the first change to the withdrawal.',
  ];
  return orEmpty(byPeer(query, 'exploration', columns, 'explored', notes), 'No withdrawals match.');
}

export function pacing(query: Query): Table {
  const columns = `${sums(['updates', 'early_announcements', 'early_withdrawals'])},
    ${share('sum(early_announcements + early_withdrawals)', 'sum(updates)')} AS early_share, ${sums(['under_22s', 'same_second'])}`;
  const notes = [
    "early: less than 30 s after the route's last update. Timer jitter explains 22 to 29 s, but not under_22s. Table exchanges are left out.",
  ];
  return orEmpty(byPeer(query, 'pacing', columns, 'early_announcements', notes), NO_UPDATES);
}

export function damping(query: Query): Table {
  const profile = (rfc: string): string =>
    `${sums([`suppressed_${rfc}`])}, ${share(`sum(suppressed_${rfc})`, 'sum(updates)')} AS ${rfc}_share, ${sums([`suppressions_${rfc}`])}`;
  const notes = [
    'suppressed: updates that came while damping would have held their route back, at a threshold of 2,000 (rfc2439) or 6,000 (rfc7196). suppressions: how often that began. Table exchanges are left out.',
  ];
  const columns = `sum(updates) AS updates, ${profile('rfc2439')}, ${profile('rfc7196')}`;
  return orEmpty(byPeer(query, 'damping', columns, 'suppressed_rfc2439', notes), NO_UPDATES);
}
