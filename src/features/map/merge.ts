/**
 * Merging maps. A spell that runs through the cut between two shards becomes one again. On either side of a missing shard
 * a key has a row of its own, so that a later merge can still fill the hole.
 */
import { MINUTE } from '../../base/time.js';
import type { Database } from '../../store/database.js';
import type { AttachedShard, MergeRules, ShardCopier, Succession } from '../../store/merge-rules.js';
import { LASTING, REMEMBERED } from './normal.js';
import { packPeers, unpackPeers } from './peer-sets.js';
import { storeRelationships } from './relationships/stored.js';
import { INHERITED, KEYS, type MapTable, SIGHTINGS, TABLES } from './tables.js';

/** One span of one shard. */
interface Part {
  collector: number;
  start: number;
  end: number;
  /** The one before it, unless a shard is missing between them. */
  before: Part | undefined;
  endsSuccession: boolean;
  /** Whether the map watched its start, and its end. Undefined until its shard has been read. */
  watched?: { start: boolean; end: boolean };
}

/** While a part is joined, this is the `until` of the spells that were open at the end of the one before. */
const AT_CUT = 0;
const UNTIL = `iif(until = ${AT_CUT}, @before, until)`;
const GOES_ON = `(until = ${AT_CUT} AND excluded.was_held)`;
const IS_ONE_SPELL = `(${GOES_ON} AND excluded.first_until IS NULL)`;
const IS_REMEMBERED = `excluded.first_seen - ${UNTIL} <= ${REMEMBERED}`;

/** Adds a later row of the same key. */
const JOINING = `
  last_seen = coalesce(excluded.last_seen, last_seen),
  since = iif(${IS_ONE_SPELL}, since, max(excluded.since, excluded.first_seen)),
  until = excluded.until,
  first_until = coalesce(first_until, iif(${GOES_ON}, excluded.first_until, ${UNTIL})),
  seconds = seconds + excluded.seconds
    + iif(${IS_ONE_SPELL}, 0, iif(${GOES_ON}, excluded.first_seen, ${UNTIL}) - max(since, first_seen)),
  in_table = excluded.in_table OR in_table AND ${IS_REMEMBERED},
  has_lasted = excluded.has_lasted OR ${IS_REMEMBERED} AND (has_lasted
    OR NOT ${IS_ONE_SPELL} AND iif(${GOES_ON}, excluded.first_until, ${UNTIL}) - since >= ${LASTING}),
  is_cut = excluded.is_cut,
  peer_ids = join_peers(peer_ids, excluded.peer_ids)`;

const TIMES = 'first_seen, last_seen, since, until, first_until, seconds';

/** Rows wait in `waiting_…` for their part's turn, and are joined in `joined_…` until their succession ends. */
class MapCopier implements ShardCopier {
  /** By collector, the parts that are not yet joined, in time order. */
  private readonly queues = new Map<number, Part[]>();
  private peerIds = new Map<number, number>();

  constructor(
    private readonly db: Database,
    successions: Succession[],
  ) {
    for (const { collectorId: collector, shards } of successions.toSorted(
      (a, b) => a.shards[0].start - b.shards[0].start,
    )) {
      const queue = this.queues.get(collector) ?? [];
      for (const [i, { start, end }] of shards.entries())
        queue.push({
          collector,
          start,
          end,
          before: i > 0 ? queue.at(-1) : undefined,
          endsSuccession: i === shards.length - 1,
        });
      this.queues.set(collector, queue);
    }
    db.function('renumber_peers_in', (packed: Buffer) =>
      packPeers(unpackPeers(packed).map((id) => this.peerIds.get(id) as number)),
    );
    db.function('join_peers', (a: Buffer, b: Buffer) => (a.equals(b) ? a : packPeers([a, b].flatMap(unpackPeers))));
    db.function('count_peers', (packed: Buffer) => unpackPeers(packed).length);
    for (const table of TABLES) {
      const columns = `collector_id, ${KEYS[table]}, ${TIMES}, in_table, has_lasted, peer_ids, is_cut`;
      db.exec(`CREATE TEMP TABLE waiting_${table} (${columns});
        CREATE TEMP TABLE joined_${table} (${columns}, was_held, UNIQUE (collector_id, ${KEYS[table]}))`);
    }
  }

