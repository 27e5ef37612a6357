import { grown } from '../../base/grow.js';
import type { Move } from './attribute-pool.js';
import { PairMap } from './pair-map.js';

/** What a table holds for a route is one word: an attribute id and, in the low two bits, one of these. */
export const NOTHING = 0;
export const LIVE = 1;
/** With attribute id 0, a withdrawn route that was never seen. */
export const WITHDRAWN = 2;

export const holding = (state: number, attributes: number): number => (attributes << 2) | state;
export const stateOf = (held: number): number => held & 3;
export const attributesOf = (held: number): number => held >>> 2;
/** The attribute id if the route is live, else 0. */
export const liveAttributes = (held: number): number => (stateOf(held) === LIVE ? attributesOf(held) : 0);
export const moveHeld = (held: number, move: Move): number => holding(stateOf(held), move(attributesOf(held)));

const HELD = 0;
/** The prefix id, and in the top bit, whether the route's attributes came from a RIB dump. */
const PREFIX = 1;
const UPDATED_AT = 2;
const STATE_ROW = 3;
const STRIDE = 4;
const FROM_DUMP = 1 << 31;
const PAGE_BITS = 4;
const PAGE = 1 << PAGE_BITS;

export interface SavedRoutes {
  /** For each route, from the unused route 0 on: what it holds, its prefix, the time of its last update, its state row. */
  routes: Int32Array;
  /** Each route's ADD-PATH id. Routes past its end have id 0. */
  pathIds: Int32Array;
}

/** One peer's routes. A route is a small integer, from 1 up, that stands for its key for good. */
export class RouteTable {
  /** One more than the highest route. */
  size = 1;
  live = 0;
  private records: Int32Array = new Int32Array(16 * STRIDE);
  /** From prefix id to route, in pages, so that a peer with few routes needs little room. Page 0 stays empty. */
  private directory: Int32Array = new Int32Array(0);
  private pages: Int32Array = new Int32Array(4 * PAGE);
  private pagesUsed = PAGE;
  /** Routes whose ADD-PATH id is not 0; under id 0, the newest of them for the prefix. */
  private readonly byPathId = new PairMap();
  /** For each such route, its id and the next older one for its prefix. */
  private pathIds: Int32Array = new Int32Array(0);
  /** The highest number that `stateRow` has given out. */
  stateRows = 0;

  /** A table of the routes that `save` gave, which keep their numbers. `prefixOf` gives today's id for a saved one. */
  static of({ routes, pathIds }: SavedRoutes, prefixOf: (saved: number) => number): RouteTable {
    const table = new RouteTable();
    table.records = routes;
    for (let route = 1, at = STRIDE; at < routes.length; route++, at += STRIDE) {
      const prefix = prefixOf(table.prefix(route));
      const fromDump = routes[at + PREFIX] & FROM_DUMP;
      table.route(prefix, route < pathIds.length ? pathIds[route] : 0);
      routes[at + PREFIX] = prefix | fromDump;
      table.live += routes[at + HELD] & LIVE;
      table.stateRows = Math.max(table.stateRows, routes[at + STATE_ROW]);
    }
    return table;
  }

  save(): SavedRoutes {
    const pathIds = new Int32Array(Math.min(this.size, this.pathIds.length >> 1)).map((_, route) => this.pathId(route));
    return { routes: this.records.subarray(0, this.size * STRIDE), pathIds };
  }

  /** A table of the same routes, in which what they hold can change without changing this one. It takes no new route. */
  withOwnRecords(copyWords: (words: Int32Array) => Int32Array): RouteTable {
    return Object.assign(new RouteTable(), this, { records: copyWords(this.records.subarray(0, this.size * STRIDE)) });
  }

  /** The route with this key, added if it is new. */
  route(prefix: number, pathId: number): number {
    if (pathId !== 0) return this.byPathId.get(prefix, pathId) || this.addWithPathId(prefix, pathId);
    return this.find(prefix) || this.addToPages(prefix);
  }

  /** With `nextTo`, all the routes to a prefix, live or not; 0 ends them. */
  firstTo(prefix: number): number {
    return this.byPathId.get(prefix, 0) || this.find(prefix);
  }

  nextTo(route: number): number {
    return this.pathId(route) === 0 ? 0 : this.pathIds[2 * route + 1] || this.find(this.prefix(route));
  }

  /** The route to a prefix with no path id; 0 if there is none. */
  find(prefix: number): number {
    const page = prefix >> PAGE_BITS;
    return page < this.directory.length ? this.pages[this.directory[page] + (prefix & (PAGE - 1))] : 0;
  }

  held(route: number): number {
    return this.records[route * STRIDE + HELD];
  }

  hold(route: number, held: number): void {
    const at = route * STRIDE + HELD;
    this.live += (held & LIVE) - (this.records[at] & LIVE);
    this.records[at] = held;
  }

  prefix(route: number): number {
    return this.records[route * STRIDE + PREFIX] & ~FROM_DUMP;
  }

  /** Whether the route's last attributes came from a RIB dump, and not from the peer. */
  isFromDump(route: number): boolean {
    return this.records[route * STRIDE + PREFIX] < 0;
  }

  setFromDump(route: number, isFromDump: boolean): void {
    this.records[route * STRIDE + PREFIX] = this.prefix(route) | (isFromDump ? FROM_DUMP : 0);
  }

  pathId(route: number): number {
    return 2 * route < this.pathIds.length ? this.pathIds[2 * route] >>> 0 : 0;
  }

  /** The time of the route's last update; 0 if it has had none. */
  updatedAt(route: number): number {
    return this.records[route * STRIDE + UPDATED_AT] >>> 0;
  }

  touch(route: number, time: number): void {
    this.records[route * STRIDE + UPDATED_AT] = time;
  }

  /** A small integer, from 1 up, for the state that measures keep of a route. Routes that never change are spared one. */
  stateRow(route: number): number {
    const at = route * STRIDE + STATE_ROW;
    if (this.records[at] === 0) this.records[at] = ++this.stateRows;
    return this.records[at];
  }

  /** Each route's attribute id if it is live, else 0. */
  liveSnapshot(): Int32Array {
    const snapshot = new Int32Array(this.size);
    for (let route = 1; route < this.size; route++) snapshot[route] = liveAttributes(this.held(route));
    return snapshot;
  }

  moveAttributes(move: Move): void {
    const { records } = this;
    for (let at = STRIDE + HELD; at < this.size * STRIDE; at += STRIDE) records[at] = moveHeld(records[at], move);
  }

  private add(prefix: number): number {
    const route = this.size++;
    this.records = grown(this.records, this.size * STRIDE);
    this.records[route * STRIDE + PREFIX] = prefix;
    return route;
  }

  private addToPages(prefix: number): number {
    const page = prefix >> PAGE_BITS;
    this.directory = grown(this.directory, page + 1);
    if (this.directory[page] === 0) {
      this.directory[page] = this.pagesUsed;
      this.pagesUsed += PAGE;
      this.pages = grown(this.pages, this.pagesUsed);
    }
    const route = this.add(prefix);
    this.pages[this.directory[page] + (prefix & (PAGE - 1))] = route;
    return route;
  }

  private addWithPathId(prefix: number, pathId: number): number {
    const route = this.add(prefix);
    this.byPathId.set(prefix, pathId, route);
    this.pathIds = grown(this.pathIds, 2 * route + 2);
    this.pathIds[2 * route] = pathId;
    this.pathIds[2 * route + 1] = this.byPathId.get(prefix, 0);
    this.byPathId.set(prefix, 0, route);
    return route;
  }
}
