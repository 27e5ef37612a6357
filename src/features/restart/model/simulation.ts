import type { Change } from './changes.js';
import { Forwarding } from './forwarding.js';
import type { Network } from './network.js';
import { Routing } from './routing.js';
import type { Stance } from './schemes.js';

/** Routing and forwarding together, for some restarting routers: one destination and one change at a time. */
export class Simulation {
  readonly routing: Routing;
  /** One for each stance. */
  readonly forwardings: Forwarding[];

  constructor(network: Network, restarting: number[], stances: Stance[]) {
    this.routing = new Routing(network, restarting);
    this.forwardings = [...new Set(stances)].map((stance) => new Forwarding(this.routing, stance));
  }

  /** Finds every router's fate before any change. */
  aim(destination: number): void {
    this.routing.aim(destination);
    for (const forwarding of this.forwardings) {
      forwarding.update();
      forwarding.keep();
    }
  }

  /** As `Routing.apply`. Outside the routing's region, fates stay as they were. */
  apply(change: Change, everywhere = false): boolean {
    if (!this.routing.apply(change, everywhere)) return false;
    // A change that reaches no restarting router cannot make I'll-Be-Back avoid one, so its rules share one result.
    const { restarting, region } = this.routing;
    const isRemote = !restarting.some((router) => region.has[router]);
    let twin: Forwarding | undefined;
    for (const forwarding of this.forwardings) {
      const isAlike = isRemote && forwarding.wasMerelyFrozen;
      if (isAlike && twin) forwarding.copy(twin);
      else forwarding.update();
      if (isAlike) twin = forwarding;
    }
    return true;
  }

  undo(change: Change): void {
    this.routing.undo(change);
    for (const forwarding of this.forwardings) forwarding.restore();
  }
}
