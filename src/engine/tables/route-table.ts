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
const PREFIX = 1;
const UPDATED_AT = 2;
const HISTORY = 3;
const STRIDE = 4;
const PAGE_BITS = 4;
const PAGE = 1 << PAGE_BITS;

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
  private readonly byPathId: PairMap;
  /** For each such route, its id and the next older one for its prefix. */
  private pathIds: Int32Array = new Int32Array(0);
  /** The highest number that `history` has given out. */
  histories = 0;

  constructor(saved?: { byPathId: object }) {
    Object.assign(this, saved);
    this.byPathId = new PairMap(saved?.byPathId);
  }

  save(): { byPathId: object } {
    const records = this.records.subarray(0, this.size * STRIDE);
    return { ...this, records, pages: this.pages.subarray(0, this.pagesUsed), byPathId: this.byPathId.save() };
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
    return this.records[route * STRIDE + PREFIX];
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

  /** A small integer, from 1 up, for the measures' state. Routes that never change are spared one. */
  history(route: number): number {
    const at = route * STRIDE + HISTORY;
    if (this.records[at] === 0) this.records[at] = ++this.histories;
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
