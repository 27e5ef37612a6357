import { MINUTE } from '../../base/time.js';
import { parsePrefix } from '../../formats/bgp/address.js';
import type { Database } from '../../store/database.js';
import type { HistoryEvent, Peer, PeerHistory, TableEvent } from './history.js';
import { type Intervals, intersect, union } from './intervals.js';
import { checkEventCount, MOST_EVENTS } from './replay/limits.js';
import type { TargetIndex } from './target.js';

/** See `watched_events` in sql/migrations. */
export type EventKind = 'announce' | 'withdraw' | 'gone' | 'entry' | 'complete' | 'drop' | 'resume';
export const EVERY_ROUTE = { 4: '0.0.0.0/0', 6: '::/0' } as const;

type EventRow = [peerId: number, time: number, kind: EventKind, prefix: string, pathId: number, path: string];

/** As in the view `gaps`. */
const LONGEST_SILENCE = 5 * MINUTE;
const ROWS_IN_PAGE = 2000;

export interface Coverage {
  start: number;
  end: number;
  gaps: Intervals;
}

/** The time that each collector's results cover, by its id. Time between merged shards is a gap too. */
export function readCoverage(db: Database): Map<number, Coverage> {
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

/** Every peer's history, with only the routes that cover a target. */
export function readHistories(db: Database, targets: TargetIndex): PeerHistory[] {
  // One copy of each text, not one for each of millions of rows.
  const prefixes = new Map<string, string | null>();
  const ifWanted = (text: string): string | null => {
    if (!prefixes.has(text)) prefixes.set(text, targets.isAnyCoveredBy(parsePrefix(text)) ? text : null);
    return prefixes.get(text) ?? null;
  };
  refuseTooMany(db, ifWanted);
  const events = readEvents(db, ifWanted);
  const coverage = readCoverage(db);
  const peers = db.prepare<[], Peer & { id: number; collectorId: number }>(
    `SELECT peer_id AS id, collector_id AS collectorId, collector, peer_ip AS ip, peer_asn AS asn
     FROM named_peers ORDER BY collector, peer_asn, peer_ip`,
  );
  return peers.all().flatMap(({ id, collectorId, ...peer }) => {
    const [own, covered] = [events.get(id), coverage.get(collectorId)];
    if (!own || !covered) return [];
    const { start, end, gaps } = covered;
    for (const [i, time] of gaps.entries()) own.push({ kind: i % 2 === 0 ? 'gap-start' : 'gap-end', time });
    return { peer, start, end, events: own.sort((a, b) => a.time - b.time) };
  });
}

/** Counts before it loads anything, and no further than the limit. */
function refuseTooMany(db: Database, ifWanted: (prefix: string) => string | null): void {
  if ((db.prepare<[], number>('SELECT count(*) FROM watched_events').pluck().get() as number) <= MOST_EVENTS) return;
  let count = 0;
  for (const prefix of db
    .prepare<[], string>('SELECT prefix FROM watched_events WHERE prefix NOT NULL')
    .pluck()
    .iterate()) {
    if (ifWanted(prefix)) checkEventCount(++count);
  }
}

/** In the order in which they were stored. SQLite hands over a page of JSON faster than its rows one by one. */
function* eventRows(db: Database): Generator<EventRow> {
  const page = db.prepare<[number], { last: number | null; json: string }>(
    `SELECT max(id) AS last, json_group_array(json_array(peer_id, time, kind, prefix, path_id, coalesce(as_path, ''))) AS json
     FROM (SELECT rowid AS id, * FROM watched_events WHERE rowid > ? ORDER BY rowid LIMIT ${ROWS_IN_PAGE})`,
  );
  for (let read = page.get(0); read?.last; read = page.get(read.last)) yield* JSON.parse(read.json) as EventRow[];
}

function readEvents(db: Database, ifWanted: (prefix: string) => string | null): Map<number, HistoryEvent[]> {
  const byPeer = new Map<number, HistoryEvent[]>();
  const paths = new Map<string, string>();
  for (const [peerId, time, kind, prefixText, pathId, pathText] of eventRows(db)) {
    let events = byPeer.get(peerId);
    if (!events) {
      events = [];
      byPeer.set(peerId, events);
    }
    if (kind === 'drop' || kind === 'resume') events.push({ kind, time });
    else if (kind === 'complete') tableAt(events, time, prefixText).complete.push(familyOfDefault(prefixText));
    else {
      const prefix = ifWanted(prefixText);
      if (!prefix) continue;
      if (!paths.has(pathText)) paths.set(pathText, pathText);
      const path = paths.get(pathText) as string;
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
