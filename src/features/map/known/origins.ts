import { grown } from '../../../base/grow.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import type { PrefixTable } from '../../../engine/tables/prefix-table.js';
import { type Facts, STRIDE } from '../learn/facts.js';
import { REMEMBERED } from '../normal.js';
import { Covers } from './covers.js';

/** The map's owners by their prefix. Each is a fact, and 0 is none. */
export class Origins {
  readonly covers: Covers;
  /** By prefix its first fact, and by fact the next of the same prefix. */
  private first: Int32Array = new Int32Array(0);
  private next: Int32Array = new Int32Array(0);
  /** By origin and family, one more than the prefixes that it has now. */
  private prefixCounts = new PairMap();

  constructor(
    private readonly facts: Facts,
    private readonly prefixes: PrefixTable,
  ) {
    this.covers = new Covers(prefixes);
    this.index();
  }

  /** Call it again when facts were forgotten. */
  index(): void {
    this.first.fill(0);
    this.prefixCounts = new PairMap();
    this.facts.each((fact) => {
      this.list(fact);
      if (this.facts.routes(fact) > 0) this.countPrefix(fact, 1);
    });
  }

  /** It is added if there is none. */
  of(prefix: number, origin: number): number {
    const first = this.firstOf(prefix);
    if (first !== 0 && this.origin(first) === origin) return first;
    const { count } = this.facts;
    const fact = this.facts.of(prefix, origin, 0);
    if (this.facts.count > count) this.list(fact);
    return fact;
  }

  find(prefix: number, origin: number): number {
    return this.facts.find(prefix, origin, 0);
  }

  origin(fact: number): number {
    return this.facts.key(fact, 1);
  }

  /** All that a prefix has had, in no order. */
  all(prefix: number): number[] {
    const facts: number[] = [];
    for (let fact = this.firstOf(prefix); fact !== 0; fact = this.next[fact / STRIDE]) facts.push(fact);
    return facts;
  }

  gain(fact: number, routes: number, time: number): void {
    if (this.facts.routes(fact) === 0) this.countPrefix(fact, 1);
    this.facts.gain(fact, routes, time);
  }

  lose(fact: number, time: number): void {
    this.facts.lose(fact, 1, time);
    if (this.facts.routes(fact) === 0) this.countPrefix(fact, -1);
  }

  /** How many prefixes of a family an AS originates now. */
  prefixCount(origin: number, family: number): number {
    return Math.max(this.prefixCounts.get(origin, family) - 1, 0);
  }

  /** It has had a route, is not long gone, and is not in doubt. */
  isOwner(fact: number, now: number): boolean {
    return !this.facts.isDoubted(fact) && this.facts.absence(fact, now) <= REMEMBERED;
  }

  /** The prefix's owner with the most routes, other than this origin. Among equals it is the one that was there last, then first. */
  owner(prefix: number, except: number, now: number): number {
    const { facts } = this;
    let best = 0;
    for (let fact = this.firstOf(prefix); fact !== 0; fact = this.next[fact / STRIDE]) {
      if (this.origin(fact) === except || !this.isOwner(fact, now)) continue;
      const lead =
        facts.routes(fact) - facts.routes(best) ||
        facts.absence(best, now) - facts.absence(fact, now) ||
        facts.firstSeen(best) - facts.firstSeen(fact) ||
        this.origin(best) - this.origin(fact);
      if (lead > 0) best = fact;
    }
    return best;
  }

  private firstOf(prefix: number): number {
    return prefix < this.first.length ? this.first[prefix] : 0;
  }

  private list(fact: number): void {
    const prefix = this.facts.key(fact, 0);
    if (prefix >= this.first.length) this.first = grown(this.first, prefix + 1);
    if (fact / STRIDE >= this.next.length) this.next = grown(this.next, fact / STRIDE + 1);
    if (this.first[prefix] === 0) this.covers.add(prefix);
    this.next[fact / STRIDE] = this.first[prefix];
    this.first[prefix] = fact;
  }

  private countPrefix(fact: number, step: number): void {
    const origin = this.origin(fact);
    const family = this.prefixes.family(this.facts.key(fact, 0));
    this.prefixCounts.set(origin, family, this.prefixCount(origin, family) + step + 1);
  }
}
