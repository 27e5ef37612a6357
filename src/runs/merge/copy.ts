/** Copying shards' rows into one database, with their ids renumbered by the foreign keys that the schema declares. */

import { BgptraceError } from '../../base/errors.js';
import { AS_TRANS } from '../../formats/bgp/address.js';
import { type Database, explainStoreError, fileToAttach } from '../../store/database.js';
import type { Succession } from '../../store/merge-rules.js';
import { MERGE_RULES, TABLE_RULES } from './rules.js';
import { type StoredTable, tablesOf } from './schema.js';
import { readSpans, type ShardDatabase } from './survey.js';

const LAST_TWO_BYTE_AS = 65_535;
/** These are written for the whole. */
const NOT_COPIED = ['identity', 'settings', 'spans', 'collectors', 'peers'];

/** Updates that a shard read on its way to its start, in time that another counts. That one tells what was there. */
const IS_LEAD_IN = `kind = 'updates'
  AND NOT EXISTS (SELECT 1 FROM shard.spans
    WHERE collector_id = t.collector_id AND start <= last_time AND end >= first_time)
  AND EXISTS (SELECT 1 FROM main.spans
    WHERE collector_id = collector_id_map.new AND start <= last_time AND end >= first_time)`;

/** Unlike the columns themselves, this takes two NULLs for the same. */
const keyOf = (columns: string[]): string => columns.map((column) => `coalesce(${column}, -1)`).join(', ');

/** `db` must hold the merged spans, and their collectors. */
export function copyShards(db: Database, shards: ShardDatabase[], successions: Succession[]): void {
  const tables = tablesOf(db).filter(
    ({ name }) => !NOT_COPIED.includes(name) && !TABLE_RULES[name]?.leftOut && !TABLE_RULES[name]?.hasCopier,
  );
  const copiers = MERGE_RULES.flatMap((rules) => rules.copier?.(db, successions) ?? []);
  db.exec(`CREATE TEMP TABLE ids (parent TEXT, old INTEGER, new INTEGER, PRIMARY KEY (parent, old)) WITHOUT ROWID;
    CREATE TEMP TABLE peer_times (id INTEGER PRIMARY KEY, time INTEGER);
    CREATE UNIQUE INDEX merging_peers ON peers (collector_id, ip, asn)`);
  const indexes = ['merging_peers'];
  for (const { name } of tables) {
    const key = TABLE_RULES[name]?.summedBy;
    if (!key) continue;
    db.exec(`CREATE UNIQUE INDEX merging_${name} ON ${name} (${keyOf(key)})`);
    indexes.push(`merging_${name}`);
  }
  let peerIds = new Map<number, number>();
  db.function('renumber_peers', (json: string) =>
    JSON.stringify(JSON.parse(json, (_, value) => (typeof value === 'number' ? peerIds.get(value) : value))),
  );
  for (const shard of shards) {
    try {
      db.prepare('ATTACH ? AS shard').run(fileToAttach(shard.path));
      db.transaction(() => {
        if (JSON.stringify(readSpans(db, 'shard')) !== JSON.stringify(shard.spans))
          throw new BgptraceError(`${shard.path} is still being written; merge it when its analysis has finished`, {
            code: 'database_busy',
          });
        peerIds = copyPeers(db);
        copyPeerStates(db);
        // A shard of an earlier format is read as it is, and lacks the newer tables.
        const own = db.prepare<[], string>('SELECT name FROM shard.sqlite_schema').pluck().all();
        for (const table of tables) if (own.includes(table.name)) copyTable(db, table);
        for (const copier of copiers) copier.copy({ peerIds, tables: own });
        db.exec('DELETE FROM ids');
      })();
      db.exec('DETACH shard');
    } catch (error) {
      const isUnreadable = /^SQLITE_(CORRUPT|BUSY|CANTOPEN)/.test(String((error as { code?: string }).code));
      throw isUnreadable ? explainStoreError(shard.path, error) : error;
    }
  }
  for (const index of indexes) db.exec(`DROP INDEX ${index}`);
}

