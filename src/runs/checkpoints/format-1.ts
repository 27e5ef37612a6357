/**
 * Reads checkpoint format 1, which held the objects of its release as V8 serialized them: first the collector, then
 * each peer. The types here say what they were, and never change. Their hash tables are left unread.
 */
import { deserialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import { Overview, SOLE_LANE } from '../../engine/overview.js';
import type { SavedTrack } from '../../engine/saved-track.js';
import { liveAttributes } from '../../engine/tables/route-table.js';
import { Carriers } from '../../features/churn/carriers.js';
import type { SavedMeasures } from '../../features/churn/measures/peer-measures.js';
import type { SavedConflicts } from '../../features/churn/origin-conflicts.js';
import type { SavedPrefixCounts } from '../../features/churn/prefix-counts.js';
import type { SavedWatch } from '../../features/path-filter/watcher.js';
import { originAs } from '../../formats/bgp/attribute-set.js';
import type { CheckpointFile } from '../../store/checkpoint/files.js';
import type { Section } from '../../store/checkpoint/sections.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import type { Checkpoint } from './checkpoint.js';

type OldPeer = {
  address: Uint8Array;
  ip: string;
  asn: number;
  asWidth: number;
  addPath: boolean;
  hiddenPathIds: number;
};
type OldConflict = { start: number; origins: Map<number, { routes: number; peers: Set<number> }> };
type NewTransfer = NonNullable<SavedTrack['exchange']>;
type OldTransfer = Omit<NewTransfer, 'downtime' | 'marked_end_at'> & { downtime?: number; markedEndAt?: number };

interface OldHead {
  collector: {
    clock: number;
    firstTime?: number;
    counting: boolean;
    dumpedFamilies: number;
    peers: OldPeer[];
    prefixes: { records: Int32Array };
  };
  countFrom: number;
  peerIds: number[];
  tracks: number[];
  listeners: {
    prefixes: { rows: Int32Array };
    conflicts: { single: Int32Array; conflicts: Map<number, OldConflict> };
    watcher: number[];
  };
}

interface OldTrack {
  pool: { words: Int32Array };
  table: { records: Int32Array; pathIds: Int32Array; live: number };
  log: { words: Int32Array; leftAt: number };
  history: { words: Int32Array };
  session: {
    status: SavedTrack['status'];
    tableKnown: boolean;
    exchangeUntil: number;
    droppedAt?: number;
    heardAt: number;
    families: number;
  };
  lostTable?: NewTransfer['before'];
  exchange?: OldTransfer;
  refreshes: OldTransfer[];
  audit?: { time: number; until: number; before: Int32Array; tableKnown: boolean; listed: number; inFlight: number };
  endOfRibTimes: number[];
  freshAnnouncements: number;
  holdUntil: number;
  measures: { [name: string]: Fields };
}

/** Each value is its length, its CRC-32, and its bytes. */
const FRAME = 8;
/** A route begins with what it holds and its prefix. */
const ROUTE_WORDS = 4;

function* values(file: CheckpointFile): Generator<unknown, never> {
  for (let at = file.start; ; ) {
    const frame = file.bytes(at, FRAME);
    const bytes = file.bytes(at + FRAME, frame.readUInt32BE());
    if (crc32(bytes) !== frame.readUInt32BE(4)) throw file.unusable('is damaged');
    at += FRAME + bytes.length;
    yield deserialize(bytes);
  }
}

const newTransfer = ({ downtime, markedEndAt, ...same }: OldTransfer): NewTransfer => ({
  ...same,
  downtime: downtime ?? null,
  marked_end_at: markedEndAt ?? null,
});

function newTrack(peer: OldPeer, { session, table, audit, ...old }: OldTrack): SavedTrack {
  return {
    as_width: peer.asWidth,
    add_path: peer.addPath,
    hidden_path_ids: peer.hiddenPathIds,
    status: session.status,
    table_known: session.tableKnown,
    exchange_until: session.exchangeUntil,
    dropped_at: session.droppedAt ?? null,
    heard_at: session.heardAt,
    families: session.families,
    attribute_sets: old.pool.words,
    routes: table.records,
    path_ids: table.pathIds.filter((_, at) => at % 2 === 0),
    unsettled: old.log.words,
    settled_until: old.log.leftAt,
    end_of_rib_times: old.endOfRibTimes,
    fresh_announcements: old.freshAnnouncements,
    hold_until: old.holdUntil,
    lost_table: old.lostTable ?? null,
    exchange: old.exchange ? newTransfer(old.exchange) : null,
    refreshes: old.refreshes.map(newTransfer),
    audit: audit ? { ...audit, table_known: audit.tableKnown, in_flight: audit.inFlight } : null,
  };
}

/** Who carries each prefix was not saved, since the tables were at hand. */
function newConflicts({ listeners: { conflicts } }: OldHead, tracks: Map<number, OldTrack>): SavedConflicts {
  const carriers = new Carriers();
  for (const [index, { table, pool }] of tracks) {
    for (let at = ROUTE_WORDS; at < table.records.length; at += ROUTE_WORDS) {
      const [attributes, prefix] = [liveAttributes(table.records[at]), table.records[at + 1]];
      if (attributes !== 0 && originAs(pool.words, attributes) !== 0) carriers.add(prefix, index);
    }
  }
  const open = [...conflicts.conflicts].map(([prefix, { start, origins }]) => ({
    prefix,
    start,
    origins: [...origins].map(([origin, { routes, peers }]) => ({ origin, routes, peers: [...peers] })),
  }));
  return { sole_origins: conflicts.single, carriers: carriers.save(Number.POSITIVE_INFINITY), open };
}

const sectionOf = (name: string, all: Record<string, (() => Fields) | undefined>): Section | undefined =>
  all[name] && { name, version: 1, fields: all[name]() };

export function readFormat1(file: CheckpointFile): Checkpoint {
  const saved = values(file);
  const head = saved.next().value as OldHead;
  const { collector, listeners } = head;
  const tracks = new Map(head.tracks.map((index) => [index, saved.next().value as OldTrack]));
  // Loading a peer gives its routes other prefix ids, so this cannot wait.
  const conflicts = newConflicts(head, tracks);
  const overview = new Overview(SOLE_LANE);
  overview.addDump({ families: collector.dumpedFamilies, types: new Int32Array(0), until: 0 });
  overview.publishTables([...tracks].map(([index, { table }]) => ({ peer: { index }, table })));
  return {
    collector: {
      clock: collector.clock,
      first_time: collector.firstTime ?? null,
      counting: collector.counting,
      count_from: head.countFrom,
      overview: overview.save(),
      peers: collector.peers.map(({ address, ip, asn }, index) => {
        return {
          address,
          ip,
          asn,
          link: 0,
          own_ip: '',
          row_id: head.peerIds[index] ?? null,
          part: tracks.has(index) ? 0 : null,
          records: 0,
        };
      }),
    },
    prefixes: () => collector.prefixes.records,
    reducer: ({ name }) =>
      sectionOf(name, {
        'prefix-counts': (): SavedPrefixCounts => ({ rows: listeners.prefixes.rows }),
        'origin-conflicts': () => conflicts,
      }),
    peer(index) {
      const old = tracks.get(index) as OldTrack;
      return {
        track: newTrack(collector.peers[index], old),
        prefixes: collector.prefixes.records,
        feature: ({ name }) =>
          sectionOf(name, {
            measures: (): SavedMeasures => ({ route_states: old.history.words, measures: old.measures }),
            watcher: (): SavedWatch => ({ stored_table: listeners.watcher[index] ?? null }),
          }),
      };
    },
    close: () => file.close(),
  };
}
