import { DAY, HOUR } from '../../../base/time.js';
import type { ReducerContext } from '../../../engine/feature.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import { IPV4, IPV6, isUnicast } from '../../../formats/bgp/family.js';
import { Facts, type SavedFacts } from '../learn/facts.js';
import { Graph } from '../relationships/graph.js';
import { infer } from '../relationships/infer.js';
import { Origins } from './origins.js';
import { NO_SURVEY, packGraph, type SavedSurvey, Survey } from './survey.js';

/** A survey takes up to seconds. So it is made again only after a day, or when there are this many times its links. */
const GROWTH = 1.25;
/** An origin of an opening table is in doubt if a rival has this many times its routes. */
const OUTWEIGHED = 5;

export type SavedMap = {
  owners: SavedFacts;
  links: SavedFacts;
  transits: SavedFacts;
  tablesAt: number[];
  routes: number[][];
  survey: SavedSurvey;
  countedAt: number;
  hasNewTable: boolean;
  hasInherited: boolean;
};

/** One collector's map as it stands, in memory. ASes are signed words. */
export class KnownMap {
  readonly owners: Facts;
  readonly links: Facts;
  readonly transits: Facts;
  readonly origins: Origins;
  /** When IPv4 and IPv6 first had a whole table, or 0. */
  readonly tablesAt: number[];
  /** By unicast family and peer index, how many routes the peer has. */
  readonly routes: number[][];
  /** It holds what was normal in an earlier map. */
  hasInherited: boolean;
  private degrees = new PairMap();
  private latest: Survey;
  /** When the usual links were last counted, and whether a table has come since. */
  private countedAt: number;
  private hasNewTable: boolean;

  /** `isStored` says that the rows were written along with `saved`. */
  constructor({ countFrom, prefixes }: ReducerContext, saved: SavedMap | undefined, isStored: boolean) {
    this.owners = new Facts(countFrom, saved?.owners, isStored);
    this.links = new Facts(countFrom, saved?.links, isStored);
    this.transits = new Facts(countFrom, saved?.transits, isStored);
    this.origins = new Origins(this.owners, prefixes);
    this.tablesAt = saved?.tablesAt ?? [0, 0];
    this.routes = saved?.routes ?? [[], []];
    this.latest = new Survey(saved?.survey ?? NO_SURVEY);
    this.countedAt = saved?.countedAt ?? 0;
    this.hasNewTable = saved?.hasNewTable ?? false;
    this.hasInherited = saved?.hasInherited ?? false;
    this.countDegrees();
  }

  save(): SavedMap {
    const { owners, links, transits, tablesAt, routes, latest, countedAt, hasNewTable, hasInherited } = this;
    const facts = { owners: owners.save(), links: links.save(), transits: transits.save() };
    return { ...facts, tablesAt, routes, survey: latest.saved, countedAt, hasNewTable, hasInherited };
  }

  /** The link's fact, which is added if there is none. */
  addLink(receiver: number, sender: number, family: number): number {
    const { count } = this.links;
    const link = this.links.of(receiver, sender, family);
    if (this.links.count > count && this.linksBetween(receiver, sender).every((one) => one === link))
      this.countDegree(link);
    return link;
  }

  /** The unicast links that two ASes have had, in either direction. */
  linksBetween(a: number, b: number): number[] {
    const { links } = this;
    return [links.find(a, b, IPV4), links.find(b, a, IPV4), links.find(a, b, IPV6), links.find(b, a, IPV6)].filter(
      Boolean,
    );
  }

  /** How many neighbours an AS has been seen with, usual or not. */
  degree(asn: number): number {
    return this.degrees.get(asn, 0);
  }

  countRoutes(peer: number, family: number, step: number): void {
    if (!isUnicast(family)) return;
    const routes = this.routes[family];
    while (routes.length <= peer) routes.push(0);
    routes[peer] += step;
  }

  noteTable(family: number, time: number): void {
    this.tablesAt[family] ||= time;
    this.hasNewTable = true;
  }

  survey(now: number): Survey {
    if (now - this.countedAt < (this.hasNewTable ? 1 : HOUR)) return this.latest;
    this.countedAt = now;
    this.hasNewTable = false;
    let links = 0;
    this.eachUsualLink(now, () => links++);
    const { saved } = this.latest;
    if (links > GROWTH * saved.links || now - saved.time >= DAY)
      this.latest = new Survey({ time: now, links, words: packGraph(this.graph(now)), partners: this.partners(now) });
    return this.latest;
  }

  /** Frees what is long gone, but for these links and transits. */
  forget(time: number, links: Set<number>, transits: Set<number>): void {
    this.owners.forget(time, () => false);
    this.links.forget(time, (fact) => links.has(fact));
    this.transits.forget(time, (fact) => transits.has(fact));
    this.origins.index();
    this.countDegrees();
  }

  private countDegrees(): void {
    const { links } = this;
    this.degrees = new PairMap();
    links.each((link) => {
      if (Math.min(...this.linksBetween(links.key(link, 0), links.key(link, 1))) === link) this.countDegree(link);
    });
  }

  private countDegree(link: number): void {
    const { links, degrees } = this;
    if (!isUnicast(links.key(link, 2))) return;
    for (const asn of [links.key(link, 0), links.key(link, 1)]) degrees.set(asn, 0, this.degree(asn) + 1);
  }

  private eachUsualLink(now: number, take: (receiver: number, sender: number) => void): void {
    const { links } = this;
    links.each((link) => {
      if (isUnicast(links.key(link, 2)) && links.isUsual(link, now))
        take(links.key(link, 0) >>> 0, links.key(link, 1) >>> 0);
    });
  }

  private graph(now: number): Graph {
    const { transits } = this;
    const asOf = (transit: number, part: number): number => transits.key(transit, part) >>> 0;
    return infer(
      new Graph({
        eachLink: (take) => this.eachUsualLink(now, take),
        eachTransit: (take) =>
          transits.each((one) => transits.isUsual(one, now) && take(asOf(one, 0), asOf(one, 1), asOf(one, 2))),
      }),
    );
  }

  /** A table may hold a hijack, so an origin that has few of its rival's routes makes no pair with it. */
  private partners(now: number): Int32Array {
    const { owners, origins } = this;
    const partners = new PairMap();
    owners.each((fact) => {
      if (!owners.isUsual(fact, now)) return;
      const [prefix, origin] = [owners.key(fact, 0), origins.origin(fact)];
      const rival = origins.owner(prefix, origin, now) || origins.owner(origins.covers.around(prefix), origin, now);
      if (!owners.isUsual(rival, now) || this.isOutweighed(fact, rival) || this.isOutweighed(rival, fact)) return;
      partners.set(origin, origins.origin(rival), 1);
    });
    return partners.triples();
  }

  /** Whether nothing but an opening table speaks for an origin, and it has few routes beside its rival's. */
  isOutweighed(fact: number, rival: number, routes = this.owners.routes(fact)): boolean {
    const { owners } = this;
    return (
      owners.isInTable(fact) && !owners.isVouched(fact) && owners.routes(rival) >= OUTWEIGHED * Math.max(routes, 1)
    );
  }
}
