/** Merging maps. A spell that runs through the cut between two shards becomes one again. */
import { MINUTE } from '../../base/time.js';
import type { Database } from '../../store/database.js';
import type { AttachedShard, MergeRules, ShardCopier } from '../../store/merge-rules.js';
import { LASTING, REMEMBERED } from './normal.js';
import { packPeers, unpackPeers } from './peer-sets.js';
import { storeRelationships } from './relationships/stored.js';
import { INHERITED, KEYS, type MapTable, TABLES } from './tables.js';

/** The time of one collector in a shard. */
interface Part {
  /** The collector's ids in the shard and in the whole. */
  theirs: number;
  ours: number;
  start: number;
  end: number;
  /** When the merged span that it lies in begins. */
  spanStart: number;
}

/** The shard's row goes on with the spell that was open at the cut. A dump may be stamped a little after that. */
const GOES_ON = `(until IS @cut AND (excluded.first_seen = @cut OR excluded.in_table AND excluded.first_seen < @cut + ${MINUTE}))`;
/** Only where a merged shard has a hole that this one fills. */
const IS_OLDER = '(excluded.until NOT NULL AND (until IS NULL OR excluded.until < until))';
const IS_ONE_SPELL = `${GOES_ON} AND excluded.first_until IS NULL`;
const IS_REMEMBERED = `(${IS_OLDER} OR excluded.first_seen - until <= ${REMEMBERED})`;

const JOINING = `
  first_seen = min(first_seen, excluded.first_seen),
  last_seen = nullif(max(coalesce(last_seen, 0), coalesce(excluded.last_seen, 0)), 0),
  since = iif(${IS_OLDER} OR ${IS_ONE_SPELL}, since, max(excluded.since, excluded.first_seen)),
  until = iif(${IS_OLDER}, until, excluded.until),
  first_until = coalesce(first_until, iif(${GOES_ON}, excluded.first_until, until)),
  seconds = seconds + excluded.seconds + CASE
    WHEN ${IS_OLDER} THEN excluded.until - max(excluded.since, excluded.first_seen)
    WHEN ${IS_ONE_SPELL} THEN 0
    ELSE iif(${GOES_ON}, excluded.first_seen, until) - max(since, first_seen) END,
  in_table = in_table AND ${IS_REMEMBERED} OR excluded.in_table AND @cut IS NULL,
  has_lasted = excluded.has_lasted OR ${IS_REMEMBERED} AND (has_lasted OR CASE
    WHEN ${IS_OLDER} THEN excluded.until - excluded.since
    WHEN ${IS_ONE_SPELL} THEN 0
    ELSE iif(${GOES_ON}, excluded.first_until, until) - since END >= ${LASTING}),
  peers = count_peers(join_peers(peer_ids, excluded.peer_ids), max(peers, excluded.peers)),
  peer_ids = join_peers(peer_ids, excluded.peer_ids)`;

class MapCopier implements ShardCopier {
  /** By collector, the last second of the shards so far, and of those that had a map. */
  private readonly reached = new Map<number, number>();
  private readonly watched = new Map<number, number>();
  private peerIds = new Map<number, number>();

  constructor(private readonly db: Database) {
    type Packed = Buffer | null;
    db.function('renumber_peer_set', (packed: Packed) =>
      packed ? packPeers(unpackPeers(packed).map((id) => this.peerIds.get(id) as number)) : null,
    );
    db.function('join_peers', (a: Packed, b: Packed) =>
      !a || !b || a.equals(b) ? a : packPeers([a, b].flatMap(unpackPeers)),
    );
    db.function('count_peers', (packed: Packed, otherwise: number) =>
      packed ? unpackPeers(packed).length : otherwise,
    );
    for (const table of TABLES)
      db.exec(`CREATE UNIQUE INDEX merging_${table} ON ${table} (collector_id, ${KEYS[table]})`);
  }

  copy({ peerIds, tables }: AttachedShard): void {
    const { db, reached, watched } = this;
    const hasMap = tables.includes('map_watches');
    this.peerIds = peerIds;
    const parts = db.prepare<[], Part>(
      `SELECT theirs, ours, first AS start, last AS end,
         (SELECT max(start) FROM main.spans WHERE collector_id = ours AND start <= first) AS spanStart
       FROM (SELECT collector_id AS theirs, new AS ours, min(start) AS first, max(end) AS last
         FROM shard.spans JOIN ids ON parent = 'collectors' AND old = collector_id GROUP BY 1)`,
    );
    for (const part of parts.all()) {
      const { ours, start, end, spanStart } = part;
      const before = reached.get(ours) ?? 0;
      const follows = before < start && spanStart <= before;
      const cut = follows && watched.get(ours) === before ? start : null;
      for (const table of TABLES) {
        if (before < end) this.endSpells(table, ours, follows ? start : before);
        if (hasMap) this.copyRows(table, part, cut, before < end ? null : end);
      }
      reached.set(ours, Math.max(before, end));
      const isWatched = hasMap && db.prepare('SELECT 1 FROM shard.map_watches WHERE collector_id = ?').get(part.theirs);
      if (isWatched) watched.set(ours, Math.max(before, end));
    }
    if (hasMap) this.copyInherited();
  }

  finish(): void {
    const { db } = this;
    for (const table of TABLES) db.exec(`DROP INDEX merging_${table}`);
  }

  private endSpells(table: MapTable, collectorId: number, time: number): void {
    const sql = `UPDATE main.${table} SET until = ? WHERE collector_id = ? AND until IS NULL`;
    this.db.prepare(sql).run(time, collectorId);
  }

  /** After a cut, a shard's starting table is no opening table: it may hold what one run sees come and go. */
  private copyRows(
    table: MapTable,
    { theirs, ours }: Pick<Part, 'theirs' | 'ours'>,
    cut: number | null,
    endedAt: number | null,
  ): void {
    const { db } = this;
    const numbers = db
      .prepare(`SELECT coalesce(max(number), 0) FROM main.${table} WHERE collector_id = ?`)
      .pluck()
      .get(ours);
    db.prepare(
      `INSERT INTO main.${table} SELECT @ours, number + @numbers, ${KEYS[table]}, first_seen, last_seen, since,
         coalesce(until, @endedAt), first_until, seconds, in_table, has_lasted, peers, renumber_peer_set(peer_ids)
       FROM shard.${table} WHERE collector_id = @theirs ORDER BY number
       ON CONFLICT (collector_id, ${KEYS[table]}) DO UPDATE SET ${JOINING}`,
    ).run({ theirs, ours, numbers, cut, endedAt });
    if (cut !== null)
      db.prepare(`UPDATE main.${table} SET in_table = 0 WHERE collector_id = ? AND number > ? AND in_table`).run(
        ours,
        numbers,
      );
  }

  /** Shards that began with the same map bring it once. */
  private copyInherited(): void {
    const { changes } = this.db.prepare('INSERT OR IGNORE INTO main.map_sources SELECT * FROM shard.map_sources').run();
    for (const table of changes > 0 ? TABLES : [])
      this.copyRows(table, { theirs: INHERITED, ours: INHERITED }, null, null);
  }
}

export const mapMerging: MergeRules = {
  tables: Object.fromEntries(
    [...TABLES, 'map_sources', 'map_relationships'].map((table) => [table, { hasCopier: true }]),
  ),
  copier: (db) => new MapCopier(db),
  mend: storeRelationships,
};
