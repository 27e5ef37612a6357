import { PARTS } from '../../../formats/bgp/attribute-set.js';
import { counted, formatCount } from '../../../output/cells.js';
import type { Row } from '../../../output/columns.js';
import { gridOf } from '../../../output/page/grid.js';
import { type Block, type Section, text } from '../../../output/page/model.js';
import { listOf, secondsOf, shareOf, stamp } from '../../../output/words.js';
import { type Scope, total } from '../../../query/page-scope.js';
import { iso } from '../../../query/query.js';
import {
  damping as dampingReport,
  exploration as explorationReport,
  pacing as pacingReport,
  spath as spathReport,
} from '../reports/hourly.js';
import { spikes as spikesReport } from '../reports/path-changes.js';
import { peers as peersReport } from '../reports/totals.js';
import { linkName } from './burst.js';

const ROWS = 5;

const ATTRIBUTES: Record<(typeof PARTS)[number], string> = {
  origin: 'ORIGIN (IGP, EGP or incomplete)',
  next_hop: 'Next hop',
  med: 'MED (multi-exit discriminator)',
  local_pref: 'Local preference',
  aggregation: 'Aggregator or atomic aggregate',
  communities: 'Communities',
  extended_communities: 'Extended communities',
  large_communities: 'Large communities',
  other: 'Other attributes',
};

function attributes(scope: Scope): Block {
  const peers = scope.all(spathReport);
  const all = total(peers, 'spath');
  const changes = PARTS.map((part) => ({ label: ATTRIBUTES[part], count: total(peers, part) }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  if (changes.length === 0) return text('No update changed attributes and kept its AS path.');
  const lanes = changes.map(({ label, count }) => ({
    label,
    value: `${formatCount(count)} (${shareOf(count, all)})`,
    pieces: [{ colour: 'spath', start: 0, end: count } as const],
  }));
  return {
    type: 'figure',
    title: 'What changed when the AS path did not',
    note: `How many of the ${counted(all, 'spath update')} changed each attribute. One update may change several.`,
    chart: { type: 'lanes', lanes },
    legend: [{ colour: 'spath', label: 'spath' }],
    numbers: gridOf(changes, [
      ['Attribute', ({ label }) => label, 'name'],
      ['Updates', ({ count }) => count],
      ['Share', ({ count }) => shareOf(count, all)],
    ]),
  };
}

function spikes(scope: Scope): Block {
  const rows = scope.some(spikesReport, { limit: ROWS });
  if (rows.length === 0) return text('No peer had a spike of path changes.');
  return {
    type: 'table',
    title: 'The largest spikes of path changes',
    note:
      'A spike is five minutes in which a peer changed at least 100 paths, and ten times as many as usual. ' +
      'If most of them left one AS link, that link may have failed. If more moved onto one link, that link ' +
      'may be new, restored or a leak.',
    grid: gridOf(rows, [
      ['From (UTC)', (row) => stamp(secondsOf(row.start), 16), 'name'],
      ['Peer', (row) => scope.peerName(row), 'prose'],
      ['Path changes', (row) => row.dpaths],
      ['Link that lost most', (row) => linkName(scope, row.link_from_asn, row.link_to_asn), 'prose'],
      ['Share that left', (row) => shareOf(row.link_routes, row.dpaths)],
      ['Link that gained most', (row) => linkName(scope, row.gained_from_asn, row.gained_to_asn), 'prose'],
      ['Share that came', (row) => row.gained_routes && shareOf(row.gained_routes, row.dpaths)],
    ]),
  };
}

function timing(scope: Scope): Block[] {
  const [exploration, pacing, damping] = [
    scope.all(explorationReport),
    scope.all(pacingReport),
    scope.all(dampingReport),
  ];
  const early = total(pacing, 'early_announcements') + total(pacing, 'early_withdrawals');
  const measures: [what: string, part: number, whole: number][] = [
    [
      'Withdrawals that followed a run of path changes (path exploration)',
      total(exploration, 'explored'),
      total(exploration, 'withdrawals'),
    ],
    ['Updates less than 30 seconds after the last for the same route', early, total(pacing, 'updates')],
    [
      'Updates that flap damping would have suppressed at the classic penalty threshold of 2,000',
      total(damping, 'suppressed_rfc2439'),
      total(damping, 'updates'),
    ],
    [
      'The same at the threshold of 6,000 that RFC 7196 advises',
      total(damping, 'suppressed_rfc7196'),
      total(damping, 'updates'),
    ],
  ];
  const measured = measures.filter(([, , whole]) => whole > 0);
  const grid = gridOf(measured, [
    ['Measure', ([what]) => what, 'prose'],
    ['Count', ([, part]) => part],
    ['Out of', ([, , whole]) => whole],
    ['Share', ([, part, whole]) => shareOf(part, whole)],
  ]);
  const note = 'Table transfers are left out.';
  return measured.length === 0 ? [] : [{ type: 'table', title: 'Convergence and timers', note, grid }];
}

function originsOf(scope: Scope, { origins }: Row): string {
  const all = String(origins)
    .split(',')
    .map((asn) => scope.asName(Number(asn)));
  return listOf(all.length > 4 ? [...all.slice(0, 3), `${all.length - 3} more`] : all);
}

/** For each collector, until when its trace only shows what was there before: its start, or the end of its first dump. */
const OPENINGS = `SELECT collector_id, max(start, coalesce(
    (SELECT max(last_time) FROM inputs WHERE collector_id = s.collector_id AND kind = 'rib' AND first_time <= start), 0
  )) AS opening FROM (SELECT collector_id, min(start) AS start FROM spans GROUP BY collector_id) AS s`;

function conflicts(scope: Scope): Block {
  const rows = scope.select(
    (where) => `WITH openings AS MATERIALIZED (${OPENINGS})
      SELECT origins, count(DISTINCT prefix) AS prefixes, min(prefix) AS example, ${iso('min(start)')} AS first,
        max(start <= opening) AS was_there
      FROM (
        SELECT name AS collector, prefix, start, opening,
          (SELECT group_concat(key ORDER BY CAST(key AS INTEGER)) FROM json_each(peers_by_origin)) AS origins
        FROM origin_conflicts JOIN collectors ON id = collector_id JOIN openings USING (collector_id)
      ) WHERE ${where} GROUP BY origins ORDER BY prefixes DESC, first, origins LIMIT ${ROWS}`,
  );
  if (rows.length === 0) return text('No prefix had several origins at once.');
  return {
    type: 'table',
    title: 'Origins that announced the same prefixes at once',
    note: 'Those that shared the most prefixes. A hijack or a leak looks like this, but so do anycast and multihoming.',
    grid: gridOf(rows, [
      ['Origins', (row) => originsOf(scope, row), 'prose'],
      ['Prefixes', (row) => row.prefixes],
      ['For example', (row) => row.example, 'name'],
      ['First seen (UTC)', (row) => (row.was_there ? 'already at the start' : row.first), 'name'],
    ]),
  };
}

export function causesSection(scope: Scope): Section {
  const blocks = scope.all(peersReport).some((peer) => peer.updates)
    ? [attributes(scope), spikes(scope), ...timing(scope), conflicts(scope)]
    : [text('There are no updates to explain.')];
  return { id: 'causes', title: 'Causes', findings: [], blocks };
}
