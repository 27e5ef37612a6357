/** The times at which nearly all of one collector's peers withdrew a prefix, and it stayed withdrawn. */
import { WITHDRAWAL } from '../../../base/update-classes.js';
import * as layout from '../format/layout.js';
import type { RouteChanges } from '../reader/by-route.js';
import type { Entry } from '../reader/entry.js';
import type { HistoryPeer } from '../reader/segment.js';
import { FOREVER } from '../sessions.js';
import { FEWEST_WITHDRAWERS, STUCK_AFTER, WAVE, WITHDRAWERS_PER_KEEPER } from './rules.js';

export interface Outbreak {
  /** The second in which those that had withdrawn it became nearly all. */
  start: number;
  /** When a peer that did not keep it had it again. */
  end: number;
  withdrawers: HistoryPeer[];
  keepers: Set<HistoryPeer>;
}

/** A peer got its first route to the prefix, or lost its last. */
interface Step {
  time: number;
  peer: HistoryPeer;
  kind: 'got' | 'withdrew' | 'lost';
}

/** With ADD-PATH a peer has several routes, so its steps count them. */
function stepsOf(routes: RouteChanges[]): Step[] {
  const turns: Entry[] = [];
  for (const changes of routes) {
    for (const [i, entry] of changes.entries()) {
      const sets = layout.setsRoute(entry.kind);
      const held = i > 0 && layout.setsRoute(changes[i - 1].kind);
      // With no RIB dump, a route's first row may be its withdrawal.
      if (sets !== held || (i === 0 && entry.kind === WITHDRAWAL)) turns.push(entry);
    }
  }
  const held = new Map<HistoryPeer, Set<number>>();
  const steps: Step[] = [];
  for (const { time, peer, kind, pathId } of turns.sort((a, b) => a.time - b.time)) {
    const own = held.get(peer) ?? new Set();
    held.set(peer, own);
    if (layout.setsRoute(kind)) {
      if (own.add(pathId).size === 1) steps.push({ time, peer, kind: 'got' });
    } else if (own.delete(pathId) || kind === WITHDRAWAL) {
      if (own.size === 0) steps.push({ time, peer, kind: layout.isWithdrawal(kind) ? 'withdrew' : 'lost' });
    }
  }
  return steps;
}

/** `isNearlyAll` has the last word, since it knows the peers that have no row. */
export function outbreaksOf(routes: RouteChanges[], isNearlyAll: (outbreak: Outbreak) => boolean): Outbreak[] {
  const steps = stepsOf(routes);
  const found: Outbreak[] = [];
  const holders = new Set<HistoryPeer>();
  const withdrewAt = new Map<HistoryPeer, number>();
  for (let i = 0, next = 0; i < steps.length; i = next) {
    const start = steps[i].time;
    let isWithdrawn = false;
    for (; steps[next]?.time === start; next++) {
      const { peer, kind } = steps[next];
      isWithdrawn ||= kind === 'withdrew';
      if (kind === 'got') holders.add(peer);
      else holders.delete(peer);
      if (kind === 'withdrew') withdrewAt.set(peer, start);
      else withdrewAt.delete(peer);
    }
    if (!isWithdrawn || holders.size === 0 || withdrewAt.size < WITHDRAWERS_PER_KEEPER * holders.size) continue;
    if (start < (found.at(-1)?.end ?? 0)) continue;
    let back = next;
    while (back < steps.length && (steps[back].kind !== 'got' || holders.has(steps[back].peer))) back++;
    const end = steps[back]?.time ?? FOREVER;
    if (end - start < STUCK_AFTER) continue;
    const withdrawers = [...withdrewAt].filter(([, time]) => start - time < WAVE).map(([peer]) => peer);
    if (withdrawers.length < WITHDRAWERS_PER_KEEPER * holders.size) continue;
    if (new Set(withdrawers.map(({ asn }) => asn)).size < FEWEST_WITHDRAWERS) continue;
    const outbreak = { start, end, withdrawers, keepers: new Set(holders) };
    if (isNearlyAll(outbreak)) found.push(outbreak);
  }
  return found;
}
