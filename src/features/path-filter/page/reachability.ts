import { groupBy, sum } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import { type Block, type Figure, text } from '../../../output/page/model.js';
import { fineShare, lengthOf, sentences } from '../../../output/words.js';
import type { Replay } from '../replay/replay.js';
import { type PeerRow, peerRows } from '../views/peers.js';
import type { TargetRow } from '../views/totals.js';
import { targetName } from './paths.js';

const MOST_ROWS = 200;
const MOST_SERVERS = 50;
/** A table of more rows than this is folded away. */
const MOST_OPEN_ROWS = 10;
const NO_CURVES =
  'There is no reachability curve to draw: the peers that knew the most targets lost none of them, ' +
  `or no group has 2 to ${MOST_SERVERS} reachable targets.`;
const GROUPS = { root: 'root servers', gtld: 'gTLD servers', watched: 'added targets' };

/** Wang 2004, Figure 6.8, over the peers that saw the most servers of a group. */
function figureOf(group: PeerRow[], allPeers: number): Figure[] {
  const servers = group.reduce((most, row) => Math.max(most, row.out_of), 0);
  const levels = [
    ...groupBy(
      group.filter((row) => row.out_of === servers),
      (row) => row.at_least,
    ),
  ].map(([count, rows]) => {
    const seconds = sum(rows, (row) => row.observed_seconds);
    const mean = (share: (row: PeerRow) => number): number =>
      sum(rows, (row) => share(row) * row.observed_seconds) / seconds;
    return {
      count,
      peers: rows.length,
      seconds,
      plain: mean((row) => row.reachable_share),
      filtered: mean((row) => row.reachable_filtered_share),
    };
  });
  // One server makes no curve, and curves that never leave 100% or 0% show nothing that the table does not.
  if (servers < 2 || servers > MOST_SERVERS || levels.every(({ filtered }) => filtered === 1) || levels[0].plain === 0)
    return [];
  const [{ servers: kind, family }] = group;
  const [{ peers, seconds }] = levels;
  const legend = [
    { colour: 'calm', label: 'without the filter', dashed: false },
    { colour: 'warm', label: 'with the filter', dashed: true },
  ] as const;
  return [
    {
      type: 'figure',
      title: `Reachability of the ${GROUPS[kind]} over ${family.replace('ip', 'IP')}, with and without the filter`,
      note: sentences(
        `This rests on ${formatCount(peers)} of ${counted(allPeers, 'peer')}, whose routes to ${servers} of them were known at once,`,
        `for ${lengthOf(seconds / peers)} on average.`,
      ),
      chart: {
        type: 'curves',
        steps: levels.map(({ count }) => String(count)),
        stepUnit: `At least this many ${GROUPS[kind]} reachable`,
        unit: 'Share of the time',
        scale: 'share',
        curves: [
          { ...legend[0], values: levels.map(({ plain }) => plain) },
          { ...legend[1], values: levels.map(({ filtered }) => filtered) },
        ],
      },
      legend: [...legend],
      numbers: gridOf(levels, [
        ['At least', ({ count }) => count],
        ['Without the filter', ({ plain }) => fineShare(plain)],
        ['With the filter', ({ filtered }) => fineShare(filtered)],
      ]),
    },
  ];
}

export function reachabilityBlocks(replay: Replay, targets: TargetRow[]): Block[] {
  const peers = new Set(replay.outcomes.map(({ peer }) => peer)).size;
  const groups = groupBy(peerRows(replay), (row) => `${row.family} ${row.servers}`);
  const figures = [...groups.values()].flatMap((group) => figureOf(group, peers));
  const share = (seconds: number, row: TargetRow): string | null =>
    row.observed_seconds > 0 ? fineShare(seconds / row.observed_seconds) : null;
  const rows = targets.toSorted((a, b) => b.rejected - a.rejected).slice(0, MOST_ROWS);
  const table: Block = {
    type: 'table',
    title: 'Announcements and reachability, by target',
    note: sentences(
      'Summed over peers. On trust: first announcements, which the filter had nothing to check against.',
      'A target counts as reachable while any route covers it, even a false one.',
      rows.length < targets.length &&
        `These are the ${rows.length} of ${formatCount(targets.length)} with the most rejections.`,
    ),
    grid: gridOf(rows, [
      ['Target', (row) => targetName({ text: row.target, name: row.name }), 'name'],
      ['On trust', (row) => row.seeded],
      ['Accepted', (row) => row.accepted],
      ['Rejected', (row) => row.rejected],
      ['Reachable', (row) => share(row.reachable_seconds, row)],
      ['With the filter', (row) => share(row.reachable_filtered_seconds, row)],
    ]),
  };
  const isShort = rows.length <= MOST_OPEN_ROWS || figures.length === 0;
  return [
    ...(figures.length > 0 ? figures : [text(NO_CURVES)]),
    isShort
      ? table
      : { type: 'fold', title: `The figures for each of ${counted(rows.length, 'target')}`, blocks: [table] },
  ];
}
