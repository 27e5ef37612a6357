import { MINUTE } from '../../../base/time.js';
import type { Path } from '../../map/known/path.js';
import type { RouteChange } from '../../map/known/route-change.js';
import { STRIDE } from '../../map/learn/facts.js';
import { COLLECTOR, packList, type SurgeLists, type SurgeRow } from '../findings.js';
import { LONGEST_FOLLOWED } from '../following.js';
import { FEWEST_ORIGINS, SMALL_AS, SURGE_ORIGINS } from '../measures.js';
import { audienceOf, isFilteredFeed, isSeasoned, removeFrom, type Scene } from './scene.js';
import { STILL_NEW } from './sighting.js';
import { type SavedTables, SteadyTables } from './steady-tables.js';
import { type SavedSurge, Surge } from './surge.js';
import { seemsUphill, shapeOf } from './valleys.js';

/** A new transit belongs to the surge on its link if that has grown within this time. */
const RISE = 10 * MINUTE;
/** One that shows nothing yet is given up after a pause this long. */
const PAUSE = 2 * MINUTE;
/** A surge that has ended may return within this time. */
export const LINGER = 10 * MINUTE;
/** A peer floods when it suddenly adds this many times the routes that it had. */
const FLOOD = 10;

export type SavedSurges = { surges: SavedSurge[]; tables: SavedTables };

const NONE: readonly Surge[] = [];
const receiverOf = (path: Path, at: number): number => (at === 0 ? COLLECTOR : path.hop(at - 1));

/** Follows the routes that take a transit which is not usual and may be a valley. */
export class Surges {
  /** Whether one that is worth a row has changed, for a live reader. */
  private changed = true;
  private readonly all = new Set<Surge>();
  /** From the oldest on. */
  private readonly bySender = new Map<number, Surge[]>();
  /** How many are from a checkpoint of version 1, and how many are floods. Both are looked for at more cost. */
  private oldOnes = 0;
  private floods = 0;
  private readonly tables: SteadyTables;
  /** What `surgeOf` gave for a transit, by its place in the map, until a surge gains or loses that transit. Null is none. */
  private readonly byTransit: (Surge | null | undefined)[] = [];
  /** For the paths of the latest change. Only so many of each are in use, since shortening an array is slow. */
  private readonly entered: Surge[] = [];
  private readonly sources: number[] = [];
  private readonly left: Surge[] = [];
  private enteredCount = 0;
  private leftCount = 0;

  constructor(
    private readonly scene: Scene,
    saved?: SavedSurges,
  ) {
    this.tables = new SteadyTables(saved?.tables);
    for (const surge of saved?.surges ?? []) this.add(Surge.load(surge));
  }

  save(): SavedSurges {
    return { surges: Array.from(this.all, (surge) => surge.save()), tables: this.tables.saved };
  }

  change(change: RouteChange): void {
    const { entered, left } = this;
    if (change.hasNewPaths) this.cross(change);
    for (let i = 0; i < this.leftCount; i++) if (left[i].remove(change)) this.changed ||= isWorthRow(left[i]);
    for (let i = 0; i < this.enteredCount; i++) {
      entered[i].add(change, this.sources[i]);
      this.changed ||= isWorthRow(entered[i]);
    }
  }

  /** No route has changed from `since` to `now`. */
  tick(now: number, since: number): void {
    for (const surge of this.all) {
      if (surge.countHeld(now, since)) this.changed ||= isWorthRow(surge);
      if (!isOver(surge, now)) continue;
      if (isWorthRow(surge)) this.store(surge, now);
      // A surge that came and went teaches nothing, so that the same leak is found again.
      this.setDoubt(surge, surge.facts.end !== null && isWorthRow(surge));
      this.remove(surge);
    }
    this.tables.tick(this.scene.known.routes, now - since >= MINUTE);
  }

  /** What the end of the trace cuts short may have gone on, so it is kept however brief. */
  finish(now: number): void {
    for (const surge of this.all)
      if (isWorthRow(surge) || (surge.facts.end === null && isTelling(surge))) this.store(surge, now);
  }

  takeChanges(): boolean {
    const { changed } = this;
    this.changed = false;
    return changed;
  }

  /** The rows that are sure to be stored. */
  rows(now: number): (SurgeRow & SurgeLists)[] {
    return [...this.all].filter(isWorthRow).map((surge) => surge.row(this.scene, now));
  }

