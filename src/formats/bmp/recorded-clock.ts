/** A recording has no times of arrival, and a router stamps each route with when it learned it, which may be months ago. */
import { DAY } from '../../base/time.js';
import { HEADER_SIZE, Update } from '../bgp/update.js';
import { announces } from './frr.js';
import * as bmp from './message.js';
import type { PendingBytes } from './pending-bytes.js';

/** How much of a first table is searched for its newest route. */
const SEARCH_BYTES = 1 << 20;

const update = new Update();

/** 0 if the message has no stamp. */
export function stampOf(view: DataView, at: number): number {
  const hasStamp = bmp.hasPeerHeader(bmp.typeOf(view, at)) && bmp.lengthOf(view, at) >= bmp.PEER_BODY;
  return hasStamp ? bmp.secondsOf(view, at) : 0;
}

function isAnnouncement(view: DataView, at: number, end: number): boolean {
  const body = at + bmp.PEER_BODY + HEADER_SIZE;
  if (bmp.typeOf(view, at) !== bmp.ROUTE_MONITORING || body > end) return false;
  const encoding = { asWidth: bmp.asWidthOf(view, at), addPath: false, hiddenPathIds: 0 };
  return update.parse(view, body, end, end, encoding) === undefined && announces(update);
}

/** Finds when a connection began: at the latest stamp up to the end of its first run of announcements. */
export class OpeningSearch {
  private searched = 0;
  private latest = 0;
  private hasAnnounced = false;

  /** Undefined to wait for more bytes. None may be taken from `bytes` meanwhile. */
  time(bytes: PendingBytes, ended: boolean): number | undefined {
    const { view } = bytes;
    while (this.searched < SEARCH_BYTES) {
      const at = bytes.at + this.searched;
      if (bytes.hasHeader(at) && bmp.headerFault(view, at) !== undefined) break;
      if (!bytes.hasHeader(at) || bytes.messageEnd(at) > bytes.filled) return ended ? this.latest : undefined;
      const announced = isAnnouncement(view, at, bytes.messageEnd(at));
      if (this.hasAnnounced && !announced) break;
      this.hasAnnounced = announced;
      this.latest = Math.max(this.latest, stampOf(view, at));
      this.searched += bmp.lengthOf(view, at);
    }
    return this.latest;
  }
}

/** A stamp this far ahead of the clock is believed only if the next stamp agrees. */
export const isLeap = (stamp: number, clock: number): boolean => clock > 0 && stamp - clock > DAY;
