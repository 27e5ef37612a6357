/** When a peer's logged updates become final, and what an inferred transfer does to them first. */

import { floorTo, HOUR, MINUTE } from '../base/time.js';
import { DUPLICATE_WITHDRAWAL, isAnnouncement, NEW, TABLE_EXCHANGE } from '../base/update-classes.js';
import type { Collector } from './collector.js';
import type { SessionEvent } from './listener.js';
import { liveAttributes, NOTHING } from './tables/route-table.js';
import type { Track } from './track.js';
import { type Burst, findCutTransfer, findTransfer, isCutShort, QUIET_SECONDS } from './transfers/infer.js';
import { ALL_FAMILIES, addToTransfer, endLoggedTransfer, openTransfer } from './transfers/transfer.js';

/** The longest transfer that is sure to be found. The log is never kept for more than twice this. */
const LONGEST_TRANSFER = 25 * MINUTE;
/** A transfer of that length sends 4% of the table a minute; half that pace is reason to keep the log. */
const TRANSFER_PACE = 0.02;
/** Of a table that is not known we see only the restless routes, so a share of it says little. */
const UNKNOWN_TABLE_PACE = 500;
/** Each measure goes over the updates in turn, so they get as many as stay in the processor's cache. */
const AT_ONCE = 1024;

/** Call when the minute that ends at `minuteEnd` is over; `now` is the start of the minute that the clock moves to. */
export function settleDue(collector: Collector, track: Track, minuteEnd: number, now: number): void {
  const { log, table, session } = track;
  const pace = Math.max(table.live * TRANSFER_PACE, session.tableKnown ? 1 : UNKNOWN_TABLE_PACE);
  if (track.freshAnnouncements >= pace) track.holdUntil = minuteEnd + QUIET_SECONDS;
  track.freshAnnouncements = 0;
  if (!collector.infersTransfers) release(collector, track, log.length);
  else if (log.length === 0) release(collector, track, 0);
  else if (track.audit !== undefined) return;
  else if (now >= track.holdUntil) settle(collector, track, now, now - MINUTE);
  else if (now - log.time(0) >= 2 * LONGEST_TRANSFER) settle(collector, track, now, now - LONGEST_TRANSFER);
}

export function settleAll(collector: Collector, track: Track): void {
  settle(collector, track, Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY);
}

/** As `settleAll`, where the trace or the session ends, perhaps in the middle of a transfer. */
export function settleCut(collector: Collector, track: Track): void {
  const { clock } = collector;
  while (collector.infersTransfers) {
    const burst = findTransfer(collector, track) ?? findCutTransfer(track, clock);
    if (!burst) break;
    applyTransfer(collector, track, burst, !isCutShort(track, burst, clock));
    release(collector, track, burst.last + 1);
  }
  release(collector, track, track.log.length);
}

function settle(collector: Collector, track: Track, now: number, keepFrom: number): void {
  const { log } = track;
  while (collector.infersTransfers) {
    const burst = findTransfer(collector, track);
    if (!burst) break;
    // It may not be over.
    if (log.time(burst.last) >= now - MINUTE) {
      release(collector, track, log.indexAt(Math.min(keepFrom, log.time(burst.first) - MINUTE)));
      return;
    }
    applyTransfer(collector, track, burst, true);
    release(collector, track, burst.last + 1);
  }
  release(collector, track, log.indexAt(keepFrom));
}

/** Hands the first updates of the log to the listeners, and forgets them. */
function release(collector: Collector, track: Track, count: number): void {
  const { log } = track;
  for (let from = 0; from < count; ) {
    const time = log.time(from);
    const counted = collector.counts(time);
    const hourEnd = floorTo(time, HOUR) + HOUR;
    const to = Math.min(
      count,
      from + AT_ONCE,
      log.indexAt(counted ? hourEnd : Math.min(hourEnd, collector.options.countFrom), from),
    );
    for (const listener of collector.listeners) listener.settled?.(track, from, to, counted);
    from = to;
  }
  log.dropFirst(count);
  if (track.endOfRibTimes.length > 0) {
    track.endOfRibTimes = track.endOfRibTimes.filter((time) => log.length > 0 && time >= log.time(0));
  }
}

/** Rewrites the log and the table as if the table had been emptied when the burst began. */
function applyTransfer(collector: Collector, track: Track, burst: Burst, complete: boolean): void {
  const { first, last, markedEndAt, isFirstTable } = burst;
  const { log, table, session } = track;
  const start = log.time(first);
  closeExchange(collector, track, start);
  const before = { attributes: table.liveSnapshot(), known: session.tableKnown };
  for (let i = log.length - 1; i >= first; i--) before.attributes[log.route(i)] = liveAttributes(log.before(i));
  const heardAt = first > 0 ? log.time(first - 1) : log.leftAt;
  // A peer that has been silent since a dump listed it was up then.
  const droppedAt = isFirstTable && heardAt === 0 ? undefined : heardAt || (collector.firstTime ?? start);
  const downtime = droppedAt === undefined ? undefined : start - droppedAt;
  const kind = droppedAt === undefined ? 'initial' : 'reset';
  const transfer = openTransfer({ source: 'inferred', kind, family: ALL_FAMILIES, downtime }, start, before);

  const keeps = new Uint8Array(table.size);
  for (let i = first; i <= last; i++) {
    keeps[log.route(i)] = 1;
    if (
      isAnnouncement(log.classOf(i)) &&
      addToTransfer(transfer, log.route(i), log.after(i), log.time(i), log.bytes(i))
    ) {
      log.reclassify(i, TABLE_EXCHANGE, log.before(i));
    }
  }
  // A burst that the trace opens with may have begun before it, and so proves nothing of the table.
  const isWhole = complete && (!isFirstTable || start > (collector.firstTime ?? 0));
  if (isWhole) forgetLeftOut(collector, track, keeps, last + 1, transfer.end);
  session.tableKnown ||= isWhole;
  transfer.markedEndAt = markedEndAt;
  transfer.complete = complete;
  if (droppedAt !== undefined) tellSession(collector, track, 'drop', droppedAt, 'inferred');
  tellSession(collector, track, 'up', start, 'inferred');
  collector.tell((listener) => listener.transfer?.(track, transfer));
}

function forgetLeftOut(collector: Collector, track: Track, keeps: Uint8Array, laterFrom: number, time: number): void {
  const { log, table } = track;
  for (let i = laterFrom; i < log.length; i++) {
    if (keeps[log.route(i)]) continue;
    const announces = isAnnouncement(log.classOf(i));
    if (log.classOf(i) !== TABLE_EXCHANGE) log.reclassify(i, announces ? NEW : DUPLICATE_WITHDRAWAL, NOTHING);
    if (announces) keeps[log.route(i)] = 1;
  }
  for (let route = 1; route < table.size; route++)
    if (!keeps[route]) collector.correct(track, route, NOTHING, 'gone', time);
}

export function closeExchange(collector: Collector, track: Track, now: number): void {
  const { exchange } = track;
  if (!exchange) return;
  track.exchange = undefined;
  endLoggedTransfer(exchange, now);
  collector.tell((listener) => listener.transfer?.(track, exchange));
}

export function tellSession(
  collector: Collector,
  track: Track,
  event: SessionEvent['event'],
  time: number,
  source: SessionEvent['source'],
): void {
  collector.tell((listener) => listener.session?.(track, { event, time, source }));
}
