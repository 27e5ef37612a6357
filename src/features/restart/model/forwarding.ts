import { Avoidance } from './ibb.js';
import type { Routing } from './routing.js';
import { isIbb, type Stance } from './schemes.js';

/** What becomes of one router's traffic to the destination. Of the first four, the worst among its branches counts. */
export const Fate = { unchanged: 0, rerouted: 1, dropped: 2, looped: 3, partitioned: 4 } as const;
export const isLost = (fate: number): boolean => fate === Fate.dropped || fate === Fate.looped;

const UNSEEN = 255;

/** Follows traffic to the routing's destination, under one stance of the restarting routers. */
export class Forwarding {
  /** For each arc that leaves a router of the region, whether that router sends on it. */
  readonly uses: Uint8Array;
  /** Whether, before any change, the restarting routers were frozen and none was avoided. */
  wasMerelyFrozen = false;
  /** The worst that each router's branches meet. */
  private readonly worst: Uint8Array;
  private readonly keptWorst: Uint8Array;
  private readonly keptShunned: Uint8Array;
  private readonly avoidance?: Avoidance;
  /** The search's path: its routers, the next arc to try at each, and the worst found from each so far. */
  private readonly trail: Int32Array;
  private readonly trailArcs: Int32Array;
  private readonly trailWorst: Uint8Array;

  constructor(
    private readonly routing: Routing,
    readonly stance: Stance,
  ) {
    const { size, to } = routing.network;
    this.uses = new Uint8Array(to.length);
    this.worst = new Uint8Array(size);
    this.keptWorst = new Uint8Array(size);
    this.keptShunned = new Uint8Array(size);
    this.trail = new Int32Array(size);
    this.trailArcs = new Int32Array(size);
    this.trailWorst = new Uint8Array(size);
    if (isIbb(stance)) this.avoidance = new Avoidance(routing, stance);
  }

  fateOf(source: number): number {
    return this.routing.first.distance[source] === Infinity ? Fate.partitioned : this.worst[source];
  }

  /** Whether a router forwards nothing and accepts nothing. */
  isDown(router: number): boolean {
    return this.routing.isRestarting[router] === 1 && (this.stance === 'dead' || this.stance === 'withdrawn');
  }

  /** Finds the fates of the region's routers. */
  update(): void {
    const { routers, size } = this.routing.region;
    this.avoidance?.update();
    for (let i = 0; i < size; i++) {
      this.choose(routers[i]);
      this.worst[routers[i]] = UNSEEN;
    }
    for (let i = 0; i < size; i++) if (this.worst[routers[i]] === UNSEEN) this.search(routers[i]);
  }

  /** In place of `update`, takes the fates of a stance that forwards alike. `uses` is then out of date. */
  copy(twin: Forwarding): void {
    const { routers, size } = this.routing.region;
    for (let i = 0; i < size; i++) this.worst[routers[i]] = twin.worst[routers[i]];
  }

  /** Remembers the present fates, for `restore`. */
  keep(): void {
    this.keptWorst.set(this.worst);
    if (this.avoidance) this.keptShunned.set(this.avoidance.isShunned);
    this.wasMerelyFrozen = this.avoidance ? !this.keptShunned.includes(1) : this.stance === 'frozen';
  }

  restore(): void {
    const { routers, size } = this.routing.region;
    for (let i = 0; i < size; i++) {
      const router = routers[i];
      this.worst[router] = this.keptWorst[router];
      if (this.avoidance) this.avoidance.isShunned[router] = this.keptShunned[router];
    }
  }

  private choose(router: number): void {
    const { network, first, second, isRestarting } = this.routing;
    const { uses } = this;
    let table = this.stance === 'withdrawn' ? second.isNextHop : first.isNextHop;
    if (isRestarting[router]) table = first.wasNextHop;
    else if (this.avoidance) {
      this.avoidance.choose(router, uses);
      return;
    }
    for (let arc = network.firstArc[router]; arc < network.firstArc[router + 1]; arc++) uses[arc] = table[arc];
  }

  /** What a router does by itself, whatever its next hops do. */
  private ownFate(router: number): number {
    const { network, first, metrics, destination } = this.routing;
    if (this.isDown(router)) return Fate.dropped;
    if (router === destination) return Fate.unchanged;
    let fate: number = Fate.unchanged;
    let hasRoute = false;
    for (let arc = network.firstArc[router]; arc < network.firstArc[router + 1]; arc++) {
      if (this.uses[arc] !== first.wasNextHop[arc]) fate = Fate.rerouted;
      if (!this.uses[arc]) continue;
      if (metrics[arc] === Infinity) return Fate.dropped;
      hasRoute = true;
    }
    return hasRoute ? fate : Fate.dropped;
  }

  /** Depth first. A router is marked as looped while it is on the trail, which is right for any that reaches it then. */
  private search(start: number): void {
    const { firstArc, to } = this.routing.network;
    const { metrics } = this.routing;
    const { worst, uses, trail, trailArcs, trailWorst } = this;
    let depth = 0;
    this.enter(start, depth);
    while (depth >= 0) {
      const router = trail[depth];
      const arc = trailArcs[depth];
      if (arc === firstArc[router + 1]) worst[router] = trailWorst[depth--];
      else if (!uses[arc] || metrics[arc] === Infinity) trailArcs[depth]++;
      else if (worst[to[arc]] === UNSEEN) this.enter(to[arc], ++depth);
      else {
        trailWorst[depth] = Math.max(trailWorst[depth], worst[to[arc]]);
        trailArcs[depth]++;
      }
    }
  }

  private enter(router: number, depth: number): void {
    this.worst[router] = Fate.looped;
    this.trail[depth] = router;
    this.trailArcs[depth] = this.routing.network.firstArc[this.isDown(router) ? router + 1 : router];
    this.trailWorst[depth] = this.ownFate(router);
  }
}