  private cross(change: RouteChange): void {
    const { known } = this.scene;
    const { transits } = known;
    const { path, time } = change;
    this.enteredCount = 0;
    this.leftCount = 0;
    // What follows the first copy of the origin is poison.
    const last = change.isTransferred ? 0 : path.placeOf(path.hop(path.length - 1));
    // Until the map is seasoned only a great surge can be told, and that takes transits which are new to it.
    const newFrom = this.mayBeSmall(change) ? 0 : time - PAUSE;
    for (let at = 1; at < last; at++) {
      const transit = path.transit(at);
      if (transit === 0 || transits.isUsual(transit, time)) continue;
      const isDoubted = transits.isDoubted(transit);
      if (!isDoubted && (transits.firstSeen(transit) || time) < newFrom) continue;
      const surge = isDoubted ? this.follower(path, at) : undefined;
      if (surge || this.mayLeak(change, at)) this.enter(change, at, surge);
    }
    if (last > 0 && !known.links.isUsual(path.link(1), time)) this.checkPeer(change);
    if (this.all.size > 0) this.leave(change);
  }

  private leave({ before, origin, oldOrigin }: RouteChange): void {
    const { transits } = this.scene.known;
    for (let at = this.floods === 0 ? 1 : 0; at < before.length - 1; at++) {
      let surge: Surge | undefined;
      if (at === 0 || this.oldOnes > 0) surge = this.surgeOf(before, at, true);
      else if (transits.isDoubted(before.transit(at))) surge = this.follower(before, at);
      if (surge && !(oldOrigin === origin && this.isEntered(surge))) this.left[this.leftCount++] = surge;
    }
  }

  private isEntered(surge: Surge): boolean {
    for (let i = 0; i < this.enteredCount; i++) if (this.entered[i] === surge) return true;
    return false;
  }

  /** As `surgeOf`, for a place that has a transit. */
  private follower(path: Path, at: number): Surge | undefined {
    const { byTransit } = this;
    const place = path.transit(at) / STRIDE;
    while (byTransit.length <= place) byTransit.push(undefined);
    if (byTransit[place] === undefined) byTransit[place] = this.surgeOf(path, at) ?? null;
    return byTransit[place] ?? undefined;
  }

  private forgetFollower(transit: number): void {
    if (transit / STRIDE < this.byTransit.length) this.byTransit[transit / STRIDE] = undefined;
  }

  private mayBeSmall({ family, time }: RouteChange): boolean {
    return isSeasoned(this.scene, family, time) || isFilteredFeed(this.scene);
  }

  /** A surge that is growing makes its AS seem larger than it is, so it takes what relationships do not rule out. */
  private mayLeak(change: RouteChange, at: number): boolean {
    const { known } = this.scene;
    const shape = shapeOf(known, change, at);
    if (shape !== 'unknown') return shape === 'valley';
    return seemsUphill(known, change, at, this.scene.began) || this.rising(change, at) !== undefined;
  }

  /** A peer's own transit shows in no path. But it may suddenly send many new routes, of a neighbour whose routes it never sent. */
  private checkPeer(change: RouteChange): void {
    const { path, peer, family, oldOrigin, isNews } = change;
    const surge = this.surgeOf(path, 0);
    if (surge || (oldOrigin === 0 && isNews && this.tables.routes(family, peer) > 0)) this.enter(change, 0, surge);
  }

  /** The surge that follows the transit at this place of a path. One from a checkpoint of version 1 may not know its sources. */
  private surgeOf(path: Path, at: number, isLeft = false): Surge | undefined {
    const surges = this.bySender.get(path.hop(at)) ?? NONE;
    for (let i = surges.length - 1; i >= 0; i--) {
      const surge = surges[i];
      if (surge.facts.receiver !== receiverOf(path, at)) continue;
      if (surge.sources.has(path.hop(at + 1)) || (isLeft && isOld(surge))) return surge;
    }
    return undefined;
  }

  /** The surge on a link of the path that still takes new transits. */
  private rising({ path, time }: RouteChange, at: number): Surge | undefined {
    const surges = this.bySender.get(path.hop(at)) ?? NONE;
    for (let i = surges.length - 1; i >= 0; i--) {
      const { receiver, grownAt } = surges[i].facts;
      if (receiver === receiverOf(path, at) && time - grownAt <= RISE) return surges[i];
    }
    return undefined;
  }

