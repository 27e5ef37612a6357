import { grown } from '../../base/grow.js';
import { MINUTE } from '../../base/time.js';
import type { Move } from '../tables/attribute-pool.js';
import { FIRST_ROUTE_WAIT, type Flow, newFlow, noteGrowth } from './flow.js';

export const ALL_FAMILIES = -1;
/** The share of a transfer's routes after which a pause ends it. */
const BULK = 0.99;

/** A peer's live routes at some instant: an attribute id for each route, or 0. */
export interface TableSnapshot {
  attributes: Int32Array;
  /** It held all that the peer had. */
  known: boolean;
}

/** A peer sending its whole table. */
export interface Transfer {
  source: 'logged' | 'inferred';
  /** `initial` if nothing shows that the peer had a session before. No listener is told of a `snapshot`. */
  kind: 'reset' | 'refresh' | 'initial' | 'snapshot';
  /** A refresh is of one family. */
  family: number;
  start: number;
  end: number;
  /** For an inferred reset, the silence before it, which is an upper bound. */
  downtime: number | undefined;
  before: TableSnapshot;
  /** Each route's first attribute id in the transfer, or 0. It may be longer or shorter than `before`. */
  after: Int32Array;
  routes: number;
  /** Of the UPDATEs that carried the routes; 0 if the input was text. */
  bytes: number;
  /** The last End-of-RIB or EoRR. */
  markedEndAt: number | undefined;
  /** False if a drop or the end of the trace cut it short, so that what it lacks need not be gone. */
  complete: boolean;
  /** For each second with routes, that second and how many had come before it. */
  progress: number[];
  flow: Flow;
}

export function openTransfer(
  { source, kind, family, downtime }: Pick<Transfer, 'source' | 'kind' | 'family' | 'downtime'>,
  start: number,
  before: TableSnapshot,
): Transfer {
  const after = new Int32Array(before.attributes.length);
  return {
    source,
    kind,
    family,
    downtime,
    start,
    end: start,
    before,
    after,
    routes: 0,
    bytes: 0,
    markedEndAt: undefined,
    complete: true,
    progress: [],
    flow: newFlow(),
  };
}

/** Notes an announcement. False if the transfer has had that route already. */
export function addToTransfer(
  transfer: Transfer,
  route: number,
  attributes: number,
  time: number,
  bytes: number,
): boolean {
  transfer.after = grown(transfer.after, route + 1);
  if (transfer.after[route] !== 0) return false;
  transfer.after[route] = attributes;
  const { routes, markedEndAt, kind } = transfer;
  if (routes === 0 && kind !== 'snapshot' && markedEndAt !== undefined && time < markedEndAt + FIRST_ROUTE_WAIT)
    transfer.markedEndAt = undefined;
  if (routes === 0 || time > transfer.end) transfer.progress.push(time, transfer.routes);
  transfer.end = time;
  transfer.routes++;
  transfer.bytes += bytes;
  noteGrowth(transfer.flow, time, transfer.routes);
  return true;
}

/**
 * Settles the end of a transfer after a logged up. New prefixes trickle in for as long as the exchange
 * window lasts, so it ends at the first End-of-RIB or minute's pause by which 99% of its routes had come.
 */
export function endLoggedTransfer(transfer: Transfer, now: number): void {
  const { progress, markedEndAt } = transfer;
  for (let i = 0; i < progress.length; i += 2) {
    const isLast = i + 2 === progress.length;
    if (!isLast && progress[i + 3] < BULK * transfer.routes) continue;
    const next = isLast ? now : progress[i + 2];
    transfer.end = progress[i];
    if (markedEndAt !== undefined && markedEndAt >= progress[i] && (isLast || markedEndAt < next)) {
      transfer.end = markedEndAt;
      return;
    }
    if (next - progress[i] > MINUTE) return;
  }
  transfer.complete = progress.length === 0 && (markedEndAt !== undefined || now - transfer.start > MINUTE);
}

export interface TransferChanges {
  unchanged: number;
  changed: number;
  added: number;
  gone: number;
}

export function compareTables({ before: { attributes: before }, after }: Transfer): TransferChanges {
  const changes = { unchanged: 0, changed: 0, added: 0, gone: 0 };
  for (let route = 1; route < Math.max(before.length, after.length); route++) {
    const old = route < before.length ? before[route] : 0;
    const sent = route < after.length ? after[route] : 0;
    if (sent === 0) changes.gone += old === 0 ? 0 : 1;
    else if (old === 0) changes.added++;
    else if (old === sent) changes.unchanged++;
    else changes.changed++;
  }
  return changes;
}

export function moveAll(ids: Int32Array, move: Move): void {
  for (let i = 0; i < ids.length; i++) ids[i] = move(ids[i]);
}
