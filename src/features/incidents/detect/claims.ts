import { grown } from '../../../base/grow.js';
import { DAY } from '../../../base/time.js';
import type { PrefixTable } from '../../../engine/tables/prefix-table.js';
import { Covers } from './covers.js';
import { IN_TABLE, PairTimes } from './pair-times.js';
import type { Topology } from './topology.js';

/** An origin that has not announced a prefix for this long is forgotten. */
const MEMORY = 30 * DAY;
/** In a starting table, an origin is in doubt if a rival has this many times its routes. */
const OUTWEIGHED = 5;

const ORIGIN = 0;
const NEXT = 1;
const ROUTES = 2;
const SINCE = 3;
const LEFT_AT = 4;
const DOUBT = 5;
const STRIDE = 6;
/** What DOUBT holds: one of these, or for an outweighed origin its routes in the starting table. */
const OWNER = 0;
const SUSPECT = -1;
const UNWEIGHED = -2;

export type SavedClaims = {
  first: Int32Array;
  words: Int32Array;
  free: number;
  unweighed: Int32Array;
  pairs: Int32Array;
};

/** Who originates each prefix. A claim is one origin's hold on one prefix; its id is its offset, and 0 is none. */
export class Claims {
  readonly covers: Covers;
  /** Pairs of ASes of which one has announced address space of the other. */
  readonly pairs: PairTimes;
  private first: Int32Array;
  private words: Int32Array;
  private size: number;
  private free: number;
  /** The prefixes to which a starting table has added a claim. */
  private unweighed: number[];

  constructor(
    private readonly prefixes: PrefixTable,
    private readonly topology: Topology,
    saved?: SavedClaims,
  ) {
    this.covers = new Covers(prefixes);
    this.pairs = new PairTimes(saved?.pairs);
    this.first = saved?.first ?? new Int32Array(0);
    this.words = saved?.words ?? new Int32Array(STRIDE);
    this.size = this.words.length;
    this.free = saved?.free ?? 0;
    this.unweighed = Array.from(saved?.unweighed ?? []);
    for (let prefix = 1; prefix < this.first.length; prefix++) if (this.first[prefix] !== 0) this.covers.add(prefix);
  }

  save(): SavedClaims {
    const { free } = this;
    const first = this.first.subarray(0, this.prefixes.size);
    const words = this.words.subarray(0, this.size);
    return { first, words, free, unweighed: Int32Array.from(this.unweighed), pairs: this.pairs.save() };
  }

  /** The most claims that it has held at once. */
  get mostHeld(): number {
    return this.size / STRIDE - 1;
  }

  origin(claim: number): number {
    return this.words[claim + ORIGIN];
  }

  routes(claim: number): number {
    return this.words[claim + ROUTES];
  }

  /** When it was first seen, or IN_TABLE. */
  since(claim: number): number {
    return this.words[claim + SINCE] >>> 0;
  }

  /** For how long it has had no route. */
  absence(claim: number, now: number): number {
    return this.routes(claim) > 0 ? 0 : now - (this.words[claim + LEFT_AT] >>> 0);
  }

  isOwner(claim: number): boolean {
    return this.words[claim + DOUBT] === OWNER;
  }

  /** It came as a new origin for the address space of another. */
  isSuspect(claim: number): boolean {
    return this.words[claim + DOUBT] === SUSPECT;
  }

  /** The routes with which an outweighed origin was in the starting table; 0 for any other. */
  doubtedRoutes(claim: number): number {
    return Math.max(this.words[claim + DOUBT], 0);
  }

  setOwner(claim: number, isOwner: boolean): void {
    this.words[claim + DOUBT] = isOwner ? OWNER : SUSPECT;
  }

  find(prefix: number, origin: number): number {
    let claim = this.firstOf(prefix);
    while (claim !== 0 && this.words[claim + ORIGIN] !== origin) claim = this.words[claim + NEXT];
    return claim;
  }

