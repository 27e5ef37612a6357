/** Which things show an alert now, and which did so lately. */

export interface SavedPresence {
  live: [string, number][];
  left: [string, number][];
}

export class Presence {
  private readonly live: Map<string, number>;
  /** Until when each is remembered. The first to go comes first. */
  private readonly left: Map<string, number>;

  constructor(saved?: SavedPresence) {
    this.live = new Map(saved?.live);
    this.left = new Map(saved?.left);
  }

  get size(): number {
    return this.live.size;
  }

  /** Those that show it, the newest first. */
  newest(count: number): string[] {
    return [...this.live.keys()].slice(-count).reverse();
  }

  isLive(name: string): boolean {
    return this.live.has(name);
  }

  has(name: string, time: number): boolean {
    return this.live.has(name) || time <= (this.left.get(name) ?? Number.NEGATIVE_INFINITY);
  }

  enter(name: string): void {
    this.live.set(name, (this.live.get(name) ?? 0) + 1);
    this.left.delete(name);
  }

  /** It is remembered for `memory` seconds. */
  leave(name: string, time: number, memory: number): void {
    const count = (this.live.get(name) ?? 1) - 1;
    if (count > 0) {
      this.live.set(name, count);
      return;
    }
    this.live.delete(name);
    this.left.set(name, time + memory);
    for (const [old, until] of this.left) {
      if (until >= time) break;
      this.left.delete(old);
    }
  }

  save(): SavedPresence {
    return { live: [...this.live], left: [...this.left] };
  }
}
