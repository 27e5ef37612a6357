import { MINUTE } from '../../base/time.js';
import { EVERY_ROUTE, type EventKind } from '../../engine/routes/route-events.js';
import type { Database } from '../../store/database.js';
import type { HistoryEvent, Peer, PeerHistory, TableEvent } from './history.js';
import { type Intervals, intersect, union } from './intervals.js';
import { type FirstTableMark, withFirstTable } from './replay/first-table.js';
import { checkEventCount } from './replay/limits.js';

export type EventRow = [
  peerId: number,
  time: number,
  kind: EventKind | 'first_table',
  prefix: string,
  pathId: number,
  path: string,
];

/** As in the view `gaps`. */
const LONGEST_SILENCE = 5 * MINUTE;

export interface CollectorCoverage {
  start: number;
  end: number;
  gaps: Intervals;
}

/** The time that each collector's results cover, by its id. Time between merged shards is a gap too. */
export function readCoverage(db: Database): Map<number, CollectorCoverage> {
  const spans = db.prepare<[], { id: number; start: number; end: number; asked: number | null }>(
    'SELECT collector_id AS id, start, end, asked_end AS asked FROM spans ORDER BY start',
  );
  const gapsOf = db.prepare<[number], Intervals>('SELECT start, end FROM gaps WHERE collector_id = ?').raw();
  const found = new Map<number, { start: number; end: number; asked: number; holes: Intervals[] }>();
  for (const { id, start, end, asked } of spans.all()) {
    const known = found.get(id) ?? { start, end, asked: start, holes: gapsOf.all(id) };
    if (start > known.asked && start - known.end > LONGEST_SILENCE) known.holes.push([known.end, start]);
    found.set(id, { ...known, end: Math.max(known.end, end), asked: Math.max(known.asked, asked ?? end) });
  }
  return new Map(
    [...found].map(([id, { start, end, holes }]) => [id, { start, end, gaps: intersect(union(holes), [start, end]) }]),
  );
}

export interface StoredPeer {
  id: number;
  collectorId: number;
  peer: Peer;
}

export function readPeers(db: Database): StoredPeer[] {
  const peers = db.prepare<[], Peer & { id: number; collectorId: number }>(
    `SELECT peer_id AS id, collector_id AS collectorId, collector, peer_ip AS ip, peer_asn AS asn
     FROM named_peers ORDER BY collector, peer_asn, peer_ip`,
  );
  return peers.all().map(({ id, collectorId, ...peer }) => ({ id, collectorId, peer }));
}

/** The history of each peer that has rows. Those of one second must come in the order in which they happened. */
export function historiesOf(
  rows: Iterable<EventRow>,
  peers: StoredPeer[],
  coverage: Map<number, CollectorCoverage>,
): PeerHistory[] {
  const marks = new Map<number, FirstTableMark[]>();
  const events = readEvents(rows, marks);
  return peers.flatMap(({ id, collectorId, peer }) => {
    const [own, covered] = [events.get(id), coverage.get(collectorId)];
    if (!own || !covered) return [];
    const { start, end, gaps } = covered;
    for (const [i, time] of gaps.entries()) own.push({ kind: i % 2 === 0 ? 'gap-start' : 'gap-end', time });
    return {
      peer,
      start,
      end,
      events: withFirstTable(
        own.sort((a, b) => a.time - b.time),
        marks.get(id) ?? [],
      ),
    };
  });
}

function readEvents(rows: Iterable<EventRow>, marks: Map<number, FirstTableMark[]>): Map<number, HistoryEvent[]> {
  const byPeer = new Map<number, HistoryEvent[]>();
  // One copy of each text, not one for each of millions of rows.
  const texts = new Map<string, string>();
  const shared = (text: string): string => texts.get(text) ?? (texts.set(text, text).get(text) as string);
  let routes = 0;
  for (const [peerId, time, kind, prefixText, pathId, pathText] of rows) {
    let events = byPeer.get(peerId);
    if (!events) {
      events = [];
      byPeer.set(peerId, events);
    }
    if (kind === 'drop' || kind === 'resume') events.push({ kind, time });
    else if (kind === 'first_table') {
      if (!marks.has(peerId)) marks.set(peerId, []);
      marks.get(peerId)?.push({ time, family: familyOfDefault(prefixText) });
    } else if (kind === 'complete') tableAt(events, time, prefixText).complete.push(familyOfDefault(prefixText));
    else {
      checkEventCount(++routes);
      const [prefix, path] = [shared(prefixText), shared(pathText)];
      if (kind === 'entry') tableAt(events, time).routes.push({ prefix, pathId, path });
      else events.push({ kind: kind === 'announce' ? 'announce' : 'withdraw', time, prefix, pathId, path });
    }
  }
  return byPeer;
}

function familyOfDefault(prefix: string): 4 | 6 {
  return prefix === EVERY_ROUTE[4] ? 4 : 6;
}

/** The table that a row belongs to. A table's `complete` rows come before its entries, so a later one starts another. */
function tableAt(events: HistoryEvent[], time: number, completes?: string): TableEvent {
  const last = events.at(-1);
  if (last?.kind === 'table' && last.time === time && (!completes || last.routes.length === 0)) return last;
  const table: TableEvent = { kind: 'table', time, routes: [], complete: [] };
  events.push(table);
  return table;
}
