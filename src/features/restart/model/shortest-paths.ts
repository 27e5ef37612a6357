import { Heap } from '../../../base/heap.js';
import type { Network } from './network.js';
import type { Region } from './region.js';

export const NONE = -1;

/** Every router's shortest paths to one destination. A dead arc has an infinite metric. */
export class ShortestPaths {
  readonly distance: Float64Array;
  /** For each arc, whether it is one of its router's equal-cost next hops. */
  readonly isNextHop: Uint8Array;
  /** The routers of the last region that have a route, the nearest first. */
  readonly nearestFirst: Int32Array;
  reached = 0;
  private readonly keptDistance: Float64Array;
  /** As `isNextHop` was at the last call of `keep`. */
  readonly wasNextHop: Uint8Array;
  private readonly settled: Uint8Array;
  /** Routers by distance. */
  private readonly queue = new Heap<number>();

  constructor(private readonly network: Network) {
    const { size, to } = network;
    this.distance = new Float64Array(size);
    this.keptDistance = new Float64Array(size);
    this.isNextHop = new Uint8Array(to.length);
    this.wasNextHop = new Uint8Array(to.length);
    this.nearestFirst = new Int32Array(size);
    this.settled = new Uint8Array(size);
  }

  /**
   * Dijkstra's algorithm within a region, trusting the distances outside it. No path crosses a router that is marked
   * in `noTransit`, though one may start or end there.
   */
  compute(destination: number, region: Region, metrics: Float64Array, noTransit: Uint8Array): void {
    const { firstArc, to, reverse } = this.network;
    const { distance, isNextHop, settled, queue } = this;
    const { routers, has, size } = region;
    for (let i = 0; i < size; i++) {
      const router = routers[i];
      let best = router === destination ? 0 : Infinity;
      for (let arc = firstArc[router]; arc < firstArc[router + 1]; arc++) {
        const next = to[arc];
        if (!has[next] && (!noTransit[next] || next === destination))
          best = Math.min(best, metrics[arc] + distance[next]);
        isNextHop[arc] = 0;
      }
      distance[router] = best;
      settled[router] = 0;
      if (best < Infinity) queue.push(best, router);
    }

    this.reached = 0;
    while (queue.size > 0) {
      const router = queue.pop();
      if (settled[router]) continue;
      settled[router] = 1;
      this.nearestFirst[this.reached++] = router;
      const own = distance[router];
      const carries = !noTransit[router] || router === destination;
      for (let arc = firstArc[router]; arc < firstArc[router + 1]; arc++) {
        const other = to[arc];
        if (metrics[arc] + distance[other] === own) {
          if (!noTransit[other] || other === destination) isNextHop[arc] = 1;
        } else if (carries && has[other] && own + metrics[reverse[arc]] < distance[other]) {
          distance[other] = own + metrics[reverse[arc]];
          queue.push(distance[other], other);
        }
      }
    }
  }

  /** Remembers the present paths, for `restore`. */
  keep(): void {
    this.keptDistance.set(this.distance);
    this.wasNextHop.set(this.isNextHop);
  }

  restore({ routers, size }: Region): void {
    const { firstArc } = this.network;
    for (let i = 0; i < size; i++) {
      const router = routers[i];
      this.distance[router] = this.keptDistance[router];
      for (let arc = firstArc[router]; arc < firstArc[router + 1]; arc++) this.isNextHop[arc] = this.wasNextHop[arc];
    }
  }

  /** The arc to the next hop that has the lowest name, or NONE. */
  firstHop(router: number): number {
    const { firstArc } = this.network;
    for (let arc = firstArc[router]; arc < firstArc[router + 1]; arc++) if (this.isNextHop[arc]) return arc;
    return NONE;
  }

  /** The arcs of the path that takes the lowest name at each tie. It is empty if there is no route. */
  pathFrom(router: number): number[] {
    const path: number[] = [];
    for (let arc = this.firstHop(router); arc !== NONE; arc = this.firstHop(this.network.to[arc])) path.push(arc);
    return path;
  }
}
