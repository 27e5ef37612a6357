import type { Network } from '../model/network.js';
import { Region } from '../model/region.js';
import { ShortestPaths } from '../model/shortest-paths.js';

export type Protection = 'node' | 'link';

export interface Bypass {
  arcs: number[];
  /** How many hops of the protected path it replaces. */
  replaces: 1 | 2;
}

/** Fast-reroute bypass tunnels (RFC 4090), which are set up before anything fails. */
export class Bypasses {
  private readonly paths: ShortestPaths;
  private readonly all: Region;
  private readonly known = new Map<string, number[]>();

  constructor(
    private readonly network: Network,
    private readonly protection: Protection,
  ) {
    this.paths = new ShortestPaths(network);
    this.all = Region.all(network.size);
  }

  /** The bypass that protects one hop of a path, given the hop after it if there is one. */
  protecting(arc: number, following: number | undefined): Bypass | undefined {
    const { network } = this;
    const [repairPoint, next, link] = [network.from[arc], network.to[arc], network.linkOf[arc]];
    if (this.protection === 'node' && following !== undefined) {
      const arcs = this.around(repairPoint, network.to[following], `router ${next}`, () => network.arcsFrom(next));
      if (arcs.length > 0) return { arcs, replaces: 2 };
    }
    const arcs = this.around(repairPoint, next, `link ${link}`, () => network.links[link].arcs);
    return arcs.length > 0 ? { arcs, replaces: 1 } : undefined;
  }

  private around(from: number, to: number, obstacle: string, arcsOfObstacle: () => number[]): number[] {
    const key = `${from} ${to} ${obstacle}`;
    let arcs = this.known.get(key);
    if (!arcs) {
      const metrics = this.network.metrics.slice();
      for (const arc of arcsOfObstacle()) metrics[arc] = Infinity;
      this.paths.compute(to, this.all, metrics, this.network.overloaded);
      arcs = this.paths.pathFrom(from);
      this.known.set(key, arcs);
    }
    return arcs;
  }
}
