/** Whether a route that a peer keeps runs through an AS that has lost the prefix, or is merely local to the peer. */
import { AS_SEQUENCE, pathSegments } from '../../../formats/bgp/as-path.js';
import * as layout from '../format/layout.js';
import type { RouteChanges } from '../reader/by-route.js';
import type { Entry } from '../reader/entry.js';
import type { Outbreak } from './outbreaks.js';
import { FEWEST_SIBLINGS, STUCK_AFTER, WAVE } from './rules.js';

/** Stands for the collector, to which a peer passes its routes. */
const COLLECTOR = 0;

/** The peer's AS, and then those of the path's sequences, each once. */
function hopsOf({ segment: { paths }, path, peer }: Entry): number[] {
  const segments = path === 0 ? [] : pathSegments(paths.words(path), paths.start(path), paths.end(path));
  return [...new Set([peer.asn, ...segments.flatMap(({ type, asns }) => (type === AS_SEQUENCE ? asns : []))])];
}

/** Where the routes branched that the peers gave up in an outbreak's wave. */
export class Branches {
  /** For each way from an AS to the origin, the neighbours to which that AS had passed it. */
  private readonly passedTo = new Map<string, Set<number>>();
  private readonly withdrawers: Set<number>;
  private readonly keepers: Set<number>;

  constructor(routes: RouteChanges[], { start, withdrawers, keepers }: Outbreak) {
    this.withdrawers = new Set(withdrawers.map(({ asn }) => asn));
    this.keepers = new Set([...keepers].map(({ asn }) => asn));
    for (const changes of routes.filter(([{ peer }]) => withdrawers.includes(peer))) {
      for (let i = changes.findLastIndex(({ time }) => time < start + STUCK_AFTER); i >= 0; i--) {
        if (layout.setsRoute(changes[i].kind)) this.add(hopsOf(changes[i]));
        if (start - changes[i].time >= WAVE) break;
      }
    }
  }

  /**
   * Whether a route passes through an AS that has shown that it lost it. That many routes through an AS are gone proves
   * little: it may have stopped telling its providers, and still tell a customer or a research network.
   */
  isCutOff(kept: Entry): boolean {
    const hops = hopsOf(kept);
    return hops.some((asn, i) => {
      const branches = this.passedTo.get(hops.slice(i).join(' '));
      if (!branches || this.keepers.has(asn)) return false;
      const told = [...this.withdrawers].filter((one) => branches.has(one)).length;
      const isNextTransit = i === 1 && i < hops.length - 1;
      return this.withdrawers.has(asn) || told === this.withdrawers.size || (isNextTransit && told >= FEWEST_SIBLINGS);
    });
  }

  /** The first AS of the route that has itself withdrawn the prefix from the collector. */
  denierOn(kept: Entry): number | undefined {
    return hopsOf(kept).find((asn) => this.withdrawers.has(asn) && !this.keepers.has(asn));
  }

  private add(hops: number[]): void {
    for (let i = 0; i < hops.length; i++) {
      const way = hops.slice(i).join(' ');
      this.passedTo.set(way, (this.passedTo.get(way) ?? new Set<number>()).add(hops[i - 1] ?? COLLECTOR));
    }
  }
}
