/** A peer's section of a checkpoint. These names and layouts are a released format: see docs/file-formats.md. */
import { hasEmptyPath } from '../formats/bgp/attribute-set.js';
import { ORIGIN_AS, SIZE } from '../formats/bgp/canonical-form.js';
import type { Session } from './session.js';
import { AttributePool } from './tables/attribute-pool.js';
import { RouteTable } from './tables/route-table.js';
import type { Audit, Track } from './track.js';
import { newFlow, noteGrowth } from './transfers/flow.js';
import type { TableSnapshot, Transfer } from './transfers/transfer.js';
import { UpdateLog } from './update-log.js';

type SavedTable = { attributes: Int32Array; known: boolean };

type SavedTransfer = {
  source: Transfer['source'];
  kind: Transfer['kind'];
  family: number;
  start: number;
  end: number;
  downtime: number | null;
  before: SavedTable;
  after: Int32Array;
  routes: number;
  bytes: number;
  marked_end_at: number | null;
  complete: boolean;
  progress: number[];
  /** Not in the checkpoints of the first release. `until` is null for no end. */
  flow?: { until: number | null; routes: number };
};

type SavedAudit = {
  time: number;
  until: number;
  before: Int32Array;
  table_known: boolean;
  listed: number;
  in_flight: number;
};

export type SavedTrack = {
  as_width: number;
  add_path: boolean;
  hidden_path_ids: number;
  status: Session['status'];
  table_known: boolean;
  exchange_until: number;
  dropped_at: number | null;
  heard_at: number;
  families: number;
  /** Only in a scoped run. */
  routes_outside?: number;
  attribute_sets: Int32Array;
  routes: Int32Array;
  path_ids: Int32Array;
  unsettled: Int32Array;
  settled_until: number;
  end_of_rib_times: number[];
  fresh_announcements: number;
  hold_until: number;
  lost_table: SavedTable | null;
  exchange: SavedTransfer | null;
  refreshes: SavedTransfer[];
  audit: SavedAudit | null;
};

/** The same fields either way. */
const copyTable = ({ attributes, known }: TableSnapshot | SavedTable): TableSnapshot & SavedTable => ({
  attributes,
  known,
});

function saveTransfer(transfer: Transfer): SavedTransfer {
  const { source, kind, family, start, end, after, routes, bytes, complete, progress, flow } = transfer;
  const unsure = { downtime: transfer.downtime ?? null, marked_end_at: transfer.markedEndAt ?? null };
  return {
    source,
    kind,
    family,
    start,
    end,
    before: copyTable(transfer.before),
    after,
    routes,
    bytes,
    complete,
    progress,
    flow: { until: Number.isFinite(flow.until) ? flow.until : null, routes: flow.routes },
    ...unsure,
  };
}

function loadTransfer({ downtime, marked_end_at, before, flow: saved, ...same }: SavedTransfer): Transfer {
  const flow = newFlow();
  if (saved) Object.assign(flow, { until: saved.until ?? flow.until, routes: saved.routes });
  else if (same.routes > 0) noteGrowth(flow, same.end, same.routes);
  return {
    ...same,
    flow,
    before: copyTable(before),
    downtime: downtime ?? undefined,
    markedEndAt: marked_end_at ?? undefined,
  };
}

function saveAudit({ time, until, before, tableKnown, listed, inFlight }: Audit): SavedAudit {
  return { time, until, before, table_known: tableKnown, listed, in_flight: inFlight };
}

function loadAudit({ time, until, before, table_known, listed, in_flight }: SavedAudit): Audit {
  return { time, until, before, tableKnown: table_known, listed, inFlight: in_flight };
}

/** It may change the peer's attribute ids, so call it before saving what else holds some. */
export function saveTrack(track: Track): SavedTrack {
  if (track.pool.mayBeMostlyGarbage) track.pool.collect(track);
  const { peer, session, log, lostTable, exchange, audit } = track;
  const { routes, pathIds } = track.table.save();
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
    ...(session.routesOutside > 0 && { routes_outside: session.routesOutside }),
    attribute_sets: track.pool.sets(),
    routes,
    path_ids: pathIds,
    unsettled: log.entries(),
    settled_until: log.leftAt,
    end_of_rib_times: track.endOfRibTimes,
    fresh_announcements: track.freshAnnouncements,
    hold_until: track.holdUntil,
    lost_table: lostTable ? copyTable(lostTable) : null,
    exchange: exchange ? saveTransfer(exchange) : null,
    refreshes: track.refreshes.map(saveTransfer),
    audit: audit ? saveAudit(audit) : null,
  };
}

/** The first release gave an empty path no origin. Whether any set has changed. */
function giveOwnOrigins(sets: Int32Array, peerAsn: number): boolean {
  const empty: number[] = [];
  for (let set = 1; set < sets.length; set += sets[set + SIZE]) if (hasEmptyPath(sets, set)) empty.push(set);
  if (peerAsn === 0 || empty.length === 0 || empty.some((set) => sets[set + ORIGIN_AS] !== 0)) return false;
  for (const set of empty) sets[set + ORIGIN_AS] = peerAsn;
  return true;
}

/** Fills a new track. `prefixOf` gives today's id for a saved prefix id. */
export function loadTrack(track: Track, saved: SavedTrack, prefixOf: (saved: number) => number): void {
  track.peer.asWidth = saved.as_width;
  track.peer.addPath = saved.add_path;
  track.peer.hiddenPathIds = saved.hidden_path_ids;
  track.session = {
    status: saved.status,
    tableKnown: saved.table_known,
    exchangeUntil: saved.exchange_until,
    droppedAt: saved.dropped_at ?? undefined,
    heardAt: saved.heard_at,
    families: saved.families,
    routesOutside: saved.routes_outside ?? 0,
  };
  track.hasGainedOrigins = giveOwnOrigins(saved.attribute_sets, track.peer.asn);
  track.pool = AttributePool.of(saved.attribute_sets);
  track.table = RouteTable.of({ routes: saved.routes, pathIds: saved.path_ids }, prefixOf);
  track.log = UpdateLog.of(saved.unsettled, saved.settled_until, prefixOf);
  track.endOfRibTimes = saved.end_of_rib_times;
  track.freshAnnouncements = saved.fresh_announcements;
  track.holdUntil = saved.hold_until;
  track.lostTable = saved.lost_table ? copyTable(saved.lost_table) : undefined;
  track.exchange = saved.exchange ? loadTransfer(saved.exchange) : undefined;
  track.refreshes = saved.refreshes.map(loadTransfer);
  track.audit = saved.audit ? loadAudit(saved.audit) : undefined;
}
