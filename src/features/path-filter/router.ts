import { AdaptiveFilter, type Membership } from './filter.js';
import {
  type Family,
  type HistoryEvent,
  type Pair,
  pairKey,
  type Route,
  routeKey,
  type TableEvent,
} from './history.js';
import { extend, type Intervals } from './intervals.js';
import { Account } from './monitor.js';
import type { Settings } from './settings.js';

/** A time for which a pair was live, and either in the filter or outside it throughout. */
export interface Spell {
  /** One object for each distinct pair of a router. */
  pair: Pair;
  start: number;
  end: number;
  trusted: boolean;
  announcements: number;
  ending: 'open' | 'withdrawn' | 'replaced' | 'lost' | 'admitted' | 'evicted';
  /** The spell of the route that replaced it. */
  next: Spell | null;
}

export interface RouterLog {
  seeded: number;
  accepted: number;
  rejected: number;
  observed: Intervals;
  /** In order of their start. */
  spells: Spell[];
  memberships: Membership[];
}

class Entry extends Account {
  /** ADD-PATH can carry one pair under several ids. */
  copies = 0;
  isLost = false;
  spell: Spell | null = null;
}

/** A router whose only neighbour is one collector peer, as it treats the routes to one target. */
export class Router {
  /** Hold its reviews up to a time before you apply an event or finish at that time. */
  readonly filter: AdaptiveFilter;
  private readonly log: RouterLog;
  private readonly entries = new Map<string, Entry>();
  private readonly live = new Map<string, Entry>();
  /** Routes that went with the collector's session, by prefix, while their return is awaited. */
  private readonly lost = new Map<string, Entry[]>();
  private dropped = false;
  private inGap = false;
  private started = false;
  private seedable = true;
  private observedSince: number | null = null;

  constructor(
    private readonly family: Family,
    settings: Settings,
    firstPeriodStart: number,
    random: () => number,
  ) {
    const changed = (pair: Pair, time: number): void => this.refiltered(this.entry(pair), time);
    this.filter = new AdaptiveFilter(settings, firstPeriodStart, { random, changed });
    this.log = { seeded: 0, accepted: 0, rejected: 0, observed: [], spells: [], memberships: this.filter.log };
  }

  apply(event: HistoryEvent): void {
    const { time } = event;
    switch (event.kind) {
      case 'announce':
        this.announce(event, time);
        break;
      case 'withdraw':
        this.remove(routeKey(event), time, 'withdrawn');
        this.heardOf(event.prefix, time);
        break;
      case 'table':
        this.load(event);
        break;
      case 'drop':
        this.dropped = true;
        for (const [key, entry] of this.live) {
          this.awaitReturn(entry);
          this.remove(key, time, 'lost');
        }
        break;
      case 'resume':
        this.resume(time);
        break;
      default:
        this.inGap = event.kind === 'gap-start';
    }
    this.observe(time);
  }

  /** Begins to observe an address that comes into service with no route: its first announcement will seed it. */
  awaitFirstRoute(time: number): void {
    this.started = true;
    this.observe(time);
  }

  finish(time: number): RouterLog {
    for (const entry of this.live.values()) this.closeSpell(entry, time, 'open');
    if (this.observedSince !== null) extend(this.log.observed, this.observedSince, time);
    return this.log;
  }

  private announce(route: Route, time: number): void {
    const entry = this.entry(route);
    if (this.seedable) {
      this.trust(entry, 'seed', time);
      this.log.seeded++;
    } else if (this.filter.holds(entry)) this.log.accepted++;
    else this.log.rejected++;
    this.install(route, time, entry).announcements++;
  }

  /** Only the first table gives trust. A later one corrects the live routes. */
  private load({ time, routes, complete }: TableEvent): void {
    if (this.seedable) for (const route of routes) this.trust(this.entry(route), 'table', time);
    for (const route of routes) this.install(route, time);
    if (!complete.includes(this.family)) return;
    if (!this.started) this.seedable = false;
    this.started = true;
    const listed = new Set(routes.map(routeKey));
    for (const key of this.live.keys()) if (!listed.has(key)) this.remove(key, time, 'withdrawn');
    this.resume(time);
  }

  private resume(time: number): void {
    this.dropped = false;
    for (const prefix of this.lost.keys()) this.heardOf(prefix, time);
  }

  private trust(entry: Entry, source: Membership['source'], time: number): void {
    this.started = true;
    this.seedable = false;
    this.filter.add(entry, source, time);
  }

  private install(route: Route, time: number, entry = this.entry(route)): Spell {
    const key = routeKey(route);
    if (this.live.get(key) === entry && entry.spell) return entry.spell;
    const replaced = this.remove(key, time, 'replaced');
    this.live.set(key, entry);
    entry.copies++;
    const spell = entry.spell ?? this.openSpell(entry, time);
    if (replaced) replaced.next = spell;
    this.heardOf(route.prefix, time);
    if (this.lost.size === 0) this.dropped = false;
    this.meter(entry, time);
    return spell;
  }

  /** Gives the spell that this ended, if any. */
  private remove(key: string, time: number, ending: Spell['ending']): Spell | null {
    const entry = this.live.get(key);
    if (!entry) return null;
    this.live.delete(key);
    if (--entry.copies > 0) return null;
    this.meter(entry, time);
    return this.closeSpell(entry, time, ending);
  }

  private awaitReturn(entry: Entry): void {
    if (entry.isLost) return;
    entry.isLost = true;
    this.lost.set(entry.pair.prefix, [...(this.lost.get(entry.pair.prefix) ?? []), entry]);
  }

  private heardOf(prefix: string, time: number): void {
    const entries = this.lost.get(prefix);
    if (!entries) return;
    this.lost.delete(prefix);
    for (const entry of entries) {
      entry.isLost = false;
      this.meter(entry, time);
    }
    if (this.lost.size === 0) this.dropped = false;
  }

  private refiltered(entry: Entry, time: number): void {
    if (this.closeSpell(entry, time, this.filter.holds(entry) ? 'admitted' : 'evicted')) this.openSpell(entry, time);
    this.meter(entry, time);
  }

  private observe(time: number): void {
    const observing = this.started && !this.dropped && !this.inGap;
    if (observing === (this.observedSince !== null)) return;
    if (this.observedSince !== null) extend(this.log.observed, this.observedSince, time);
    this.observedSince = observing ? time : null;
    for (const entry of this.live.values()) this.meter(entry, time);
  }

  /** A fault of the collector neither costs a pair its place in the filter nor earns it one. */
  private meter(entry: Entry, time: number): void {
    const inUse =
      this.observedSince !== null && !this.dropped
        ? entry.copies > 0
        : this.filter.holds(entry) && (entry.copies > 0 || entry.isLost);
    this.filter.monitor.run(entry, inUse, time);
  }

  private openSpell(entry: Entry, time: number): Spell {
    const trusted = this.filter.holds(entry);
    entry.spell = { pair: entry.pair, start: time, end: time, trusted, announcements: 0, ending: 'open', next: null };
    this.log.spells.push(entry.spell);
    return entry.spell;
  }

  private closeSpell(entry: Entry, time: number, ending: Spell['ending']): Spell | null {
    const { spell } = entry;
    if (spell) {
      spell.end = time;
      spell.ending = ending;
    }
    entry.spell = null;
    return spell;
  }

  private entry(pair: Pair): Entry {
    const key = pairKey(pair);
    let entry = this.entries.get(key);
    if (!entry) {
      entry = new Entry({ prefix: pair.prefix, path: pair.path });
      this.entries.set(key, entry);
    }
    return entry;
  }
}
