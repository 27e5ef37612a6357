/** Reading the map: the rows of each key, joined over the collectors and the maps that came with --map. */
import { overlapsTime } from '../../query/filters.js';
import type { Query } from '../../query/query.js';
import { ENDS, HELD_UNTIL, IS_NORMAL } from './normal.js';
import { unpackPeers } from './peer-sets.js';
import { INHERITED, type MapTable } from './tables.js';
import { requireMap, sourcesOf } from './watches.js';

export interface Joined<Key> {
  key: Key;
  firstSeen: number;
  lastSeen: number;
  /** The last time at which a route is known to have had it. */
  heldUntil: number;
  /** At the end of the trace. Null if the map lost sight of it, and has not seen it since. */
  isLive: boolean | null;
  /** The longest that any one collector has had it. */
  seconds: number;
  isNormal: boolean;
  peers: number;
}

type Cells = [
  collectorId: number,
  firstSeen: number,
  lastSeen: number | null,
  heldUntil: number,
  isLive: number | null,
  seconds: number,
  isNormal: number,
  peers: number,
  peerIds: Buffer | null,
];
const KEY_AT = 9 satisfies Cells['length'];

export interface Selection {
  table: MapTable;
  /** SQL for the values that make a key. The keys come in their order. */
  key: string[];
  where?: string;
}

/** `wanted` has the ids of the peers that count, if not all do. `isAfterSources` adds the inherited time to our own. */
function join<Key>(rows: Cells[], wanted: Map<number, unknown> | undefined, isAfterSources: boolean): Joined<Key> {
  const joined = {
    key: rows[0].slice(KEY_AT) as Key,
    firstSeen: Number.POSITIVE_INFINITY,
    lastSeen: 0,
    heldUntil: 0,
    isLive: false as boolean | null,
    seconds: 0,
    isNormal: false,
    peers: 0,
  };
  const held = new Map<number, number>();
  for (const [collectorId, firstSeen, lastSeen, heldUntil, isLive, seconds, isNormal, peers] of rows) {
    joined.firstSeen = Math.min(joined.firstSeen, firstSeen);
    joined.lastSeen = Math.max(joined.lastSeen, lastSeen ?? firstSeen);
    const isLatest = heldUntil > joined.heldUntil || (heldUntil === joined.heldUntil && isLive === 0);
    if (isLive === 1 || (isLatest && !joined.isLive)) joined.isLive = isLive === null ? null : isLive === 1;
    joined.heldUntil = Math.max(joined.heldUntil, heldUntil);
    joined.isNormal ||= isNormal === 1;
    if (!wanted) joined.peers = Math.max(joined.peers, peers);
    held.set(collectorId, (held.get(collectorId) ?? 0) + seconds);
  }
  const earlier = isAfterSources ? (held.get(INHERITED) ?? 0) : 0;
  if (earlier > 0) held.delete(INHERITED);
  joined.seconds = earlier + Math.max(0, ...held.values());
  if (wanted || rows.length > 1) {
    const ids = new Set(rows.flatMap((row) => unpackPeers(row[KEY_AT - 1] as Buffer | null)));
    joined.peers = Math.max(joined.peers, [...ids].filter((id) => wanted?.has(id) ?? true).length);
  }
  return joined;
}

/** What passes the query's filters on collectors, peers, families and time, and the selection's own. */
export function* joinedRows<Key extends unknown[]>(
  query: Query,
  { table, key, where }: Selection,
): Generator<Joined<Key>> {
  const { db, request } = query;
  requireMap(db);
  const wanted = (request.peerIp ?? request.peerAsn) ? query.peers() : undefined;
  const start = db.prepare<[], number | null>('SELECT min(start) FROM spans').pluck().get() ?? 0;
  const isAfterSources = sourcesOf(db).every(({ end }) => end <= start);
  const sql = `SELECT collector_id, first_seen, last_seen, ${HELD_UNTIL}, iif(is_cut, NULL, until IS NULL),
      seconds + ${HELD_UNTIL} - max(since, first_seen), ${IS_NORMAL}, peers, peer_ids, ${key}
    FROM ${table} ${ENDS} LEFT JOIN (SELECT id AS collector_id, name AS collector FROM collectors) USING (collector_id)
    WHERE ${query.where(undefined, ['peerIp', 'peerAsn'])} AND ${where ?? 1} ORDER BY ${key}`;
  let rows: Cells[] = [];
  function* finished(): Generator<Joined<Key>> {
    const joined = rows.length > 0 ? join<Key>(rows, wanted, isAfterSources) : undefined;
    rows = [];
    if (joined && joined.peers > 0 && overlapsTime(request, joined.firstSeen, joined.heldUntil)) yield joined;
  }
  for (const row of query.eachAsCells<Cells>(sql)) {
    if (rows.length > 0 && key.some((_, i) => row[KEY_AT + i] !== rows[0][KEY_AT + i])) yield* finished();
    rows.push(row);
  }
  yield* finished();
}
