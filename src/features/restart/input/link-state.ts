// From a link-state database to a network, for both OSPF and IS-IS.
import { counted } from '../../../output/cells.js';
import type { NamedLink, NamedNetwork } from '../model/network.js';
import { PointToPoint } from './point-to-point.js';
import { at, type Place, type ReadOptions, reportCut, type Skipped } from './source.js';

export interface Vertex {
  kind: 'router' | 'LAN';
  id: string;
}

export interface Adjacency extends Vertex {
  metric: number;
  place: Place;
}

/** An LSA, or one fragment of an LSP. */
export interface Advert extends Vertex {
  place: Place;
  fragment: number;
  sequence: number;
  /** It has reached its maximum age, so routers ignore it. */
  isFlushed: boolean;
  isOverloaded: boolean;
  adjacencies: Adjacency[];
}

/** What one heading of an export lists. */
export interface Section {
  holds: Vertex['kind'][];
  adverts: Advert[];
  /** The file's last line, if nothing shows that the section ended before the file did. */
  openEnd?: Place;
  /** Its last LSP is seen to have no more links. A further fragment may still be missing. */
  isLastWhole?: boolean;
}

/** One area or level. */
export interface Database {
  /** Such as `OSPF area 0`. */
  name: string;
  sections: Section[];
  skipped: Skipped[];
}

const keyOf = ({ kind, id }: Vertex): string => `${kind} ${id}`;

const linksOf = ({ adjacencies, isOverloaded }: Advert): string =>
  `${isOverloaded} ${adjacencies.map((to) => `${keyOf(to)} ${to.metric}`).sort()}`;

/** The newest copy of each advert, with the fragments of one vertex joined. */
function newestAdverts(
  sections: Section[],
  options: ReadOptions,
): { adverts: Map<string, Advert>; skipped: Skipped[] } {
  const newest = new Map<string, Advert>();
  let doubt: string | undefined;
  for (const advert of sections.flatMap((section) => section.adverts)) {
    const key = `${advert.fragment} ${keyOf(advert)}`;
    const other = newest.get(key);
    if (other && !doubt && linksOf(other) !== linksOf(advert))
      doubt = at(
        advert.place,
        `${keyOf(advert)} has other links than in ${other.place.path}, line ${other.place.line}`,
      );
    if (!other || advert.sequence > other.sequence) newest.set(key, advert);
  }
  if (doubt) options.onWarning(`${doubt}. The newer is read; if these are two VRFs or processes, give only one`);
  const joined = new Map<string, Advert>();
  for (const advert of [...newest.values()]
    .filter(({ isFlushed }) => !isFlushed)
    .sort((a, b) => a.fragment - b.fragment)) {
    const whole = joined.get(keyOf(advert));
    if (advert.fragment === 0) joined.set(keyOf(advert), { ...advert });
    else if (whole) whole.adjacencies = whole.adjacencies.concat(advert.adjacencies);
  }
  const older = { what: 'older adverts with other links, which may be of another VRF', remedy: 'give only one export' };
  return { adverts: joined, skipped: doubt ? [older] : [] };
}

interface OneWay {
  from: Vertex;
  to: Adjacency;
  /** Routers ignore the other end, as its advert is flushed. */
  isEndGone: boolean;
  /** No link of `from` is answered, as when it has died and its advert has not yet aged out. */
  isStale: boolean;
}

const describe = ({ from, to }: OneWay): string => `${keyOf(from)} has a link to ${keyOf(to)}`;

/** A one-way link shows a cut if its other end belongs where the file stops. Otherwise it may be real. */
function judgeOneWayLinks(links: OneWay[], sections: Section[], options: ReadOptions): void {
  const listed = new Set(sections.flatMap((section) => section.adverts.map(keyOf)));
  for (const link of links) {
    const homes = sections.filter((section) => section.holds.includes(link.to.kind));
    if (homes.length === 0) {
      reportCut(
        options,
        link.to.place,
        `${describe(link)}, but the network LSAs ("show ip ospf database network"; NX-OS: add "detail") are missing`,
      );
      break;
    }
    const open = homes.every((section) => section.openEnd) ? homes.at(-1) : undefined;
    const isAbsent = !listed.has(keyOf(link.to));
    // An OSPF LSA states its length, but the last LSP of IS-IS can stop anywhere.
    const isLastLsp = open?.holds.length === 2 && keyOf(open.adverts.at(-1) ?? link.from) === keyOf(link.to);
    const isExplained = link.isEndGone || (link.isStale && open?.isLastWhole);
    if (open?.openEnd && (isAbsent || (isLastLsp && !isExplained))) {
      reportCut(
        options,
        open.openEnd,
        `${describe(link)}, which ${isAbsent ? 'is missing' : 'ends here without a link back'}`,
      );
      break;
    }
  }
  if (links.length === 0) return;
  const count = counted(links.length, 'link that only one end advertises', 'links that only one end advertises');
  options.onWarning(
    at(links[0].to.place, `${describe(links[0])}, but none leads back. Left out: ${count}. Is the export complete?`),
  );
}

/** As in a router's own computation, a link counts only if both of its ends advertise it. */
export function networkOf(sections: Section[], options: ReadOptions): { named: NamedNetwork; skipped: Skipped[] } {
  const { adverts, skipped } = newestAdverts(sections, options);
  const arcKey = (from: Vertex, to: Vertex): string => `${keyOf(from)}\n${keyOf(to)}`;
  const advertised = new Set([...adverts.values()].flatMap((from) => from.adjacencies.map((to) => arcKey(from, to))));
  const direct = new PointToPoint();
  const lans = new Map<string, NamedLink>();
  const oneWay: OneWay[] = [];
  for (const from of adverts.values()) {
    const isStale = from.adjacencies.every((to) => !advertised.has(arcKey(to, from)));
    for (const to of from.adjacencies) {
      if (!advertised.has(arcKey(to, from))) oneWay.push({ from, to, isStale, isEndGone: !adverts.has(keyOf(to)) });
      else if (from.kind === 'LAN') continue;
      else if (to.kind === 'router') direct.add(from.id, to.id, to.metric);
      else {
        const lan = lans.get(to.id) ?? { lan: to.id, metrics: new Map() };
        lan.metrics.set(from.id, Math.min(to.metric, lan.metrics.get(from.id) ?? Infinity));
        lans.set(to.id, lan);
      }
    }
  }
  judgeOneWayLinks(oneWay, sections, options);
  const routers = [...adverts.values()].filter((advert) => advert.kind === 'router');
  const named = {
    routers: routers.map(({ id }) => id),
    overloaded: new Set(routers.filter((router) => router.isOverloaded).map(({ id }) => id)),
    links: [...direct.links(), ...[...lans.values()].filter((lan) => lan.metrics.size > 1)],
  };
  return { named, skipped };
}
