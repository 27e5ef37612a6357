import { AdaptiveFilter, type Membership } from '../filter.js';
import { originAsn, type Pair, type Peer, pairKey, type Route, routeKey } from '../history.js';
import { Account } from '../monitor.js';
import type { Settings } from '../settings.js';
import type { FirstTable } from './first-table.js';

export type RejectionEnd = 'withdrawn' | 'replaced' | 'admitted' | 'session_down';

/** A pair of one peer, as the live filter knows it. */
export class LivePair extends Account {
  /** It is live while it has any. */
  readonly pathIds = new Set<number>();
  readonly origin: number | null;

  constructor(
    readonly owner: PeerFilter,
    pair: Pair,
  ) {
    super(pair);
    this.origin = originAsn(pair.path, owner.peer);
  }

  get key(): string {
    return `${peerKey(this.owner.peer)} ${pairKey(this.pair)}`;
  }

  get membership(): Membership | undefined {
    return this.owner.filter.membershipOf(this);
  }
}

export interface PeerFilterHooks {
  /** Whether a pair may be in the filter, as far as that can be said at once. */
  verify(entry: LivePair, time: number): boolean;
  trusted(entry: LivePair, isTrusted: boolean): void;
  /** Anything about the pair may have changed. If it was rejected and no longer is, `end` says why. */
  changed(entry: LivePair, time: number, end: RejectionEnd): void;
  forgotten(entry: LivePair): void;
}

export const peerKey = ({ collector, ip, asn }: Peer): string => `${collector} ${ip} ${asn}`;

/** A pair whose average use is this share of the minimum can no longer return on its past. */
const FORGOTTEN_SHARE = 0.01;

/** One peer's filter for all targets. Pairs adapt each on its own, so that is the same as one filter for each. */
export class PeerFilter {
  readonly filter: AdaptiveFilter;
  readonly entries = new Map<string, LivePair>();
  /** By route key. */
  readonly live = new Map<string, LivePair>();
  readonly trustedPrefixes = new Set<string>();
  /** Its whole table has been seen once, so a route that was not in it is new. */
  hasTable = false;
  firstTable: FirstTable | undefined = undefined;
  /** Goes up whenever one of its routes changes. */
  changes = 0;
  isObserved = true;

  constructor(
    readonly peer: Peer,
    private readonly settings: Settings,
    periodStart: number,
    private clock: number,
    private readonly hooks: PeerFilterHooks,
  ) {
    this.filter = new AdaptiveFilter(settings, periodStart, {
      verify: (pair, time) => hooks.verify(this.entry(pair), time),
      random: Math.random,
      changed: (pair, time) => this.refiltered(this.entry(pair), time),
    });
  }

  get time(): number {
    return this.clock;
  }

  entry(pair: Pair): LivePair {
    const entry = this.entries.get(pairKey(pair)) ?? new LivePair(this, { prefix: pair.prefix, path: pair.path });
    this.entries.set(pairKey(pair), entry);
    return entry;
  }

  advance(time: number): void {
    const { filter } = this;
    const { periodEnd } = filter;
    this.clock = Math.max(this.clock, time);
    filter.advance(this.clock);
    filter.log.length = 0;
    if (filter.periodEnd !== periodEnd) this.review();
  }

  /** `source` is set if the route is taken on trust. */
  announce(route: Route, source: Membership['source'] | undefined): void {
    const entry = this.entry(route);
    const replaced = this.live.get(routeKey(route));
    if (source) this.filter.add(entry, source, this.clock);
    if (replaced === entry) return;
    this.live.set(routeKey(route), entry);
    entry.pathIds.add(route.pathId);
    this.changes++;
    this.update(entry, this.clock, 'replaced');
    // With a time to admit of 0, the pair is due now.
    this.filter.advance(this.clock);
    replaced?.pathIds.delete(route.pathId);
    if (replaced) this.update(replaced, this.clock, 'replaced');
  }

  withdraw(route: Route, end: RejectionEnd): void {
    const entry = this.live.get(routeKey(route));
    if (!entry) return;
    this.live.delete(routeKey(route));
    entry.pathIds.delete(route.pathId);
    this.changes++;
    this.update(entry, this.clock, end);
  }

  liveRoutes(): Route[] {
    return [...this.entries.values()].flatMap(({ pair, pathIds }) =>
      [...pathIds].map((pathId) => ({ ...pair, pathId })),
    );
  }

  observe(isObserved: boolean, time: number): void {
    if (isObserved === this.isObserved) return;
    this.advance(time);
    this.isObserved = isObserved;
    this.changes++;
    for (const entry of this.live.values()) if (!this.filter.holds(entry)) this.update(entry, this.clock, 'replaced');
  }

  private refiltered(entry: LivePair, time: number): void {
    if (this.filter.holds(entry)) this.trustedPrefixes.add(entry.pair.prefix);
    this.hooks.trusted(entry, this.filter.holds(entry));
    this.update(entry, time, 'admitted');
  }

  /** A gap neither costs a pair its place in the filter nor earns it one. */
  private update(entry: LivePair, time: number, end: RejectionEnd): void {
    this.filter.monitor.run(entry, entry.pathIds.size > 0 && (this.isObserved || this.filter.holds(entry)), time);
    this.hooks.changed(entry, time, end);
  }

  /** After a period's end, when every pair's usage has changed. */
  private review(): void {
    for (const [key, entry] of this.entries) {
      const isIdle = entry.pathIds.size === 0 && !this.filter.holds(entry);
      if (isIdle && entry.average < FORGOTTEN_SHARE * this.settings.minUsage) {
        entry.average = 0;
        this.entries.delete(key);
        this.hooks.forgotten(entry);
      } else this.hooks.changed(entry, this.clock, 'replaced');
    }
  }
}
