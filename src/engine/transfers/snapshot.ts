/** A router shows a monitoring station the table that it holds. The peer sends nothing, so it is no transfer. */
import { MINUTE } from '../../base/time.js';
import { FAMILY_NAMES } from '../../formats/bgp/family.js';
import type { Collector } from '../collector.js';
import type { Track } from '../track.js';
import { FIRST_ROUTE_WAIT, goOn, noteGrowth } from './flow.js';
import { beginRefresh, endRefresh, refreshOf } from './refresh.js';
import type { Transfer } from './transfer.js';

/** A router may copy one family of all its peers before it begins the next. */
const NEXT_FAMILY_WAIT = 5 * MINUTE;

const snapshotsOf = ({ refreshes }: Track): Transfer[] => refreshes.filter(({ kind }) => kind === 'snapshot');
/** An open snapshot is, if its End-of-RIB came before its routes. */
const isMarked = ({ markedEndAt }: Transfer): boolean => markedEndAt !== undefined;
const isEmpty = ({ routes }: Transfer): boolean => routes === 0;

export function beginSnapshot(collector: Collector, track: Track): void {
  for (const family of FAMILY_NAMES.keys()) beginRefresh(collector, track, family, 'snapshot');
}

/** A route outside the scope is not kept, but shows that its table is still coming. */
export function countOutside(track: Track, family: number, time: number): void {
  const snapshot = refreshOf(track, family);
  if (snapshot?.kind === 'snapshot') noteGrowth(snapshot.flow, time, ++snapshot.routes);
}

/** A family's End-of-RIB ends its snapshot, unless the peer's routes may all be still to come. */
export function markSnapshotEnd(collector: Collector, track: Track, family: number): void {
  const { clock } = collector;
  const open = snapshotsOf(track);
  const snapshot = open.find((one) => one.family === family);
  if (snapshot === undefined) return;
  const hasShownNothing = open.length === FAMILY_NAMES.length && open.every(isEmpty);
  if (isEmpty(snapshot) && (hasShownNothing || open.some(isMarked))) {
    snapshot.markedEndAt = clock;
    snapshot.flow.until = clock + FIRST_ROUTE_WAIT;
    return;
  }
  waitForNextFamily(open, clock);
  endRefresh(collector, track, family);
}

/** Call when time has passed, with no update waiting. `isUnderWay`: the input knows that the table has not paused. */
export function reviewSnapshots(collector: Collector, track: Track, now: number, isUnderWay: boolean): void {
  const open = snapshotsOf(track);
  const begun = open.filter((snapshot) => !isEmpty(snapshot));
  if (isUnderWay) for (const snapshot of begun) goOn(snapshot.flow, now);
  if (begun.length > 0) waitForNextFamily(open, Math.max(...begun.map(({ flow }) => flow.until)));
  if (isUnderWay) waitForNextFamily(open, now);
  endMarkedSnapshots(collector, track, now);
  // Without an End-of-RIB no old route is removed, but what the table lacks after all this time is new.
  const isOld = ({ start }: Transfer): boolean => start < now - collector.options.exchangeWindow;
  if (begun.some(isOld)) track.session.tableKnown = true;
}

export function endMarkedSnapshots(collector: Collector, track: Track, now: number): void {
  for (const snapshot of snapshotsOf(track))
    if (isMarked(snapshot) && now >= snapshot.flow.until) endRefresh(collector, track, snapshot.family);
}

/** Says until when the families that have not begun may still do so, if the others end at a time. */
function waitForNextFamily(open: Transfer[], end: number): void {
  for (const snapshot of open.filter(isEmpty))
    snapshot.flow.until = isMarked(snapshot) ? Math.max(snapshot.flow.until, end) : end + NEXT_FAMILY_WAIT;
}
