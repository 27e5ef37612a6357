import { MINUTE } from '../../../base/time.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import type { RouteChange } from '../../map/known/route-change.js';
import { MOST_LISTED, type Source, type SurgeLists, type SurgeRow } from '../findings.js';
import { HELD } from '../measures.js';
import { CARRIED, LEFT, NEVER, RouteMarks } from './route-marks.js';
import { peerColumns, type Scene } from './scene.js';

/** A surge is over when no more than this share of its routes is left: some routes always get stuck. */
const LEFT_AT_END = 0.05;

/** The columns that are set at the start and never change. */
type Fixed = Pick<
  SurgeRow,
  | 'receiver_neighbours'
  | 'sender_neighbours'
  | 'has_table'
  | 'audience'
  | 'receiver_is'
  | 'receiver_size'
  | 'sender_size'
>;

export type SurgeFacts = {
  fixed: Fixed;
  receiver: number;
  sender: number;
  start: number;
  /** When it last gained an origin. */
  grownAt: number;
  /** When it last gained a route. */
  addedAt: number;
  end: number | null;
  /** The sources whose routes had never come this way, but in an earlier finding. */
  foreignSources: number[];
  foreignOrigins: number;
  /** If the receiver is the collector, the routes that the peer had before. */
  peerRoutes: number;
  /** The map knew enough for a few origins to mean something. */
  mayBeSmall: boolean;
  heldOrigins: number;
  sureRoutes: number;
  otcRoutes: number;
};

/** An origin's routes on the link, and since when it has had some; HAS_HELD once that was long enough. */
type Hold = [origin: number, routes: number, since: number];
const HAS_HELD = -1;

export type SavedSurge = {
  facts: SurgeFacts;
  holds: Hold[];
  routes: Int32Array;
  states: Int32Array;
  sources: Required<Source>[];
};

/** Routes that one AS passes to one neighbour, from others whose routes do not usually go there. ASes are signed words. */
export class Surge {
  /** By the AS from which the sender learned the routes. */
  readonly sources = new Map<number, Required<Source>>();
  private readonly holds = new Map<number, Hold>();
  /** Triples of prefix, peer and origin. */
  private routes: number[] = [];
  private readonly states = new RouteMarks();
  private carried = 0;

  constructor(readonly facts: SurgeFacts) {}

  static load({ facts, holds, routes, states, sources }: SavedSurge): Surge {
    const surge = new Surge(facts);
    for (const hold of holds) surge.holds.set(hold[0], hold);
    for (const source of sources) surge.sources.set(source[0], source);
    surge.routes = Array.from(routes);
    for (let i = 0; i < states.length; i++) surge.states.set(routes[3 * i], routes[3 * i + 1], states[i]);
    surge.carried = states.filter((state) => state === CARRIED).length;
    return surge;
  }

  save(): SavedSurge {
    const { facts, routes, states } = this;
    return {
      facts,
      holds: [...this.holds.values()],
      routes: Int32Array.from(routes),
      states: new Int32Array(routes.length / 3).map((_, i) => states.get(routes[3 * i], routes[3 * i + 1])),
      sources: [...this.sources.values()],
    };
  }

  get origins(): number {
    return this.holds.size;
  }

  /** `source` must be among its sources. */
  add({ prefix, peer, origin, time, isNews, otc }: RouteChange, source: number): void {
    const { facts, routes } = this;
    const state = this.states.get(prefix, peer);
    if (state === CARRIED) return;
    this.states.set(prefix, peer, CARRIED);
    facts.addedAt = time;
    if (state === NEVER) {
      routes.push(prefix, peer, origin);
      (this.sources.get(source) as Source)[1]++;
      if (isNews) facts.sureRoutes++;
      if (otc !== 0 && otc === source) facts.otcRoutes++;
    }
    if (++this.carried > 2 * LEFT_AT_END * (routes.length / 3)) facts.end = null;
    const hold = this.holds.get(origin);
    if (hold === undefined) {
      this.holds.set(origin, [origin, 1, time]);
      facts.grownAt = time;
      if (facts.foreignSources.includes(source)) facts.foreignOrigins++;
    } else if (hold[1]++ === 0 && hold[2] !== HAS_HELD) hold[2] = time;
  }

  /** Whether the route was on the link. */
  remove({ prefix, peer, oldOrigin, time }: RouteChange): boolean {
    if (this.states.get(prefix, peer) !== CARRIED) return false;
    this.states.set(prefix, peer, LEFT);
    if (--this.carried <= LEFT_AT_END * (this.routes.length / 3)) this.facts.end ??= time;
    const hold = this.holds.get(oldOrigin);
    if (hold !== undefined && hold[1] > 0) {
      this.noteIfHeld(hold, time);
      hold[1]--;
    }
    return true;
  }

  /** Whether more origins have now been held. It was last asked a minute before `since`, or later. */
  countHeld(now: number, since: number): boolean {
    const { heldOrigins, addedAt, start } = this.facts;
    const mayHave = this.carried > 0 && now - start >= HELD && since - addedAt <= HELD + MINUTE;
    if (mayHave && heldOrigins < this.origins) for (const hold of this.holds.values()) this.noteIfHeld(hold, now);
    return this.facts.heldOrigins > heldOrigins;
  }

  row(scene: Scene, now: number): SurgeRow & SurgeLists {
    const { facts, routes } = this;
    const peers = new Set<number>();
    const prefixes = new Set<number>();
    const pairs = new PairMap();
    const byOrigin = new Map<number, [number, number, number]>();
    for (let at = 0; at < routes.length; at += 3) {
      peers.add(routes[at + 1]);
      if (pairs.get(routes[at], routes[at + 2]) !== 0) continue;
      pairs.set(routes[at], routes[at + 2], 1);
      prefixes.add(routes[at]);
      const tally = byOrigin.get(routes[at + 2]);
      if (tally) tally[1]++;
      else byOrigin.set(routes[at + 2], [routes[at + 2], 1, routes[at]]);
    }
    const largest = <Tally extends [number, number, ...unknown[]]>(tallies: Iterable<Tally>): Tally[] =>
      [...tallies].sort((a, b) => b[1] - a[1]).slice(0, MOST_LISTED);
    const text = (prefix: number): string => scene.prefixes.text(prefix);
    return {
      receiver_asn: facts.receiver >>> 0,
      sender_asn: facts.sender >>> 0,
      start: facts.start,
      end: facts.end,
      seen_until: facts.end ?? now,
      ...facts.fixed,
      origins: this.origins,
      foreign_origins: facts.foreignOrigins,
      held_origins: facts.heldOrigins,
      routes: routes.length / 3,
      sure_routes: facts.sureRoutes,
      otc_routes: facts.otcRoutes,
      prefixes: prefixes.size,
      ...peerColumns(scene, peers),
      top_origins: JSON.stringify(largest(byOrigin.values()).map(([asn, count, one]) => [asn >>> 0, count, text(one)])),
      top_sources: JSON.stringify(largest(this.sources.values()).map(([asn, ...rest]) => [asn >>> 0, ...rest])),
      originList: () => Array.from(this.holds.keys(), (origin) => origin >>> 0),
      prefixList: () => Array.from(prefixes, text),
    };
  }

  private noteIfHeld(hold: Hold, now: number): void {
    if (hold[1] === 0 || hold[2] === HAS_HELD || now - hold[2] < HELD) return;
    hold[2] = HAS_HELD;
    this.facts.heldOrigins++;
  }
}