  /** The prefix's owner with the most routes, other than this origin. */
  owner(prefix: number, except: number): number {
    let best = 0;
    for (let claim = this.firstOf(prefix); claim !== 0; claim = this.words[claim + NEXT]) {
      const isEligible = this.isOwner(claim) || this.words[claim + DOUBT] === UNWEIGHED;
      if (!isEligible || this.origin(claim) === except) continue;
      const lead = this.routes(claim) - this.routes(best) || this.since(best) - this.since(claim);
      if (best === 0 || lead > 0 || (lead === 0 && this.origin(claim) < this.origin(best))) best = claim;
    }
    return best;
  }

  /** The longest less-specific that has an owner; 0 if there is none. */
  ownedCover(prefix: number): number {
    let cover = this.covers.around(prefix);
    while (cover !== 0 && this.owner(cover, 0) === 0) cover = this.covers.around(cover);
    return cover;
  }

  add(prefix: number, origin: number, since: number): number {
    let claim = this.free;
    if (claim === 0) {
      claim = this.size;
      this.size += STRIDE;
      this.words = grown(this.words, this.size);
    } else this.free = this.words[claim + NEXT];
    this.first = grown(this.first, prefix + 1);
    if (this.first[prefix] === 0) this.covers.add(prefix);
    const { words } = this;
    words[claim + ORIGIN] = origin;
    words[claim + NEXT] = this.first[prefix];
    words[claim + SINCE] = since;
    words[claim + DOUBT] = OWNER;
    this.first[prefix] = claim;
    return claim;
  }

  count(claim: number, step: number, time: number): void {
    const before = this.words[claim + ROUTES];
    this.words[claim + ROUTES] = before + step;
    if (before === 0) this.topology.countPrefix(this.origin(claim), 1, time);
    if (before + step > 0) return;
    this.topology.countPrefix(this.origin(claim), -1, time);
    this.words[claim + LEFT_AT] = time;
  }

  addFromTable(prefix: number, origin: number, routes: number): void {
    let claim = this.find(prefix, origin);
    if (claim === 0) {
      claim = this.add(prefix, origin, IN_TABLE);
      this.words[claim + DOUBT] = UNWEIGHED;
      this.unweighed.push(prefix);
    }
    this.count(claim, routes, IN_TABLE);
  }

  /** A starting table may hold a hijack already, so its origins are weighed against their rivals once it is whole. */
  weighTable(): void {
    if (this.unweighed.length === 0) return;
    const verdicts: number[] = [];
    for (const prefix of this.unweighed) {
      const cover = this.ownedCover(prefix);
      for (let claim = this.first[prefix]; claim !== 0; claim = this.words[claim + NEXT]) {
        if (this.words[claim + DOUBT] === UNWEIGHED) verdicts.push(claim, this.weigh(claim, prefix, cover));
      }
    }
    for (let i = 0; i < verdicts.length; i += 2) this.words[verdicts[i] + DOUBT] = verdicts[i + 1];
    this.unweighed = [];
  }

  /** Removes the claims that have long had no route, or at once this one. */
  forget(prefix: number, now: number, doomed = 0): void {
    for (let claim = this.first[prefix], previous = 0; claim !== 0; ) {
      const next = this.words[claim + NEXT];
      if (claim === doomed || this.absence(claim, now) > MEMORY) {
        if (previous === 0) this.first[prefix] = next;
        else this.words[previous + NEXT] = next;
        this.words[claim + NEXT] = this.free;
        this.free = claim;
      } else previous = claim;
      claim = next;
    }
  }

  forgetAllAbsent(now: number): void {
    for (let prefix = 1; prefix < this.first.length; prefix++) this.forget(prefix, now);
  }

  private weigh(claim: number, prefix: number, cover: number): number {
    const origin = this.origin(claim);
    if (this.find(cover, origin) !== 0) return OWNER;
    const rival = this.owner(prefix, origin);
    const above = this.owner(cover, origin);
    if (Math.max(this.routes(rival), this.routes(above)) >= OUTWEIGHED * this.routes(claim)) return this.routes(claim);
    if (rival !== 0) this.pairs.add(origin, this.origin(rival), IN_TABLE);
    if (above !== 0) this.pairs.add(origin, this.origin(above), IN_TABLE);
    return OWNER;
  }

  private firstOf(prefix: number): number {
    return prefix < this.first.length ? this.first[prefix] : 0;
  }
}
