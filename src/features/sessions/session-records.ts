import type { Collector } from '../../engine/collector.js';
import type { Feature, LaneContext, LanePart, ResultRow, RowDetail } from '../../engine/feature.js';
import type { AuditResult, PeerMessage, SessionEvent } from '../../engine/listener.js';
import type { Track } from '../../engine/track.js';
import { compareTables, type Transfer } from '../../engine/transfers/transfer.js';
import { FAMILY_NAMES } from '../../formats/bgp/family.js';
import type { Open } from '../../formats/bgp/open.js';

/** Of each kind of difference, for one peer and dump. The counts are always whole. */
const AUDIT_ROUTES_LISTED = 1000;

/** What else to store of a transfer, while its routes are at hand. */
export type TransferDetail = (collector: Collector, track: Track, transfer: Transfer) => RowDetail;

const flag = (value: boolean | undefined): number | null => (value === undefined ? null : Number(value));
const list = (items: string[] | undefined): string | null => items?.join(' ') || null;

function openColumns({
  asn,
  holdSeconds,
  routerId,
  capabilities,
  families,
  gracefulRestart,
  longLived,
  ...open
}: Open): ResultRow {
  const forwarding = (entries: { family: string; forwarding: boolean }[] | undefined): string | null =>
    list(entries?.filter((entry) => entry.forwarding).map(({ family }) => family));
  return {
    asn,
    hold_seconds: holdSeconds,
    router_id: routerId,
    capabilities: list(capabilities),
    families: list(families),
    restart_seconds: gracefulRestart?.seconds ?? null,
    restart_r: flag(gracefulRestart?.restarted),
    restart_n: flag(gracefulRestart?.afterNotification),
    restart_families: list(gracefulRestart?.families.map(({ family }) => family)),
    restart_f: forwarding(gracefulRestart?.families),
    stale_seconds: longLived ? Math.max(0, ...longLived.map(({ seconds }) => seconds)) : null,
    stale_families: list(longLived?.map(({ family }) => family)),
    stale_f: forwarding(longLived),
    enhanced_refresh: flag(open.enhancedRefresh),
    add_path: list(open.addPath.map(({ family, mode }) => `${family}:${mode}`)),
  };
}

/** Stores what happens to sessions and whole tables: drops, ups, control messages, transfers and audits. */
class SessionRecords implements LanePart {
  private readonly collector: Collector;

  constructor(
    private readonly lane: LaneContext,
    private readonly detailOf: TransferDetail,
  ) {
    this.collector = lane.collector;
  }

  session(track: Track, { event, time, source, earliest = time }: SessionEvent): void {
    this.add('session_events', track, earliest, { event, source: earliest < time ? 'inferred' : source });
  }

  message(track: Track, time: number, byCollector: boolean, message: PeerMessage): void {
    const sender = byCollector ? 'collector' : 'peer';
    if (message.type === 'open') this.add('opens', track, time, { sender, ...openColumns(message) });
    else if (message.type === 'notification') {
      const { code, subcode, innerCode = null, innerSubcode = null, cause, text = null } = message;
      const inner = { inner_code: innerCode, inner_subcode: innerSubcode };
      this.add('notifications', track, time, { sender, code, subcode, ...inner, cause, text });
    } else if ('familyName' in message)
      this.add('markers', track, time, { sender, type: message.type, family: message.familyName });
  }

  transfer(track: Track, transfer: Transfer): void {
    const { start, end, source, kind, routes, complete } = transfer;
    const { gone, ...changes } = compareTables(transfer);
    if (!this.collector.counts(start) || routes + gone === 0) return;
    const row = {
      start,
      end,
      source,
      kind,
      family: FAMILY_NAMES[transfer.family] ?? null,
      routes,
      ...changes,
      gone: complete ? gone : null,
      bytes: transfer.bytes || null,
      downtime_seconds: transfer.downtime ?? null,
      table_known: flag(transfer.before.known),
      complete: flag(complete),
      end_marked: flag(transfer.markedEndAt !== undefined),
    };
    this.lane.addRow(track, 'transfers', row, this.detailOf(this.collector, track, transfer));
  }

  audited(track: Track, result: AuditResult): void {
    const { time, listed, stale, missing, different } = result;
    const counts = {
      stale: stale.length,
      missing: missing.length,
      different: different.length,
      in_flight: result.inFlight,
    };
    this.add('audits', track, time, { table_known: flag(result.tableKnown), dump_routes: listed, ...counts });
    const { prefixes } = this.collector;
    for (const [finding, routes] of Object.entries({ stale, missing, different })) {
      for (const route of routes.slice(0, AUDIT_ROUTES_LISTED)) {
        const prefix = track.table.prefix(route);
        const key = { family: FAMILY_NAMES[prefixes.family(prefix)], prefix: prefixes.text(prefix) };
        this.add('audit_routes', track, time, { finding, ...key, path_id: track.table.pathId(route) });
      }
    }
  }

  private add(table: string, track: Track, time: number, columns: ResultRow): void {
    if (this.collector.counts(time)) this.lane.addRow(track, table, { time, ...columns });
  }
}

export const sessionRecords = (detailOf: TransferDetail): Feature => ({
  name: 'sessions',
  version: 1,
  inLane: (lane) => new SessionRecords(lane, detailOf),
});
