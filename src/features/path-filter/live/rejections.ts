import type { SavedState } from '../../../store/saved-state.js';
import type { LivePair, RejectionEnd } from './peer-filter.js';

/** What of a route no filter holds: its origin, only its prefix with that origin, or only its path. */
export type Novelty = 'origin' | 'prefix' | 'path';

/** The rejected routes of one prefix and origin, at all peers, from the first one's arrival to the last one's end. */
export interface Rejection {
  start: number;
  novelty: Novelty;
  first: LivePair;
  entries: Set<LivePair>;
  mostPeers: number;
  ending?: { time: number; reason: RejectionEnd };
}

type SavedRejection = Pick<Rejection, 'start' | 'novelty' | 'mostPeers'>;

const keyOf = ({ pair, origin }: LivePair): string => `${pair.prefix} ${origin}`;

/** Follows which prefixes and origins are trusted, and which are rejected, over all peers. */
export class Rejections {
  readonly open = new Map<string, Rejection>();
  private readonly changed = new Set<Rejection>();
  /** How many pairs in the filters have each origin, and each prefix with its origin. */
  private readonly trusted = new Map<string, number>();
  private readonly restored: Map<string, SavedRejection>;

  constructor(saved: SavedState) {
    this.restored = new Map(saved.load('rejections'));
  }

  countTrusted(entry: LivePair, isTrusted: boolean): void {
    for (const key of [keyOf(entry), String(entry.origin)]) {
      const count = (this.trusted.get(key) ?? 0) + (isTrusted ? 1 : -1);
      if (count > 0) this.trusted.set(key, count);
      else this.trusted.delete(key);
    }
  }

  noveltyOf(entry: LivePair): Novelty {
    if (entry.origin === null || !this.trusted.has(String(entry.origin))) return 'origin';
    return this.trusted.has(keyOf(entry)) ? 'path' : 'prefix';
  }

  /** Whether other peers' filters reject its prefix and origin, and none holds them. */
  isSuspect(entry: LivePair): boolean {
    return this.open.has(keyOf(entry)) && this.noveltyOf(entry) !== 'path';
  }

  update(entry: LivePair, time: number, reason: RejectionEnd): void {
    const isRejected = entry.pathIds.size > 0 && entry.membership === undefined;
    const rejection = this.open.get(keyOf(entry)) ?? (isRejected ? this.begin(entry, time) : undefined);
    if (!rejection || rejection.entries.has(entry) === isRejected) return;
    this.changed.add(rejection);
    if (isRejected) {
      rejection.entries.add(entry);
      if (rejection.entries.size > rejection.mostPeers) {
        const peers = new Set([...rejection.entries].map(({ owner }) => owner));
        rejection.mostPeers = Math.max(rejection.mostPeers, peers.size);
      }
    } else if (rejection.entries.delete(entry) && rejection.entries.size === 0) {
      rejection.ending = { time, reason };
      this.open.delete(keyOf(entry));
    }
  }

  /** Saves those that began, changed or ended since the last call, and gives them in order. */
  takeChanged(saved: SavedState): Rejection[] {
    const changed = [...this.changed];
    this.changed.clear();
    for (const { first, start, novelty, mostPeers, ending } of changed)
      saved.put('rejections', keyOf(first), ending ? undefined : { start, novelty, mostPeers });
    return changed;
  }

  private begin(first: LivePair, time: number): Rejection {
    const key = keyOf(first);
    const facts = this.restored.get(key) ?? { start: time, novelty: this.noveltyOf(first), mostPeers: 1 };
    const rejection = { ...facts, first, entries: new Set<LivePair>() };
    this.restored.delete(key);
    this.open.set(key, rejection);
    return rejection;
  }
}
