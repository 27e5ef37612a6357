import { groupBy } from '../../../base/grouping.js';
import { counted } from '../../../output/cells.js';
import type { Row } from '../../../output/columns.js';
import { type ColumnOf, gridOf } from '../../../output/page/grid.js';
import {
  type Block,
  drawnKeys,
  type Finding,
  type Key,
  type Lane,
  type Section,
  text,
} from '../../../output/page/model.js';
import { lengthOf, secondsOf, sentences, shareOf } from '../../../output/words.js';
import { peerKey, ranked, type Scope, total } from '../../../query/page-scope.js';
import { scopeOf } from '../../../store/route-scope.js';
import { sessions as sessionsReport, transfers as transfersReport } from '../../sessions/reports/sessions.js';
import { peers as peersReport } from '../reports/totals.js';
import { CLASS_WORDS, classBars, mainClass } from './class-bars.js';

const PEER_BARS = 12;
const PEER_LANES = 20;
const MOST_ROWS = 200;
const LEGEND: Key[] = [
  { colour: 'ink', label: 'session down' },
  { colour: 'faint', label: 'silence before an inferred reset' },
  { colour: 'table_exchange', label: 'table transfer' },
];

function peerFinding(scope: Scope, peers: Row[]): Finding {
  const [first] = peers;
  const [updates, all, most] = [Number(first.updates), total(peers, 'updates'), mainClass(first)];
  const name = scope.peerName(first);
  return {
    headline:
      peers.length === 1
        ? `All updates came from one peer, ${name}.`
        : `The busiest of ${counted(peers.length, 'peer')}, ${name}, sent ${shareOf(updates, all)} of the updates.`,
    detail: `${shareOf(Number(first[most]), updates)} of what it sent were ${CLASS_WORDS[most]}.`,
  };
}

const isSeamless = (reset: Row): boolean => reset.source === 'inferred' && reset.downtime_seconds === 0;

function resetLanes(scope: Scope, resets: Row[], transfers: Row[]): { lanes: Lane[]; peers: number } {
  const byPeer = [...groupBy([...resets, ...transfers], peerKey).values()].sort((a, b) => b.length - a.length);
  const lanes = byPeer.slice(0, PEER_LANES).map((rows): Lane => {
    const [drops, sent] = [rows.filter((row) => 'down' in row), rows.filter((row) => !('down' in row))];
    const downUntil = (row: Row): number => (row.up ? secondsOf(row.up) : scope.span.end);
    return {
      label: scope.peerName(rows[0]),
      value: `${counted(drops.length, 'reset')}, ${counted(sent.length, 'transfer')}`,
      pieces: [
        ...sent.map(
          (row) => ({ colour: 'table_exchange', start: secondsOf(row.start), end: secondsOf(row.end) }) as const,
        ),
        ...drops
          .filter((row) => !isSeamless(row))
          .map(
            (row) =>
              ({
                colour: row.source === 'logged' ? 'ink' : 'faint',
                start: secondsOf(row.down),
                end: downUntil(row),
              }) as const,
          ),
      ],
    };
  });
  return { lanes, peers: byPeer.length };
}

function downtime(reset: Row): string {
  const { up, source, downtime_seconds } = reset;
  if (isSeamless(reset)) return 'no silence seen';
  return up === null
    ? 'no return seen'
    : `${source === 'inferred' ? 'up to ' : ''}${lengthOf(Number(downtime_seconds))}`;
}

function resetsTable(scope: Scope, resets: Row[]): Block {
  const shown = new Set(resets.toSorted((a, b) => Number(!a.message) - Number(!b.message)).slice(0, MOST_ROWS));
  const anyCause = resets.some((row) => row.cause);
  const said = ({ cause, message }: Row): string => [cause, message && `“${message}”`].filter(Boolean).join(': ');
  const grid = gridOf(
    resets.filter((row) => shown.has(row)),
    [
      ['Down (UTC)', (row) => row.down, 'name'],
      ['Peer', (row) => scope.peerName(row), 'name'],
      ['Down for', downtime, 'name'],
      ['Source', (row) => row.source, 'name'],
      ...(anyCause ? [['Cause and shutdown message', said, 'prose'] satisfies ColumnOf<Row>] : []),
    ],
  );
  const note = sentences(
    shown.size < resets.length &&
      `These are ${shown.size} of ${counted(resets.length, 'reset')}: those with a message, then the earliest.`,
    resets.some(({ source }) => source === 'inferred') &&
      'An inferred reset was not logged: the peer sent its whole table again, and the reset is put where it was last heard.',
    resets.some(isSeamless) && 'With no silence before the table, the session may never have dropped.',
  );
  const table: Block = { type: 'table', title: 'Session resets', note, grid };
  return resets.length > PEER_BARS ? { type: 'fold', title: 'The resets, one by one', blocks: [table] } : table;
}

function resetBlocks(scope: Scope): Block[] {
  const [resets, transfers] = [scope.all(sessionsReport), scope.all(transfersReport)];
  if (resets.length + transfers.length === 0)
    return [text(`No session reset or table transfer was logged${scopeOf(scope.db) ? '' : ' or inferred'}.`)];
  const { lanes, peers } = resetLanes(scope, resets, transfers);
  const largest = new Set(ranked(transfers, 'routes').slice(0, MOST_ROWS));
  const figure: Block = {
    type: 'figure',
    title: 'Session resets and table transfers, by peer',
    note: sentences(
      `${counted(resets.length, 'reset')} and ${counted(transfers.length, 'transfer')} at ${counted(peers, 'peer')}` +
        (peers > lanes.length ? `; the ${lanes.length} with the most are drawn.` : '.'),
      'Short spells are drawn wider than they were.',
      resets.some((row) => row.simultaneous) && 'Marks that line up across peers point at the collector or its link.',
      largest.size < transfers.length && `The numbers list the ${largest.size} largest transfers.`,
    ),
    chart: { type: 'lanes', span: scope.span, lanes },
    legend: drawnKeys(LEGEND, lanes),
    numbers: gridOf(
      transfers.filter((row) => largest.has(row)),
      [
        ['Transfer began (UTC)', (row) => row.start, 'name'],
        ['Peer', (row) => scope.peerName(row), 'name'],
        ['Kind', (row) => `${row.kind}, ${row.source}`, 'name'],
        ['Seconds', (row) => secondsOf(row.end) - secondsOf(row.start)],
        ['Routes', (row) => row.routes],
        ['Unchanged', (row) => row.unchanged],
        ['Changed', (row) => row.changed],
        ['Not seen before', (row) => row.added],
      ],
    ),
  };
  return resets.length > 0 ? [figure, resetsTable(scope, resets)] : [figure];
}

export function peersSection(scope: Scope): Section {
  const peers = scope.all(peersReport).filter((peer) => peer.updates);
  const section = { id: 'peers', title: 'Peers and resets' };
  if (peers.length === 0) return { ...section, findings: [], blocks: resetBlocks(scope) };
  const bars = classBars(peers.slice(0, MOST_ROWS), PEER_BARS, ['Peer', (row) => scope.peerName(row)], {
    title: 'Updates from each peer, by class',
    note:
      peers.length > PEER_BARS ? `The ${PEER_BARS} busiest of the ${counted(peers.length, 'peer')} that sent any.` : '',
  });
  return { ...section, findings: [peerFinding(scope, peers)], blocks: [...resetBlocks(scope), bars] };
}