/** As in one run, a peer is an address and an AS, and AS 23456 stands in for a four-byte AS at the same address. */
function copyPeers(db: Database): Map<number, number> {
  const fourByteAsIn = (table: string): string => `coalesce((
    SELECT asn FROM ${table} AS other
    WHERE (collector_id, ip) = (peers.collector_id, peers.ip) AND asn > ${LAST_TWO_BYTE_AS} ORDER BY id
  ), asn)`;
  db.exec(`INSERT OR IGNORE INTO main.collectors (name) SELECT name FROM shard.collectors ORDER BY id;
    INSERT INTO ids SELECT 'collectors', theirs.id, ours.id
      FROM shard.collectors AS theirs JOIN main.collectors AS ours USING (name);

    CREATE TEMP TABLE their_peers AS SELECT peers.id, new AS collector_id, ip, asn
      FROM shard.peers JOIN ids ON parent = 'collectors' AND old = collector_id;
    UPDATE main.peers SET asn = ${fourByteAsIn('their_peers')} WHERE asn = ${AS_TRANS};
    UPDATE their_peers AS peers SET asn = ${fourByteAsIn('main.peers')} WHERE asn = ${AS_TRANS};
    INSERT OR IGNORE INTO main.peers (collector_id, ip, asn) SELECT collector_id, ip, asn FROM their_peers ORDER BY id;
    INSERT INTO ids SELECT 'peers', theirs.id, ours.id
      FROM their_peers AS theirs JOIN main.peers AS ours USING (collector_id, ip, asn);
    DROP TABLE their_peers`);
  return new Map(db.prepare<[], [number, number]>("SELECT old, new FROM ids WHERE parent = 'peers'").raw().all());
}

/** A peer's state is that of the latest shard that has it. In a merged one, only its rows tell which that was. */
function copyPeerStates(db: Database): void {
  const state = 'table_known, routes, llgr_stale_routes, no_llgr_routes, graceful_shutdown_routes';
  db.exec(`CREATE TEMP TABLE later AS SELECT old, new, seen FROM (
      SELECT peer_id, max(time) AS seen FROM (
        SELECT id AS peer_id, coalesce((SELECT min(start) FROM shard.spans WHERE collector_id = peers.collector_id), 0) AS time
        FROM shard.peers
        UNION ALL SELECT peer_id, minute FROM shard.update_counts
        UNION ALL SELECT peer_id, time FROM shard.session_events
        UNION ALL SELECT peer_id, time FROM shard.watched_events
      ) GROUP BY peer_id
    ) JOIN ids ON parent = 'peers' AND old = peer_id LEFT JOIN peer_times ON id = new WHERE seen >= coalesce(time, 0);
    UPDATE main.peers SET (${state}) = (SELECT ${state} FROM shard.peers AS theirs WHERE theirs.id = old) FROM later WHERE id = new;
    INSERT OR REPLACE INTO peer_times SELECT new, seen FROM later;
    DROP TABLE later`);
}

/** A row whose parent was left out is left out too. */
function copyTable(db: Database, { name, columns, hasId, hasRowid, references }: StoredTable): void {
  const { isKeptOnce, summedBy, peerIdsIn = [] } = TABLE_RULES[name] ?? {};
  const firstId = hasId ? db.prepare(`SELECT coalesce(max(id), 0) FROM main.${name}`).pluck().get() : 0;
  const values: Record<string, string> = { provisional: '0' };
  const theirs = db.prepare<[string], string>("SELECT name FROM pragma_table_info(?, 'shard')").pluck().all(name);
  for (const column of columns) if (!theirs.includes(column)) values[column] = 'NULL';
  const joins: string[] = [];
  const conditions = [name === 'inputs' ? `NOT (${IS_LEAD_IN})` : '1'];
  for (const column of peerIdsIn) values[column] = `renumber_peers(t.${column})`;
  for (const { column, parent } of references) {
    const map = `${column}_map`;
    values[column] = parent === name ? `t.${column} + ${firstId}` : `${map}.new`;
    if (parent === name) continue;
    joins.push(`LEFT JOIN ids AS ${map} ON ${map}.parent = '${parent}' AND ${map}.old = t.${column}`);
    conditions.push(`(${map}.new NOT NULL OR t.${column} IS NULL)`);
  }
  const source = `shard.${name} AS t ${joins.join(' ')} WHERE ${conditions.join(' AND ')}`;
  if (hasId) {
    values.id = `t.id + ${firstId}`;
    db.exec(`INSERT INTO ids SELECT '${name}', t.id, ${values.id} FROM ${source}`);
  }
  const sums = columns.filter((column) => !summedBy?.includes(column)).map((c) => `${c} = ${c} + excluded.${c}`);
  const upsert = summedBy ? `ON CONFLICT (${keyOf(summedBy)}) DO UPDATE SET ${sums.join(', ')}` : '';
  const selected = columns.map((column) => values[column] ?? `t.${column}`);
  const order = hasRowid ? 'ORDER BY t.rowid' : '';
  db.exec(
    `INSERT ${isKeptOnce ? 'OR IGNORE' : ''} INTO main.${name} SELECT ${selected.join(', ')} FROM ${source} ${order} ${upsert}`,
  );
}
