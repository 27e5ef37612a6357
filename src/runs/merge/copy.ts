/** Copying shards' rows into one database, with their ids renumbered by the foreign keys that the schema declares. */

import { BgptraceError } from '../../base/errors.js';
import { AS_TRANS } from '../../formats/bgp/address.js';
import { type Database, explainStoreError } from '../../store/database.js';
import { readSpans, type Shard } from './survey.js';

/** Settings and spans are written for the whole; a shard's stored replays do not describe it. */
const NOT_COPIED = ['settings', 'spans', 'collectors', 'peers', 'replay_runs', 'replay_results'];
const PREFIX_KEY = ['collector_id', 'family', 'prefix', 'origin_asn'];
const BY_PREFIX = 'collector_id, family, prefix, coalesce(origin_asn, -1)';

/** Updates that a shard read on its way to its start, in time that another counts. That one tells what was there. */
const IS_LEAD_IN = `kind = 'updates'
  AND NOT EXISTS (SELECT 1 FROM shard.spans WHERE collector_id = t.collector_id AND start <= last_time AND end >= first_time)
  AND EXISTS (SELECT 1 FROM main.spans WHERE collector_id = collector_id_map.new AND start <= last_time AND end >= first_time)`;

interface Table {
  name: string;
  columns: string[];
  references: { from: string; table: string }[];
}

/** Parents come before the tables that refer to them. */
function tablesOf(db: Database): Table[] {
  const names = db.prepare<[], string>("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY rowid").pluck();
  const columns = db.prepare<[string], string>('SELECT name FROM pragma_table_info(?)').pluck();
  const references = db.prepare<[string], Table['references'][0]>('SELECT * FROM pragma_foreign_key_list(?)');
  return names.all().map((name) => ({ name, columns: columns.all(name), references: references.all(name) }));
}

/** `db` must hold the merged spans, and their collectors. */
export function copyShards(db: Database, shards: Shard[]): void {
  const tables = tablesOf(db).filter(({ name }) => !NOT_COPIED.includes(name));
  db.exec(`CREATE TEMP TABLE ids (parent TEXT, old INTEGER, new INTEGER, PRIMARY KEY (parent, old)) WITHOUT ROWID;
    CREATE TEMP TABLE peer_times (id INTEGER PRIMARY KEY, time INTEGER);
    CREATE UNIQUE INDEX merging_peers ON peers (collector_id, ip, asn);
    CREATE UNIQUE INDEX merging_prefixes ON prefix_counts (${BY_PREFIX})`);
  let peerIds = new Map<number, number>();
  db.function('renumber_carriers', (json: string) =>
    JSON.stringify(JSON.parse(json, (_, value) => (typeof value === 'number' ? peerIds.get(value) : value))),
  );
  for (const shard of shards) {
    try {
      db.prepare('ATTACH ? AS shard').run(shard.path);
      db.transaction(() => {
        if (JSON.stringify(readSpans(db, 'shard')) !== JSON.stringify(shard.spans))
          throw new BgptraceError(`${shard.path} is still being written; merge it when its analysis has finished`);
        peerIds = copyPeers(db);
        copyPeerStates(db);
        for (const table of tables) copyTable(db, table);
        db.exec('DELETE FROM ids');
      })();
      db.exec('DETACH shard');
    } catch (error) {
      const isUnreadable = /^SQLITE_(CORRUPT|BUSY|CANTOPEN)/.test(String((error as { code?: string }).code));
      throw isUnreadable ? explainStoreError(shard.path, error) : error;
    }
  }
  db.exec('DROP INDEX merging_peers; DROP INDEX merging_prefixes');
}

/** As in one run, a peer is an address and an AS, and AS 23456 stands in for a four-byte AS at the same address. */
function copyPeers(db: Database): Map<number, number> {
  const fourByteAsIn = (table: string): string => `coalesce((
    SELECT asn FROM ${table} AS other WHERE (collector_id, ip) = (peers.collector_id, peers.ip) AND asn > 65535 ORDER BY id
  ), asn)`;
  db.exec(`INSERT OR IGNORE INTO main.collectors (name) SELECT name FROM shard.collectors ORDER BY id;
    INSERT INTO ids SELECT 'collectors', theirs.id, ours.id FROM shard.collectors AS theirs JOIN main.collectors AS ours USING (name);

    CREATE TEMP TABLE their_peers AS SELECT peers.id, new AS collector_id, ip, asn
      FROM shard.peers JOIN ids ON parent = 'collectors' AND old = collector_id;
    UPDATE main.peers SET asn = ${fourByteAsIn('their_peers')} WHERE asn = ${AS_TRANS};
    UPDATE their_peers AS peers SET asn = ${fourByteAsIn('main.peers')} WHERE asn = ${AS_TRANS};
    INSERT OR IGNORE INTO main.peers (collector_id, ip, asn) SELECT collector_id, ip, asn FROM their_peers ORDER BY id;
    INSERT INTO ids SELECT 'peers', theirs.id, ours.id FROM their_peers AS theirs JOIN main.peers AS ours USING (collector_id, ip, asn);
    DROP TABLE their_peers`);
  return new Map(db.prepare<[], [number, number]>("SELECT old, new FROM ids WHERE parent = 'peers'").raw().all());
}

/** A peer's state is that of the latest shard that has it. In a merged one, only its rows tell which that was. */
function copyPeerStates(db: Database): void {
  const state = 'table_known, routes, llgr_stale_routes, no_llgr_routes, graceful_shutdown_routes';
  db.exec(`CREATE TEMP TABLE later AS SELECT old, new, seen FROM (
      SELECT peer_id, max(time) AS seen FROM (
        SELECT id AS peer_id, coalesce((SELECT min(start) FROM shard.spans WHERE collector_id = peers.collector_id), 0) AS time FROM shard.peers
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
function copyTable(db: Database, { name, columns, references }: Table): void {
  const joins = references.map(
    ({ from, table }) =>
      `CROSS JOIN ids AS ${from}_map ON ${from}_map.parent = '${table}' AND ${from}_map.old = t.${from}`,
  );
  const source = `shard.${name} AS t ${joins.join(' ')} WHERE ${name === 'inputs' ? `NOT (${IS_LEAD_IN})` : 1}`;
  const values: Record<string, string> = {
    provisional: '0',
    peers_by_origin: 'renumber_carriers(peers_by_origin)',
    ...Object.fromEntries(references.map(({ from }) => [from, `${from}_map.new`])),
  };
  if (columns.includes('id')) {
    values.id = `t.id + ${db.prepare(`SELECT coalesce(max(id), 0) FROM main.${name}`).pluck().get()}`;
    db.exec(`INSERT INTO ids SELECT '${name}', t.id, ${values.id} FROM ${source}`);
  }
  // These counts have no time, and a row for each prefix and shard would dwarf all the rest.
  const sums = columns.filter((column) => !PREFIX_KEY.includes(column)).map((c) => `${c} = ${c} + excluded.${c}`);
  const upsert = name === 'prefix_counts' ? `ON CONFLICT (${BY_PREFIX}) DO UPDATE SET ${sums.join(', ')}` : '';
  const selected = columns.map((column) => values[column] ?? `t.${column}`);
  db.exec(`INSERT INTO main.${name} SELECT ${selected.join(', ')} FROM ${source} ORDER BY t.rowid ${upsert}`);
}
