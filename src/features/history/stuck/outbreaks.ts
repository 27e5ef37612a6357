/** The times at which nearly all of one collector's peers withdrew a prefix, and it stayed withdrawn. */
import { WITHDRAWAL } from '../../../base/update-classes.js';
import * as layout from '../format/layout.js';
import type { RouteChanges } from '../reader/by-route.js';
import type { Entry } from '../reader/entry.js';
import type { HistoryPeer } from '../reader/segment.js';
import { FOREVER } from '../sessions.js';
import {
  EXPLORING,
  FEWEST_WITHDRAWERS,
  STUCK_AFTER,
  WAVE,
  WITHDRAWERS_PER_DOUBT,
  WITHDRAWERS_PER_KEEPER,
} from './rules.js';

export interface Outbreak {
  /** The second in which those that had withdrawn it became nearly all. */
  start: number;
  /** When it was back at a peer that had not kept it. */
  end: number;
  /** Both as they stand when a route has been kept long enough to be stuck. */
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

/** Which peers have the prefix, and when each of the others withdrew it. */
class Standing {
  constructor(
    readonly holders = new Set<HistoryPeer>(),
    readonly withdrewAt = new Map<HistoryPeer, number>(),
  ) {}

  take({ time, peer, kind }: Step): void {
    if (kind === 'got') this.holders.add(peer);
    else this.holders.delete(peer);
    if (kind === 'withdrew') this.withdrewAt.set(peer, time);
    else this.withdrewAt.delete(peer);
  }

  withdrawersAfter(time: number): HistoryPeer[] {
    return [...this.withdrewAt].filter(([, at]) => at > time).map(([peer]) => peer);
  }
}

/** Follows the steps from `from` on, until the prefix is back. A holder that only lost it with its session may get it again. */
function outbreakFrom(
  steps: Step[],
  from: number,
  start: number,
  { holders, withdrewAt }: Standing,
): Outbreak | undefined {
  const later = new Standing(new Set(holders), new Map(withdrewAt));
  let settled: Pick<Outbreak, 'withdrawers' | 'keepers'> | undefined;
  const settle = (): NonNullable<typeof settled> => ({
    withdrawers: later.withdrawersAfter(start - WAVE),
    keepers: new Set(later.holders),
  });
  for (let i = from; i < steps.length; i++) {
    const { time, peer, kind } = steps[i];
    if (time - start >= STUCK_AFTER) settled ??= settle();
    const isBack = kind === 'got' && (!holders.has(peer) || (later.withdrewAt.has(peer) && time - start > EXPLORING));
    if (isBack) return settled && { start, end: time, ...settled };
    later.take(steps[i]);
  }
  return { start, end: FOREVER, ...(settled ?? settle()) };
}

/** `unknownAt` counts the peers that may have the prefix though no row says so. */
export function outbreaksOf(
  routes: RouteChanges[],
  unknownAt: (time: number, holders: Set<HistoryPeer>) => number,
): Outbreak[] {
  const steps = stepsOf(routes);
  const found: Outbreak[] = [];
  const standing = new Standing();
  const { holders } = standing;
  for (let next = 0; next < steps.length; ) {
    const start = steps[next].time;
    let isWithdrawn = false;
    for (; steps[next]?.time === start; next++) {
      standing.take(steps[next]);
      isWithdrawn ||= steps[next].kind === 'withdrew';
    }
    if (!isWithdrawn || holders.size === 0 || start < (found.at(-1)?.end ?? 0)) continue;
    if (standing.withdrewAt.size < WITHDRAWERS_PER_KEEPER * holders.size) continue;
    const withdrawers = standing.withdrawersAfter(start - WAVE);
    if (withdrawers.length < WITHDRAWERS_PER_KEEPER * holders.size) continue;
    if (new Set(withdrawers.map(({ asn }) => asn)).size < FEWEST_WITHDRAWERS) continue;
    const outbreak = outbreakFrom(steps, next, start, standing);
    if (outbreak && withdrawers.length >= WITHDRAWERS_PER_DOUBT * (holders.size + unknownAt(start, holders)))
      found.push(outbreak);
  }
  return found;
}
