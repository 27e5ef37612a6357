import { MINUTE } from '../../../base/time.js';
import type { Feature } from '../../../engine/feature.js';
import type { SavedState } from '../../../store/saved-state.js';
import type { Membership } from '../filter.js';
import type { Peer, Route } from '../history.js';
import type { Settings } from '../settings.js';
import type { Target } from '../target.js';
import type { GuardedTargets } from './guarded-targets.js';
import { type LivePair, PeerFilter, type PeerFilterHooks, peerKey } from './peer-filter.js';
import { type Rejection, Rejections } from './rejections.js';
import { RouteTap, type TapHost } from './route-tap.js';
import { restorePair, type SavedPair, savePair } from './saved-pairs.js';
import { type LiveVerifier, type VerificationHooks, Verifications } from './verifications.js';

export interface LiveFilterOptions {
  targets: GuardedTargets;
  settings: Settings;
  verifier: LiveVerifier;
  /** The input is files, which are read again from the last checkpoint after a kill. */
  isRepeatable: boolean;
  onFinding: VerificationHooks['found'];
  /** Must save the filter, so that a checkpoint is never ahead of it. */
  beforeCheckpoint(): void;
}

interface SavedPeer {
  peer: Peer;
  periodStart: number;
  hasTable: boolean;
}

/** With nothing else to save, the clocks are saved this often. A kill loses that much of a pair's usage at most. */
const CLOCK_SAVED_EVERY = MINUTE;

/** How long a watched AS may go without a prefix, if no table's end shows sooner that it has none. */
const TABLES_WAIT = 5 * MINUTE;

/** The adaptive filter of every peer, driven by the engine as records arrive. */
export class LiveFilter implements TapHost {
  readonly targets: GuardedTargets;
  readonly peers = new Map<string, PeerFilter>();
  readonly rejections: Rejections;
  readonly verifications: Verifications;
  /** Goes up whenever what the filters accept may have changed. */
  revision = 0;
  readonly feature: Feature = {
    name: 'live-filter',
    version: 1,
    inLane: ({ collector, collectorName, isRehearsal }) => {
      if (isRehearsal) return {};
      const tap = new RouteTap(collectorName, collector, this);
      this.taps.set(collectorName, tap);
      return tap;
    },
  };
  private readonly taps = new Map<string, RouteTap>();
  /** By collector: the time up to which its records are in the saved state, now and when this run began. */
  private readonly savedClocks: Map<string, number>;
  private readonly startingClocks: Map<string, number>;
  private readonly savedPeers = new Map<string, string>();
  /** By key; undefined for a pair that is forgotten. */
  private readonly unsaved = new Map<string, LivePair | undefined>();
  private firstHeardAt: number | undefined;
  /** A first table has ended in this run. */
  private hasTakenTable = false;
  private readonly seededTargets = new Set<Target>();
  private readonly hooks: PeerFilterHooks = {
    verify: (entry, time) => this.verifications.request(entry, time),
    trusted: (entry, isTrusted) => {
      this.revision++;
      this.rejections.countTrusted(entry, isTrusted);
      for (const target of this.targets.coveredBy(entry.pair.prefix)) this.seededTargets.add(target);
    },
    changed: (entry, time, end) => {
      this.unsaved.set(entry.key, entry);
      this.rejections.update(entry, time, end);
    },
    forgotten: (entry) => {
      this.unsaved.set(entry.key, undefined);
      this.verifications.forget(entry);
    },
  };

  constructor(
    private readonly saved: SavedState,
    private readonly options: LiveFilterOptions,
  ) {
    this.targets = options.targets;
    this.rejections = new Rejections(saved);
    this.verifications = new Verifications(options.verifier, this.targets.index, {
      hasTrustedOrigin: (entry) => this.rejections.noveltyOf(entry) === 'path',
      changed: (entry) => this.unsaved.set(entry.key, entry),
      found: options.onFinding,
    });
    this.savedClocks = new Map(saved.load('clocks'));
    this.startingClocks = new Map(options.isRepeatable ? this.savedClocks : []);
    this.restore();
  }

  filterOf(peer: Peer): PeerFilter | undefined {
    return this.peers.get(peerKey(peer));
  }

  addFilter(peer: Peer, time: number, periodStart = time): PeerFilter {
    const filter = new PeerFilter(peer, this.options.settings, periodStart, time, this.hooks);
    this.peers.set(peerKey(peer), filter);
    this.revision++;
    return filter;
  }

  beforeCheckpoint(): void {
    this.advance();
    this.options.beforeCheckpoint();
  }

  isRepeat(collector: string, time: number): boolean {
    return this.startingClocks.size > 0 && time < (this.startingClocks.get(collector) ?? 0);
  }

