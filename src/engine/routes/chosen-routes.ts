import { formatPath, pathSegments } from '../../formats/bgp/as-path.js';
import { pathEnd, pathStart } from '../../formats/bgp/attribute-set.js';
import { isUnicast } from '../../formats/bgp/family.js';
import { BitSet } from '../tables/bit-set.js';
import type { PrefixTable } from '../tables/prefix-table.js';
import { liveAttributes } from '../tables/route-table.js';
import type { Track } from '../track.js';

/** The path is in bgpdump's notation, prepending included. It is empty for a route that is gone. */
export interface Route {
  prefix: string;
  pathId: number;
  path: string;
}

/** The routes to a few unicast prefixes, as objects. Any other route costs one look at a bit. */
export class ChosenRoutes {
  private readonly flags = new BitSet();
  /** The prefix ids below this one have been judged. */
  private judged = 1;
  private chosen: number[] = [];

  /** `isChosen` is asked once for each prefix id. */
  constructor(
    private readonly prefixes: PrefixTable,
    private readonly isChosen: (prefix: number) => boolean,
  ) {}

  has(prefix: number): boolean {
    if (prefix >= this.judged) this.judgeNewPrefixes();
    return this.flags.has(prefix);
  }

  /** Call when `isChosen` may take more prefixes than it did. */
  judgeAgain(): void {
    this.judged = 1;
    this.chosen = [];
  }

  /** A peer's live routes, by prefix. `attributesOf` gives 0 for a route that is to count as gone. */
  of(track: Track, attributesOf = (route: number): number => liveAttributes(track.table.held(route))): Route[] {
    const { table } = track;
    const routes: Route[] = [];
    this.judgeNewPrefixes();
    // The order of prefix ids depends on the lane.
    for (const prefix of this.chosen.sort((a, b) => this.prefixes.compare(a, b))) {
      for (let route = table.firstTo(prefix); route !== 0; route = table.nextTo(route))
        if (attributesOf(route) !== 0) routes.push(this.describe(track, route, attributesOf(route)));
    }
    return routes;
  }

  describe({ table, pool: { words } }: Track, route: number, attributes: number): Route {
    const segments =
      attributes === 0 ? [] : pathSegments(words, pathStart(words, attributes), pathEnd(words, attributes));
    return { prefix: this.prefixes.text(table.prefix(route)), pathId: table.pathId(route), path: formatPath(segments) };
  }

  private judgeNewPrefixes(): void {
    const { prefixes } = this;
    for (; this.judged < prefixes.size; this.judged++) {
      const id = this.judged;
      if (!isUnicast(prefixes.family(id)) || !this.isChosen(id)) continue;
      this.flags.add(id);
      this.chosen.push(id);
    }
  }
}
