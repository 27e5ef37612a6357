/** By family and peer index: the routes at the last minute, and those that the peer last had for two minutes in a row. */
export type SavedTables = { latest: number[][]; steady: number[][] };

/** How large each peer's table usually is. One that is coming in, or went with its session, does not count. */
export class SteadyTables {
  constructor(readonly saved: SavedTables = { latest: [[], []], steady: [[], []] }) {}

  routes(family: number, peer: number): number {
    return this.saved.steady[family][peer] ?? 0;
  }

  /** `isQuiet` says that they were the same a minute ago. */
  tick(routes: number[][], isQuiet: boolean): void {
    const { saved } = this;
    const before = isQuiet ? routes : saved.latest;
    saved.steady = routes.map((counts, family) =>
      counts.map((count, peer) => Math.min(count, before[family][peer] ?? 0) || this.routes(family, peer)),
    );
    saved.latest = routes.map((counts) => [...counts]);
  }
}
