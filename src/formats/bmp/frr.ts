/** FRR's route monitoring is made from its tables, not from what the peer sent. This undoes the differences. */
import { AS_SEQUENCE, type AsPath, segmentCount, segmentType } from '../bgp/as-path.js';
import type { Update } from '../bgp/update.js';
import type { MonitoredPeer } from './monitored-peer.js';

export const WITHOUT_MIRROR =
  'FRR reports a new prefix that its policy rejects as a withdrawal, and every pre-policy route so unless the neighbour' +
  ' has `soft-reconfiguration inbound`; for exact counts, set that and add `bmp mirror` to its BMP target';

export const announces = (update: Update): boolean => !update.announced.isEmpty || !update.mpAnnounced.isEmpty;

/** FRR writes the path as it would send it to the peer, with its own AS in front. */
export function stripOwnAs(path: AsPath, ownAsn: number): void {
  const { words } = path;
  if (path.size < 2 || segmentType(words[0]) !== AS_SEQUENCE || words[1] >>> 0 !== ownAsn) return;
  const isAlone = segmentCount(words[0]) === 1;
  // A segment's head ends in its count.
  words[0]--;
  words.copyWithin(isAlone ? 0 : 1, 2, path.size);
  path.size -= isAlone ? 2 : 1;
}

/** Whether a monitored UPDATE says nothing new. */
export function isEcho(peer: MonitoredPeer, update: Update): boolean {
  if (update.endOfRib !== undefined) return false;
  // After a reset, the last session's routes are withdrawn once the new one is up.
  if (!announces(update)) return peer.isMirrored || peer.isEmpty;
  const { family } = update.announced.isEmpty ? update.mpAnnounced : update.announced;
  return peer.isMirrored && (peer.snapshotFamilies & (1 << family)) === 0;
}
