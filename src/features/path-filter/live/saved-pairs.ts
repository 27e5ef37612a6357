/** A pair's state as it is kept between runs. */
import type { Membership } from '../filter.js';
import { type Pair, routeKey } from '../history.js';
import { type LivePair, type PeerFilter, peerKey } from './peer-filter.js';

export interface SavedPair {
  peer: string;
  pair: Pair;
  pathIds: number[];
  used: number;
  since: number | null;
  average: number;
  reported: boolean;
  membership: Pick<Membership, 'source' | 'verified'> | null;
  awaitsVerdict: boolean;
}

export function savePair(entry: LivePair, awaitsVerdict: boolean): SavedPair {
  const { owner, pair, used, average, reported, membership } = entry;
  return {
    peer: peerKey(owner.peer),
    pair,
    pathIds: [...entry.pathIds],
    used,
    since: entry.running ? entry.since : null,
    average,
    reported,
    membership: membership ? { source: membership.source, verified: membership.verified } : null,
    awaitsVerdict,
  };
}

export function restorePair(owner: PeerFilter, saved: SavedPair): LivePair {
  const { filter } = owner;
  const { pair, used, average, reported, membership } = saved;
  const entry = Object.assign(owner.entry(pair), { used, average, reported });
  const since = saved.since ?? owner.time;
  // Starting its clock puts it on the monitor's books.
  filter.monitor.run(entry, true, since);
  if (saved.since === null) filter.monitor.run(entry, false, since);
  for (const pathId of saved.pathIds) {
    entry.pathIds.add(pathId);
    owner.live.set(routeKey({ ...pair, pathId }), entry);
  }
  if (membership) filter.add(entry, membership.source, since);
  Object.assign(entry.membership ?? {}, membership);
  return entry;
}
