// I'll-Be-Back (Shaikh, Dube and Varma): the neighbours of a frozen router tell the others when to avoid it.
import { Region } from './region.js';
import type { Routing } from './routing.js';
import type { IbbRule } from './schemes.js';

/** The next hops that active routers choose under one rule. */
export class Avoidance {
  /** Whether a router is avoided, or has a shortest path across one that is. */
  readonly isShunned: Uint8Array;
  private readonly downstream: Region;

  constructor(
    private readonly routing: Routing,
    private readonly rule: IbbRule,
  ) {
    this.isShunned = new Uint8Array(routing.network.size);
    this.downstream = new Region(routing.network.size);
  }

  /** Decides which routers of the region are shunned. */
  update(): void {
    const { network, region, first, isRestarting, destination } = this.routing;
    const { firstArc, to } = network;
    const { isShunned } = this;
    for (let i = 0; i < region.size; i++) isShunned[region.routers[i]] = 0;
    for (let i = 0; i < first.reached; i++) {
      const router = first.nearestFirst[i];
      if (isRestarting[router] && router !== destination && this.mustAvoid(router)) isShunned[router] = 1;
      for (let arc = firstArc[router]; arc < firstArc[router + 1]; arc++)
        if (first.isNextHop[arc]) isShunned[router] |= isShunned[to[arc]];
    }
  }

  /**
   * Marks an active router's next hops. The papers cancel single paths, which can loop where there are equal-cost
   * ones, so a next hop goes if any of its shortest paths crosses an avoided router.
   */
  choose(router: number, uses: Uint8Array): void {
    const { network, first, second } = this.routing;
    const [start, end] = [network.firstArc[router], network.firstArc[router + 1]];
    let anyLeft = 0;
    for (let arc = start; arc < end; arc++) {
      uses[arc] = this.isShunned[network.to[arc]] ? 0 : first.isNextHop[arc];
      anyLeft |= uses[arc];
    }
    if (!anyLeft) for (let arc = start; arc < end; arc++) uses[arc] = second.isNextHop[arc];
  }

  private mustAvoid(router: number): boolean {
    const { network, first, metrics, restarting, destination } = this.routing;
    const frozen = network.arcsFrom(router).filter((arc) => first.wasNextHop[arc]);
    if (frozen.length === 0 || frozen.some((arc) => metrics[arc] === Infinity)) return true;
    const isOutdated = frozen.some((arc) => !first.isNextHop[arc]);
    if (this.rule === 'ibb-c1') return isOutdated;
    // A path can only lead back to the router itself from a next hop that it would no longer choose.
    if (!isOutdated && this.rule !== 'ibb-c2') return false;
    const crossed = this.crossedAfter(frozen);
    if (this.rule === 'ibb-single') return crossed[router] === 1;
    // With one restarting router, this is the single-router condition.
    return restarting.some((other) => other !== destination && crossed[other]);
  }

  /** Marks the far ends of these arcs, and every router on their shortest paths. */
  private crossedAfter(arcs: number[]): Uint8Array {
    const { network, first } = this.routing;
    const { downstream } = this;
    downstream.clear();
    for (const arc of arcs) downstream.add(network.to[arc]);
    for (let i = 0; i < downstream.size; i++) {
      const router = downstream.routers[i];
      for (let arc = network.firstArc[router]; arc < network.firstArc[router + 1]; arc++)
        if (first.isNextHop[arc]) downstream.add(network.to[arc]);
    }
    return downstream.has;
  }
}