  copy({ peerIds, tables }: AttachedShard): void {
    const { db, queues } = this;
    const isMapped = tables.includes('map_watches');
    this.peerIds = peerIds;
    const missing = isMapped ? 'shard.missing_map' : 'shard.spans';
    const isWatched = (edge: string): string =>
      `NOT EXISTS (SELECT 1 FROM ${missing} WHERE collector_id = old AND s.${edge} BETWEEN start AND end)`;
    const spans = db.prepare<[], [collector: number, start: number, atStart: number, atEnd: number]>(
      `SELECT new, start, ${isWatched('start')}, ${isWatched('end')}
       FROM shard.spans AS s JOIN ids ON parent = 'collectors' AND old = collector_id`,
    );
    for (const [collector, start, atStart, atEnd] of spans.raw().all())
      for (const part of queues.get(collector) ?? [])
        if (part.start === start) part.watched = { start: atStart === 1, end: atEnd === 1 };
    if (isMapped) this.read();
    else
      db.exec(`INSERT INTO main.missing_map SELECT new, start, end
        FROM shard.spans JOIN ids ON parent = 'collectors' AND old = collector_id`);
    for (const queue of queues.values())
      while (queue[0]?.watched) {
        const part = queue.shift() as Part;
        if (part.before && !part.watched?.start) for (const table of TABLES) this.store(table, part.before, true);
        for (const table of TABLES) this.join(table, part);
        if (part.endsSuccession) for (const table of TABLES) this.store(table, part, queue.length > 0);
      }
  }

  private read(): void {
    const { db } = this;
    // Shards that began with the same map bring it once.
    const hasNewSource =
      db.prepare('INSERT OR IGNORE INTO main.map_sources SELECT * FROM shard.map_sources').run().changes > 0;
    const isAtSpanEnd = '(is_cut AND (collector_id, until) IN (SELECT collector_id, end FROM shard.spans))';
    for (const table of TABLES) {
      db.exec(`INSERT INTO waiting_${table}
        SELECT new, ${KEYS[table]}, first_seen, last_seen, since, iif(${isAtSpanEnd}, NULL, until), first_until, seconds, in_table,
          has_lasted, renumber_peers_in(peer_ids), is_cut AND NOT ${isAtSpanEnd}
        FROM shard.${table} JOIN ids ON parent = 'collectors' AND old = collector_id ORDER BY collector_id, number`);
      if (hasNewSource)
        db.exec(`INSERT INTO main.${table} SELECT collector_id, number + ${this.lastNumber(table, INHERITED)}, ${KEYS[table]}, ${SIGHTINGS}, is_cut
          FROM shard.${table} WHERE collector_id = ${INHERITED}`);
    }
  }

  /**
   * After a cut, a shard's starting table is no opening table: it may hold what one run sees come and go. Its dump may be
   * stamped a little after the cut.
   */
  private join(table: MapTable, { collector, start, end, before, watched }: Part): void {
    const { db } = this;
    const values = {
      collector,
      start,
      end,
      before: before?.end ?? null,
      follows: Number(before?.watched?.end === true && watched?.start === true),
    };
    const ofPart = 'collector_id = @collector AND first_seen <= @end';
    const statements = [
      `UPDATE joined_${table} SET until = ${AT_CUT} WHERE collector_id = @collector AND until IS NULL`,
      `INSERT INTO joined_${table} SELECT collector_id, ${KEYS[table]}, ${TIMES}, in_table AND NOT @follows, has_lasted, peer_ids, is_cut,
         first_seen = @start OR in_table AND first_seen < @start + ${MINUTE}
       FROM waiting_${table} WHERE ${ofPart} ORDER BY rowid ON CONFLICT DO UPDATE SET ${JOINING}`,
      `UPDATE joined_${table} SET until = @before WHERE collector_id = @collector AND until = ${AT_CUT}`,
      `DELETE FROM waiting_${table} WHERE ${ofPart}`,
    ];
    for (const sql of statements) db.prepare(sql).run(values);
  }

  private store(table: MapTable, { collector, end }: Part, isBeforeHole: boolean): void {
    const isCut = `${Number(isBeforeHole)} AND until IS NULL`;
    this.db.exec(`INSERT INTO main.${table}
      SELECT collector_id, rowid + ${this.lastNumber(table, collector)}, ${KEYS[table]}, first_seen, last_seen, since,
        iif(${isCut}, ${end}, until), first_until, seconds, in_table, has_lasted, count_peers(peer_ids), peer_ids, is_cut OR ${isCut}
      FROM joined_${table} WHERE collector_id = ${collector} ORDER BY rowid;
      DELETE FROM joined_${table} WHERE collector_id = ${collector}`);
  }

  private lastNumber(table: MapTable, collector: number): number {
    const sql = `SELECT coalesce(max(number), 0) FROM main.${table} WHERE collector_id = ?`;
    return this.db.prepare<[number], number>(sql).pluck().get(collector) as number;
  }
}

export const mapMerging: MergeRules = {
  tables: Object.fromEntries(
    [...TABLES, 'map_sources', 'map_relationships'].map((table) => [table, { hasCopier: true }]),
  ),
  copier: (db, successions) => new MapCopier(db, successions),
  mend: storeRelationships,
};
