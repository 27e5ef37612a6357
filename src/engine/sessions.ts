/** Drops and ups, and the transfers that logged ups begin. */

import type { Collector } from './collector.js';
import { closeAudit } from './dumps/audit.js';
import type { SessionEvent } from './listener.js';
import { closeExchange, settleCut, tellSession } from './settle.js';
import { NOTHING } from './tables/route-table.js';
import type { Track } from './track.js';
import { abandonRefreshes } from './transfers/refresh.js';
import { endMarkedSnapshots, reviewSnapshots } from './transfers/snapshot.js';
import { ALL_FAMILIES, openTransfer } from './transfers/transfer.js';

/** `unseenSince` is not 0 if the drop fell in a gap that began then. */
export function sessionDown(collector: Collector, track: Track, unseenSince: number): void {
  const { session } = track;
  emptyTable(collector, track);
  if (session.status === 'up') {
    const time = collector.clock;
    const earliest = unseenSince === 0 ? time : Math.max(unseenSince, session.heardAt);
    session.droppedAt = earliest;
    collector.tell((listener) => listener.session?.(track, { event: 'drop', time, source: 'logged', earliest }));
  }
  session.status = 'down';
}

export function sessionUp(collector: Collector, track: Track, source: SessionEvent['source']): void {
  const { session } = track;
  const { clock } = collector;
  emptyTable(collector, track);
  if (session.status === 'up') {
    // The drop was not logged; it came after the peer was last heard.
    session.droppedAt = session.heardAt;
    tellSession(collector, track, 'drop', session.heardAt, 'inferred');
  }
  tellSession(collector, track, 'up', clock, source);
  const downtime = session.droppedAt === undefined ? undefined : clock - session.droppedAt;
  const kind = downtime === undefined ? 'initial' : 'reset';
  const before = track.lostTable ?? { attributes: new Int32Array(0), known: false };
  track.exchange = openTransfer({ source: 'logged', kind, family: ALL_FAMILIES, downtime }, clock, before);
  track.lostTable = undefined;
  session.status = 'up';
  session.droppedAt = undefined;
  session.heardAt = clock;
  session.exchangeUntil = clock + collector.options.exchangeWindow;
}

/** Closes the transfers whose window has passed. */
export function expireTransfers(collector: Collector, track: Track, now: number): void {
  if (now > track.session.exchangeUntil) closeExchange(collector, track, now);
  if (track.refreshes.length === 0) return;
  reviewSnapshots(collector, track, now, false);
  abandonRefreshes(collector, track, now - collector.options.exchangeWindow);
}

/** The trace has ended. rehearsal.ts must copy whatever this changes. */
export function endTrack(collector: Collector, track: Track): void {
  cutShort(collector, track);
  collector.tell((listener) => listener.finish?.(track));
}

/** Closes all that is open, since the session or the trace ends. */
function cutShort(collector: Collector, track: Track): void {
  closeAudit(collector, track);
  settleCut(collector, track);
  closeExchange(collector, track, collector.clock);
  endMarkedSnapshots(collector, track, Number.POSITIVE_INFINITY);
  abandonRefreshes(collector, track, Number.POSITIVE_INFINITY);
}

function emptyTable(collector: Collector, track: Track): void {
  const { table, session, exchange } = track;
  cutShort(collector, track);
  if (session.status === 'up') {
    track.lostTable = { attributes: table.liveSnapshot(), known: session.tableKnown && exchange?.complete !== false };
    for (let route = 1; route < table.size; route++) collector.correct(track, route, NOTHING, 'reset', collector.clock);
  }
  session.tableKnown = true;
  session.exchangeUntil = -1;
}
