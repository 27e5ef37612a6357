import type { SurgeLists, SurgeRow } from '../findings.js';
import { type Change, UPDATED } from './events.js';
import { IN_TABLE } from './pair-times.js';
import { CARRIED, LEFT, NEVER, RouteMarks } from './route-marks.js';
import { peerAsns, type Scene } from './scene.js';

/** A surge is over when no more than this share of its routes is left: some routes always get stuck. */
const LEFT_AT_END = 0.05;
const MOST_LISTED = 10;

type Facts = {
  receiver: number;
  sender: number;
  start: number;
  /** When it last gained an origin. */
  grownAt: number;
  end: number | null;
  receiverNeighbours: number;
  senderNeighbours: number;
  foreignOrigins: number;
  sureRoutes: number;
};

export type SavedSurge = {
  facts: Facts;
  origins: number[];
  routes: Int32Array;
  states: Int32Array | null;
  sources: [number, number, string][];
};

/** Routes of new origins on one link. While it is small it is only a list; once it is followed, routes can leave it. */
export class Surge {
  readonly origins = new Set<number>();
  /** Triples of prefix, peer and origin. */
  routes: number[] = [];
  private states: RouteMarks | undefined;
  private carried = 0;
  /** Its place among the surges that are followed. */
  place = 0;
  /** By the AS from which the sender learned them: how many routes, and the first path. */
  private readonly sources = new Map<number, [number, number, string]>();

  constructor(readonly facts: Facts) {}

  static load({ facts, origins, routes, states, sources }: SavedSurge): Surge {
    const surge = new Surge(facts);
    for (const origin of origins) surge.origins.add(origin);
    for (const source of sources) surge.sources.set(source[0], source);
    surge.routes = Array.from(routes);
    if (states === null) return surge;
    surge.states = new RouteMarks();
    for (let i = 0; i < states.length; i++) surge.states.set(routes[3 * i], routes[3 * i + 1], states[i]);
    surge.carried = states.filter((state) => state === CARRIED).length;
    return surge;
  }

  save(): SavedSurge {
    const { facts, routes, states } = this;
    return {
      facts,
      origins: [...this.origins],
      routes: Int32Array.from(routes),
      states: states
        ? new Int32Array(routes.length / 3).map((_, i) => states.get(routes[3 * i], routes[3 * i + 1]))
        : null,
      sources: [...this.sources.values()],
    };
  }

  get isFollowed(): boolean {
    return this.states !== undefined;
  }

  /** From here on each route is listed once. */
  follow(): void {
    const { routes } = this;
    const share = this.facts.sureRoutes / (routes.length / 3);
    this.states = new RouteMarks();
    this.routes = [];
    for (let at = 0; at < routes.length; at += 3) this.hold(routes[at], routes[at + 1], routes[at + 2]);
    this.facts.sureRoutes = Math.round(share * this.carried);
  }

  /** `at` is the sender's place in the path. */
  add(change: Change, at: number): void {
    if (!this.hold(change.prefix, change.peer, change.origin)) return;
    if (change.why === UPDATED) this.facts.sureRoutes++;
    if (!this.isFollowed) return;
    const from = change.hops[at + 1];
    const source = this.sources.get(from);
    if (source) source[1]++;
    else this.sources.set(from, [from, 1, change.pathText()]);
  }

  /** Whether the route was on the link. */
  remove({ prefix, peer, time }: Change): boolean {
    if (this.states?.get(prefix, peer) !== CARRIED) return false;
    this.states.set(prefix, peer, LEFT);
    if (--this.carried <= LEFT_AT_END * (this.routes.length / 3)) this.facts.end ??= time;
    return true;
  }

  row(scene: Scene, now: number): SurgeRow & SurgeLists {
    const { facts, routes } = this;
    const peers = new Set<number>();
    const prefixes = new Set<number>();
    const byOrigin = new Map<number, [number, number, number]>();
    for (let at = 0; at < routes.length; at += 3) {
      peers.add(routes[at + 1]);
      if (prefixes.has(routes[at])) continue;
      prefixes.add(routes[at]);
      const tally = byOrigin.get(routes[at + 2]);
      if (tally) tally[1]++;
      else byOrigin.set(routes[at + 2], [routes[at + 2], 1, routes[at]]);
    }
    const largest = <Sample>(tallies: Iterable<[number, number, Sample]>): [number, number, Sample][] =>
      [...tallies].sort((a, b) => b[1] - a[1]).slice(0, MOST_LISTED);
    const text = (prefix: number): string => scene.prefixes.text(prefix);
    return {
      receiver_asn: facts.receiver >>> 0,
      sender_asn: facts.sender >>> 0,
      start: facts.start,
      end: facts.end,
      seen_until: facts.end ?? now,
      receiver_neighbours: facts.receiverNeighbours,
      sender_neighbours: facts.senderNeighbours,
      origins: this.origins.size,
      foreign_origins: facts.foreignOrigins,
      has_table: Number(scene.topology.seenBy(facts.receiver, IN_TABLE)),
      routes: routes.length / 3,
      sure_routes: facts.sureRoutes,
      prefixes: prefixes.size,
      peer_asns: peerAsns(scene, peers),
      top_origins: JSON.stringify(largest(byOrigin.values()).map(([asn, count, one]) => [asn >>> 0, count, text(one)])),
      top_sources: JSON.stringify(largest(this.sources.values()).map(([asn, ...rest]) => [asn >>> 0, ...rest])),
      originList: () => Array.from(this.origins, (origin) => origin >>> 0),
      prefixList: () => Array.from(prefixes, text),
    };
  }

  /** Whether the route is new to the list. */
  private hold(prefix: number, peer: number, origin: number): boolean {
    const state = this.states?.get(prefix, peer) ?? NEVER;
    if (state === NEVER) this.routes.push(prefix, peer, origin);
    if (this.states === undefined || state === CARRIED) return state === NEVER;
    this.states.set(prefix, peer, CARRIED);
    if (++this.carried > 2 * LEFT_AT_END * (this.routes.length / 3)) this.facts.end = null;
    return state === NEVER;
  }
}
