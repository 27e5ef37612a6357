import { MINUTE } from '../../../base/time.js';
import type { Track } from '../../../engine/track.js';

/** A neighbour that sends no End-of-RIB has ended its table after a pause of this length. */
const PAUSE = MINUTE;

/** Finds where the table ends that a peer sends when its session comes up. A family counts only once it has had a route. */
export class TableEnds {
  private readonly sending = new Map<Track, { families: Set<number>; ended: Set<number>; lastAt: number }>();

  constructor(private readonly onEnd: (track: Track, family: number, time: number) => void) {}

  session(track: Track, isUp: boolean): void {
    if (isUp) this.sending.set(track, { families: new Set(), ended: new Set(), lastAt: 0 });
    else this.sending.delete(track);
  }

  announced(track: Track, family: number, time: number): void {
    const table = this.sending.get(track);
    if (!table || table.ended.has(family)) return;
    table.families.add(family);
    table.lastAt = time;
  }

  /** Some routers send an End-of-RIB before their first route too. */
  marked(track: Track, family: number, time: number): void {
    const table = this.sending.get(track);
    if (!table?.families.delete(family)) return;
    table.ended.add(family);
    this.onEnd(track, family, time);
  }

  /** Only for a feed that brings all of a peer's routes: in a selection, a pause says nothing. */
  endPaused(now: number): void {
    for (const [track, { families, lastAt }] of this.sending)
      if (now - lastAt >= PAUSE) for (const family of families) this.marked(track, family, now);
  }

  /** What comes in a gap is not heard. */
  forget(): void {
    this.sending.clear();
  }
}
