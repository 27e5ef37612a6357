/** Enhanced route refresh: what lies between BoRR and EoRR (RFC 7313 §4). */
import { OTHER_FAMILY } from '../../formats/bgp/family.js';
import type { Collector } from '../collector.js';
import { closeAudit } from '../dumps/audit.js';
import { settleAll } from '../settle.js';
import { LIVE, NOTHING, stateOf } from '../tables/route-table.js';
import type { Track } from '../track.js';
import { openTransfer, type Transfer } from './transfer.js';

export function beginRefresh(collector: Collector, track: Track, family: number, kind: 'refresh' | 'snapshot'): void {
  if (family === OTHER_FAMILY) return;
  settleAll(collector, track);
  close(collector, track, (refresh) => refresh.family === family, false);
  const { table } = track;
  const attributes = table.liveSnapshot();
  for (let route = 1; route < table.size; route++) {
    if (collector.prefixes.family(table.prefix(route)) !== family) attributes[route] = 0;
  }
  const before = { attributes, known: track.session.tableKnown };
  track.refreshes.push(openTransfer({ source: 'logged', kind, family, downtime: 0 }, collector.clock, before));
}

export const refreshOf = ({ refreshes }: Track, family: number): Transfer | undefined =>
  refreshes.find((open) => open.family === family);

export function endRefresh(collector: Collector, track: Track, family: number): void {
  const refresh = refreshOf(track, family);
  if (!refresh) return;
  closeAudit(collector, track);
  settleAll(collector, track);
  const { before, after } = refresh;
  for (let route = 1; route < before.attributes.length; route++) {
    const isStale = before.attributes[route] !== 0 && after[route] === 0 && stateOf(track.table.held(route)) === LIVE;
    if (isStale) collector.correct(track, route, NOTHING, 'gone', collector.clock);
  }
  if (refresh.kind === 'snapshot') track.session.tableKnown = true;
  refresh.end = collector.clock;
  refresh.markedEndAt = collector.clock;
  close(collector, track, (open) => open === refresh, true);
}

/** Closes the refreshes that began before a time and have had no EoRR. They purge nothing. */
export function abandonRefreshes(collector: Collector, track: Track, begunBefore: number): void {
  close(collector, track, (refresh) => refresh.start < begunBefore, false);
}

function close(collector: Collector, track: Track, which: (refresh: Transfer) => boolean, complete: boolean): void {
  for (const refresh of track.refreshes.filter(which)) {
    refresh.complete = complete;
    if (refresh.kind !== 'snapshot') collector.tell((listener) => listener.transfer?.(track, refresh));
  }
  track.refreshes = track.refreshes.filter((refresh) => !which(refresh));
}
