import type { NamedLink, NamedNetwork } from '../model/network.js';

/** Gathers point-to-point links a direction at a time. Parallel ones merge, at the lowest metric each way. */
export class PointToPoint {
  readonly routers = new Set<string>();
  private readonly byEnds = new Map<string, { ends: string[]; metrics: Map<string, number> }>();

  /** A link from a router to itself carries nothing, and is left out. */
  add(from: string, to: string, metric: number): void {
    this.routers.add(from).add(to);
    if (from === to) return;
    const ends = [from, to].sort();
    const key = JSON.stringify(ends);
    const link = this.byEnds.get(key) ?? { ends, metrics: new Map() };
    link.metrics.set(from, Math.min(metric, link.metrics.get(from) ?? Infinity));
    this.byEnds.set(key, link);
  }

  /** A direction that was not given has the metric of the other. */
  links(): NamedLink[] {
    return [...this.byEnds.values()].map(({ ends, metrics }) => {
      const [given] = metrics.values();
      return { metrics: new Map(ends.map((end) => [end, metrics.get(end) ?? given])) };
    });
  }

  network(): NamedNetwork {
    return { routers: this.routers, links: this.links() };
  }
}
