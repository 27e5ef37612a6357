import { BgptraceError } from '../../../base/errors.js';

const MOST_ROUTERS = 10_000;
const MOST_ARCS = 1_000_000;

/** A link by its routers' names, with the metric at which each of them sends. */
export interface NamedLink {
  metrics: Map<string, number>;
  /** What the routing protocol calls it, if it is a LAN. */
  lan?: string;
}

export interface NamedNetwork {
  routers: Iterable<string>;
  links: NamedLink[];
  overloaded?: Set<string>;
}

export interface Link {
  name: string;
  ends: number[];
  arcs: number[];
}

/** UTF-8 sorts as code points do, while `<` compares UTF-16 units. */
export const byCodePoint = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));

/**
 * Routers are numbered in the order of their names. An arc is one way across a link, from one router to another, so a
 * LAN has one for each ordered pair of its routers. A router's arcs are adjacent, in the order of their far ends.
 */
export class Network {
  readonly names: string[];
  readonly size: number;
  readonly numbers: Map<string, number>;
  readonly overloaded: Uint8Array;
  readonly links: Link[];
  /** A router's arcs run from its entry up to the next router's. */
  readonly firstArc: Int32Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly linkOf: Int32Array;
  readonly reverse: Int32Array;
  readonly metrics: Float64Array;

  constructor({ routers, links, overloaded }: NamedNetwork) {
    this.names = [...new Set(routers)].sort(byCodePoint);
    this.size = this.names.length;
    refuseIfHuge(this.size, links);
    this.numbers = new Map(this.names.map((name, router) => [name, router]));
    this.overloaded = Uint8Array.from(this.names, (name) => Number(overloaded?.has(name) ?? false));
    const named = withNames(links);
    this.links = named.map(({ name, ends }) => ({
      name,
      ends: ends.map((end) => this.numbers.get(end) as number),
      arcs: [],
    }));

    const arcs = this.links
      .flatMap(({ ends }, link) =>
        ends.flatMap((from) => {
          const metric = named[link].metrics.get(this.names[from]) as number;
          return ends.filter((to) => to !== from).map((to) => ({ from, to, link, metric }));
        }),
      )
      .sort((a, b) => a.from - b.from || a.to - b.to || a.link - b.link);
    this.from = Int32Array.from(arcs, (arc) => arc.from);
    this.to = Int32Array.from(arcs, (arc) => arc.to);
    this.linkOf = Int32Array.from(arcs, (arc) => arc.link);
    this.metrics = Float64Array.from(arcs, (arc) => arc.metric);
    // Arcs come in opposite pairs, so sorting them by their far ends lists each one's reverse in its place.
    this.reverse = Int32Array.from(arcs.keys()).sort((a, b) => arcs[a].to - arcs[b].to || a - b);
    this.firstArc = new Int32Array(this.size + 1);
    for (const [arc, { from, link }] of arcs.entries()) {
      this.firstArc[from + 1]++;
      this.links[link].arcs.push(arc);
    }
    for (let router = 0; router < this.size; router++) this.firstArc[router + 1] += this.firstArc[router];
  }

  arcsFrom(router: number): number[] {
    const first = this.firstArc[router];
    return Array.from({ length: this.firstArc[router + 1] - first }, (_, i) => first + i);
  }

  arcsBetween(from: number, to: number): number[] {
    return this.arcsFrom(from).filter((arc) => this.to[arc] === to);
  }

  neighbours(router: number): Set<number> {
    return new Set(this.to.subarray(this.firstArc[router], this.firstArc[router + 1]));
  }

  /** The groups of routers that links join, the largest first. */
  islands(): number[][] {
    const seen = new Set<number>();
    const islands: number[][] = [];
    for (const start of this.names.keys()) {
      if (seen.has(start)) continue;
      const island = new Set([start]);
      for (const router of island) {
        seen.add(router);
        for (const neighbour of this.neighbours(router)) island.add(neighbour);
      }
      islands.push([...island]);
    }
    return islands.sort((a, b) => b.length - a.length);
  }
}

/** A link is named by its ends. A LAN that has the same ends as another link also bears its own name. */
function withNames(links: NamedLink[]): (NamedLink & { name: string; ends: string[] })[] {
  const ends = links.map((link) => [...link.metrics.keys()].sort(byCodePoint));
  const names = ends.map((routers) => routers.join('~'));
  const uses = new Map<string, number>();
  for (const name of names) uses.set(name, (uses.get(name) ?? 0) + 1);
  return links
    .map((link, i) => ({
      ...link,
      ends: ends[i],
      name: link.lan && uses.get(names[i]) !== 1 ? `${names[i]}@${link.lan}` : names[i],
    }))
    .sort((a, b) => byCodePoint(a.name, b.name));
}

function refuseIfHuge(routers: number, links: NamedLink[]): void {
  const arcs = links.reduce((total, { metrics }) => total + metrics.size * (metrics.size - 1), 0);
  if (routers <= MOST_ROUTERS && arcs <= MOST_ARCS) return;
  throw new BgptraceError(
    `the network has ${routers} routers and ${arcs / 2} adjacencies, but at most ${MOST_ROUTERS} and ${MOST_ARCS / 2} can be analysed`,
    { code: 'limit' },
  );
}