  private enter(change: RouteChange, at: number, followed: Surge | undefined): void {
    const { known } = this.scene;
    const { transits } = known;
    const { path, time } = change;
    const [sender, source] = [path.hop(at), path.hop(at + 1)];
    const surge = followed ?? this.rising(change, at) ?? this.open(change, at);
    if (!followed) {
      const survey = known.survey(time);
      const transit = at === 0 ? 0 : path.transit(at);
      const firstSeen = transits.firstSeen(transit);
      if (firstSeen === 0 || firstSeen >= time - STILL_NEW || transits.isDoubted(transit))
        surge.facts.foreignSources.push(source);
      if (transit !== 0) transits.setDoubt(transit, true);
      this.forgetFollower(transit);
      surge.sources.set(source, [
        source,
        0,
        path.hops().join(' '),
        survey.relationship(sender, source) ?? null,
        survey.size(source),
      ]);
    }
    this.sources[this.enteredCount] = source;
    this.entered[this.enteredCount++] = surge;
  }

  private open(change: RouteChange, at: number): Surge {
    const { path, time, family, peer } = change;
    const { known } = this.scene;
    const survey = known.survey(time);
    const [receiver, sender] = [receiverOf(path, at), path.hop(at)];
    const fixed = {
      receiver_neighbours: known.degree(receiver),
      sender_neighbours: known.degree(sender),
      has_table: Number(isSeasoned(this.scene, family, time)),
      audience: audienceOf(this.scene, family),
      receiver_is: survey.relationship(sender, receiver) ?? null,
      receiver_size: survey.size(receiver),
      sender_size: survey.size(sender),
    };
    const counts = { foreignSources: [], foreignOrigins: 0, heldOrigins: 0, sureRoutes: 0, otcRoutes: 0 };
    const peerRoutes = at === 0 ? this.tables.routes(family, peer) : 0;
    const surge = new Surge({
      fixed,
      receiver,
      sender,
      start: time,
      grownAt: time,
      addedAt: time,
      end: null,
      peerRoutes,
      mayBeSmall: this.mayBeSmall(change),
      ...counts,
    });
    this.add(surge);
    return surge;
  }

  private setDoubt({ facts: { receiver, sender }, sources }: Surge, isDoubted: boolean): void {
    const { known } = this.scene;
    for (const source of sources.keys()) {
      if (receiver !== COLLECTOR) known.transits.setDoubt(known.transits.of(receiver, sender, source), isDoubted);
      else if (isDoubted)
        for (const link of known.linksBetween(sender, source))
          if (known.links.key(link, 0) === sender) known.links.setDoubt(link, true);
    }
  }

  private add(surge: Surge): void {
    const { sender } = surge.facts;
    this.all.add(surge);
    this.bySender.set(sender, [...(this.bySender.get(sender) ?? []), surge]);
    this.count(surge, 1);
  }

  private remove(surge: Surge): void {
    const others = this.bySender.get(surge.facts.sender) as Surge[];
    const { receiver, sender } = surge.facts;
    for (const source of surge.sources.keys())
      this.forgetFollower(this.scene.known.transits.find(receiver, sender, source));
    this.all.delete(surge);
    removeFrom(others, surge);
    if (others.length === 0) this.bySender.delete(surge.facts.sender);
    this.count(surge, -1);
  }

  private count(surge: Surge, step: number): void {
    if (isOld(surge)) this.oldOnes += step;
    if (surge.facts.receiver === COLLECTOR) this.floods += step;
  }

  private store(surge: Surge, now: number): void {
    if ((surge.facts.end ?? now) < this.scene.countFrom) return;
    const { originList, prefixList, ...row } = surge.row(this.scene, now);
    this.scene.addRow('link_surges', {
      ...row,
      origin_list: packList(originList()),
      prefix_list: packList(prefixList()),
    });
  }
}

const isOld = ({ facts }: Surge): boolean => facts.fixed.audience === null;

/** Of a larger AS, a few routes would make too many rows that say nothing. */
function isTelling({ facts: { sureRoutes, otcRoutes, receiver, fixed, mayBeSmall }, origins }: Surge): boolean {
  const isEnough =
    otcRoutes > 0 || (mayBeSmall && (origins >= FEWEST_ORIGINS || Number(fixed.sender_size) <= SMALL_AS));
  return isEnough && sureRoutes > 0 && receiver !== COLLECTOR;
}

function isOver(surge: Surge, now: number): boolean {
  const { start, grownAt, end } = surge.facts;
  if (isWorthRow(surge)) return now - start > LONGEST_FOLLOWED.leak || (end !== null && now - end > LINGER);
  return now - grownAt > (end === null && isTelling(surge) ? RISE : PAUSE);
}

/** Most are paths that routers try for a minute after a failure. */
function isWorthRow(surge: Surge): boolean {
  const { heldOrigins, sureRoutes, peerRoutes } = surge.facts;
  return surge.origins >= SURGE_ORIGINS ? sureRoutes >= FLOOD * peerRoutes : heldOrigins > 0 && isTelling(surge);
}
