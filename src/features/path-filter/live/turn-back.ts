import type { SavedState } from '../../../store/saved-state.js';
import type { Peer } from '../history.js';
import type { SavedPair } from './saved-pairs.js';

/**
 * Moves a saved filter's times back so that none is after `now`, and gives the largest move in seconds. A filter that
 * was saved under a wrong clock would otherwise stand still until that time came.
 */
export function turnBack(saved: SavedState, now: number): number {
  const leads = new Map(
    saved.load<number>('clocks').flatMap(([name, time]) => (time > now ? [[name, time - now]] : [])),
  );
  if (leads.size === 0) return 0;
  for (const collector of leads.keys()) saved.put('clocks', collector, now);
  const leadOfPeer = new Map<string, number>();
  for (const [key, row] of saved.load<{ peer: Peer; periodStart: number }>('peers')) {
    const lead = leads.get(row.peer.collector) ?? 0;
    leadOfPeer.set(key, lead);
    saved.put('peers', key, { ...row, periodStart: row.periodStart - lead });
  }
  for (const [key, pair] of saved.load<SavedPair>('pairs')) {
    const moved = (time: number | null): number | null => time && time - (leadOfPeer.get(pair.peer) ?? 0);
    const membership = pair.membership && { ...pair.membership, verified: moved(pair.membership.verified) };
    saved.put('pairs', key, { ...pair, since: moved(pair.since), membership });
  }
  for (const [key, target] of saved.load<{ time: number }>('targets'))
    if (target.time > now) saved.put('targets', key, { ...target, time: now });
  return Math.max(...leads.values());
}
