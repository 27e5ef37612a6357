/** Comparing a RIB dump with what the updates had left in the tables. */
import type { Collector } from '../collector.js';
import type { AuditResult } from '../listener.js';
import { liveAttributes, NOTHING } from '../tables/route-table.js';
import type { Audit, Track } from '../track.js';

/** A dump is no instant: an update this close to it, or during it, may or may not show in it. */
export const GRACE = 5;

export const heldBefore = ({ before }: Audit, route: number): number =>
  route < before.length ? before[route] : NOTHING;

/**
 * Call before an update changes a route. While the dump may still have been running, it may show this very
 * update, which would then look like a duplicate; so what it did to the route is undone.
 */
export function undoIfInFlight(collector: Collector, track: Track, route: number): void {
  const { audit, table } = track;
  if (audit === undefined) return;
  if (collector.clock > audit.until) closeAudit(collector, track);
  else if (table.updatedAt(route) < audit.time - GRACE && table.held(route) !== heldBefore(audit, route)) {
    audit.inFlight++;
    if (audit.tableKnown || heldBefore(audit, route) !== NOTHING) {
      collector.correct(track, route, heldBefore(audit, route), 'dump', collector.clock);
    }
  }
}

export function closeAudit(collector: Collector, track: Track): void {
  const { audit, table } = track;
  if (audit === undefined) return;
  track.audit = undefined;
  const { time, tableKnown, listed, inFlight } = audit;
  const result: AuditResult = { time, tableKnown, listed, inFlight, stale: [], missing: [], different: [] };
  for (let route = 1; route < table.size; route++) {
    const before = liveAttributes(heldBefore(audit, route));
    const dumped = liveAttributes(table.held(route));
    if (before === dumped || table.updatedAt(route) >= time - GRACE) continue;
    if (before !== 0) result[dumped === 0 ? 'stale' : 'different'].push(route);
    // A table that is not known lacks most routes, and that is no finding.
    else if (tableKnown || heldBefore(audit, route) !== NOTHING) result.missing.push(route);
  }
  collector.tell((listener) => listener.audited?.(track, result));
}
