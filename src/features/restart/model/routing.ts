import type { Change } from './changes.js';
import type { Network } from './network.js';
import { Region } from './region.js';
import { ShortestPaths } from './shortest-paths.js';

/**
 * What the active routers compute for one destination, before a change and after it.
 *
 * A failure or a higher metric can only matter to the routers that had a path across it, in either tree. Those are the
 * `region`. All work is confined to it, which is what makes trying every link of a large network affordable.
 */
export class Routing {
  /** With the restarting routers in the graph. Its `wasNextHop` is what frozen routers keep. */
  readonly first: ShortestPaths;
  /** With no path across a restarting router. */
  readonly second: ShortestPaths;
  readonly region: Region;
  readonly metrics: Float64Array;
  readonly isRestarting: Uint8Array;
  readonly isFailed: Uint8Array;
  private readonly secondNoTransit: Uint8Array;
  destination = 0;

  constructor(
    readonly network: Network,
    readonly restarting: number[],
  ) {
    this.first = new ShortestPaths(network);
    this.second = new ShortestPaths(network);
    this.region = new Region(network.size);
    this.metrics = network.metrics.slice();
    this.isRestarting = new Uint8Array(network.size);
    this.isFailed = new Uint8Array(network.size);
    this.secondNoTransit = network.overloaded.slice();
    for (const router of restarting) {
      this.isRestarting[router] = 1;
      this.secondNoTransit[router] = 1;
    }
  }

  /** Computes the routes before any change. The region is then the whole network. */
  aim(destination: number): void {
    this.destination = destination;
    this.region.addAll();
    this.compute();
    this.first.keep();
    this.second.keep();
  }

  /** Makes a change, until `undo`. If it can matter to no router, it does nothing and answers false. */
  apply(change: Change, everywhere = false): boolean {
    const { region } = this;
    region.clear();
    if (everywhere || change.lowersMetric || change.routers.includes(this.destination)) region.addAll();
    else this.findRegion(change);
    if (region.size === 0) return false;
    for (const { arc, metric } of change.arcs) this.metrics[arc] = metric;
    for (const router of change.routers) this.isFailed[router] = 1;
    this.compute();
    return true;
  }

  undo(change: Change): void {
    for (const { arc } of change.arcs) this.metrics[arc] = this.network.metrics[arc];
    for (const router of change.routers) this.isFailed[router] = 0;
    this.first.restore(this.region);
    this.second.restore(this.region);
  }

  private findRegion(change: Change): void {
    const { firstArc, from, to, reverse } = this.network;
    const { region } = this;
    for (const router of change.routers) region.add(router);
    for (const { arc } of change.arcs) if (this.wasUsed(arc)) region.add(from[arc]);
    for (let i = 0; i < region.size; i++) {
      const router = region.routers[i];
      for (let arc = firstArc[router]; arc < firstArc[router + 1]; arc++)
        if (this.wasUsed(reverse[arc])) region.add(to[arc]);
    }
  }

  private wasUsed(arc: number): boolean {
    return this.first.wasNextHop[arc] === 1 || this.second.wasNextHop[arc] === 1;
  }

  private compute(): void {
    this.first.compute(this.destination, this.region, this.metrics, this.network.overloaded);
    this.second.compute(this.destination, this.region, this.metrics, this.secondNoTransit);
  }
}