  announce(filter: PeerFilter, route: Route, isStartingRoute: boolean): void {
    filter.announce(route, this.trustIn(filter.entry(route), isStartingRoute));
  }

  /** Says whether a collector's feed is connected. */
  observe(collector: string, isObserved: boolean, time: number): void {
    for (const filter of this.peers.values()) if (filter.peer.collector === collector) filter.observe(isObserved, time);
  }

  /** Brings each filter up to its collector's clock. Call it between records. */
  advance(): void {
    const taps = [...this.taps.values()].filter((tap) => tap.isActive);
    for (const tap of taps) tap.adoptPeers();
    if (this.targets.unsearched.size > 0) {
      for (const tap of taps) tap.search();
      this.targets.unsearched.clear();
      this.revision++;
    }
    for (const filter of this.peers.values()) {
      const tap = this.taps.get(filter.peer.collector);
      if (tap?.isActive) filter.advance(tap.collector.clock);
      if (!filter.isObserved) filter.firstTable = undefined;
      if (!filter.firstTable?.isOver(filter.time)) continue;
      filter.hasTable ||= filter.firstTable.wasShown;
      this.hasTakenTable = true;
      filter.firstTable = undefined;
      this.revision++;
    }
    this.verifications.startDue();
  }

  /** The watched ASes that have no prefix, each once, when the routes that are there have had time to come. */
  takeUnseenAsns(): number[] {
    const { unseenAsns } = this.targets;
    if (unseenAsns.size === 0) return [];
    const heard = [...this.peers.values()].filter(({ isObserved }) => isObserved);
    if (heard.length === 0) return [];
    const now = Math.max(...heard.map(({ time }) => time));
    this.firstHeardAt ??= now;
    // After a restart, the tables come again though the filters have them.
    const areTablesIn = this.hasTakenTable && heard.every(({ firstTable }) => firstTable === undefined);
    if (!areTablesIn && now < this.firstHeardAt + TABLES_WAIT) return [];
    const asns = [...unseenAsns];
    unseenAsns.clear();
    return asns;
  }

  /** Saves what has changed, and gives the rejections among it. */
  save(): Rejection[] {
    const { saved, unsaved } = this;
    const clocks = new Map<string, number>();
    for (const [key, { peer, filter, hasTable, time }] of this.peers) {
      clocks.set(peer.collector, Math.max(time, clocks.get(peer.collector) ?? 0));
      const row: SavedPeer = { peer, periodStart: filter.periodEnd - this.options.settings.period, hasTable };
      if (this.savedPeers.get(key) !== JSON.stringify(row)) saved.put('peers', key, row);
      this.savedPeers.set(key, JSON.stringify(row));
    }
    for (const [collector, time] of clocks) {
      if (unsaved.size === 0 && time < (this.savedClocks.get(collector) ?? 0) + CLOCK_SAVED_EVERY) continue;
      saved.put('clocks', collector, time);
      this.savedClocks.set(collector, time);
    }
    for (const [key, entry] of unsaved)
      saved.put('pairs', key, entry && savePair(entry, this.verifications.awaits(entry)));
    unsaved.clear();
    this.targets.save(saved);
    return this.rejections.takeChanged(saved);
  }

  private trustIn(entry: LivePair, isStartingRoute: boolean): Membership['source'] | undefined {
    const { owner, pair, origin } = entry;
    if (entry.membership || this.rejections.isSuspect(entry)) return undefined;
    if (isStartingRoute || owner.firstTable?.includes(pair.prefix, owner.time)) return 'table';
    if (owner.trustedPrefixes.has(pair.prefix)) return undefined;
    if (this.targets.startsWith(pair.prefix, origin, owner.time)) return 'seed';
    if (owner.hasTable || owner.firstTable) return undefined;
    // With no table, a peer's first route is trusted, unless other peers have shown whose the target is.
    const isFirstOfAll = this.targets.coveredBy(pair.prefix).every((target) => !this.seededTargets.has(target));
    return isFirstOfAll || this.rejections.noveltyOf(entry) === 'path' ? 'seed' : undefined;
  }

  private restore(): void {
    for (const [, { peer, periodStart, hasTable }] of this.saved.load<SavedPeer>('peers'))
      this.addFilter(peer, this.savedClocks.get(peer.collector) ?? periodStart, periodStart).hasTable = hasTable;
    for (const [, pair] of this.saved.load<SavedPair>('pairs')) {
      const owner = this.peers.get(pair.peer) as PeerFilter;
      const entry = restorePair(owner, pair);
      this.rejections.update(entry, owner.time, 'replaced');
      if (pair.awaitsVerdict) this.verifications.resume(entry, owner.time);
    }
    if (!this.options.isRepeatable) for (const filter of this.peers.values()) filter.observe(false, filter.time);
  }
}
