import { MINUTE } from '../../../base/time.js';
import type { Feature } from '../../../engine/feature.js';
import type { RpkiSet } from '../../../sources/rpki/set.js';
import type { SavedState } from '../../../store/saved-state.js';
import type { Owners } from '../../side/owners.js';
import type { SideTimeline } from '../../side/side-data.js';
import { type Network, ownershipsOf } from '../network.js';
import type { Report, Vantage } from '../rules/inputs.js';
import { trustedRelations } from '../rules/kinds/leak.js';
import { Rules, type RulesOptions, type SavedRules } from '../rules/rules.js';
import { Briefing, type News } from './briefing.js';
import type { EventLog } from './event-log.js';
import { HeldRoutes } from './held-routes.js';
import { viewOf } from './inputs.js';
import { NetworkTap, type TapHost } from './network-tap.js';
import { storeClock } from './stored.js';

export interface LiveNetworkOptions {
  saved: SavedState;
  log: EventLog;
  /** They are kept as the network says, and stored at each checkpoint. */
  owners: Owners;
  sideAt: SideTimeline;
  open: RulesOptions['open'];
  /** The time of a live feed. Undefined for files, which have their own, and are read again after a kill. */
  now: number | undefined;
  /** False for a collector of the database that this run has no feed for. */
  isFollowed(collector: string): boolean;
  /** Must call `judge`, so that a checkpoint is never ahead of the saved state. */
  beforeCheckpoint(): void;
}

type Waiting = [time: number, news: News];

interface SavedProgress {
  rules: SavedRules;
  /** By collector, the time up to which its records have been taken. */
  clocks: [string, number][];
  waiting: Waiting[];
}

export const PROGRESS = 'network';
/** With no alert to store, saving the rules takes at most this share of the time. */
const SAVING_SHARE = 0.02;
/** A router that connects has named all its peers within this time. */
const LISTING_TIME = 5 * MINUTE;

const asesOf = ({ asns, upstreams, peers, customers }: Network): string =>
  JSON.stringify([asns, upstreams, peers, customers]);

const isReminder = (news: News): boolean => news.kind === 'table' && news.trust === 'older';

/** The rules of a network, driven by the engine as records arrive. They go on after a kill from their last alert. */
export class LiveNetwork implements TapHost {
  readonly rules: Rules;
  readonly lostPrefixes: Set<string>;
  /** The first second that has not been judged. */
  time: number;
  readonly feature: Feature = {
    name: 'live-network',
    version: 1,
    inLane: ({ collector, collectorName, isRehearsal }) =>
      isRehearsal || !this.options.isFollowed(collectorName) ? {} : new NetworkTap(collectorName, collector, this),
    reducer: ({ db }) => ({
      save: () => {
        this.options.log.store(db);
        this.options.owners.store(db);
        if (this.options.now !== undefined) storeClock(db, this.time);
        return {};
      },
      finish: () => {},
    }),
  };
  private readonly held: HeldRoutes;
  private readonly briefing: Briefing;
  private readonly taps = new Map<string, NetworkTap>();
  private readonly takenUntil: Map<string, number>;
  /** By collector of a live feed that is connected, when its router must have named its peers. */
  private readonly heard = new Map<string, number>();
  private waiting: Waiting[];
  /** The last second in which the rules were told something. */
  private toldAt = Number.NEGATIVE_INFINITY;
  private vrpsOf: RpkiSet | undefined;
  private isUnsaved = false;
  private savingDue = 0;

  constructor(
    network: Network,
    private readonly options: LiveNetworkOptions,
  ) {
    const { saved, log, open, now } = options;
    const progress = saved.load<SavedProgress>(PROGRESS).at(0)?.[1];
    this.time = Math.min(progress?.rules.time ?? now ?? 0, now ?? Number.POSITIVE_INFINITY);
    this.rules = new Rules(network, this.time, { saved: progress?.rules, open });
    this.takenUntil = new Map(progress?.clocks);
    this.waiting = progress?.waiting ?? [];
    this.held = new HeldRoutes(saved);
    this.briefing = new Briefing(this.rules, this.held, log);
    this.briefing.restore(options.isFollowed);
    this.adopt(network);
    if (progress?.rules.digest !== this.rules.save().digest) this.noteNews();
    const stale = progress?.rules.scene.slots.filter((slot) => slot.stale.length > 0).map(({ prefix }) => prefix);
    this.lostPrefixes = new Set([...this.briefing.outside.keys(), ...(stale ?? [])]);
    for (const collector of now === undefined ? [] : this.takenUntil.keys())
      this.waiting.push([this.time, { kind: 'hear', collector, isHeard: false }]);
  }

  /** How far each collector's records have come. */
  get clocks(): number[] {
    return [...new Map([...this.takenUntil, ...this.tapClocks()]).values()];
  }

  /** Changes when `outsidePrefixes` may have. */
  get revision(): number {
    return this.briefing.revision;
  }

  /** Whether an earlier run has read this collector. */
  knows(collector: string): boolean {
    return this.takenUntil.has(collector);
  }

  /** Whether the current second has something to judge. */
  get hasNews(): boolean {
    return this.toldAt >= this.time || this.waiting.some(([time, news]) => time <= this.time && !isReminder(news));
  }

  take(collector: string, time: number, news: News): void {
    if (this.options.now !== undefined) this.startHearing(collector, time);
    else if (time < (this.takenUntil.get(collector) ?? 0)) return;
    this.add(time, news);
  }

  opened(tap: NetworkTap): void {
    const isFirst = !this.taps.has(tap.name);
    this.taps.set(tap.name, tap);
    if (!isFirst) return;
    const takenUntil = this.takenUntil.get(tap.name);
    if (takenUntil === undefined && this.options.now !== undefined && tap.clock > 0)
      this.waiting.push([this.time, { kind: 'hear', collector: tap.name, isHeard: false }]);
    tap.giveTables(tap.clock > (takenUntil ?? 0));
  }

  beforeCheckpoint(): void {
    this.options.beforeCheckpoint();
  }

  /** Takes the collectors of live feeds that are connected now. */
  hear(collectors: ReadonlySet<string>, now: number): void {
    for (const collector of collectors) this.startHearing(collector, now);
    for (const [collector, listedBy] of this.heard) {
      const tableEnds = this.taps.get(collector)?.tableEnds;
      if (!collectors.has(collector)) {
        this.heard.delete(collector);
        this.waiting.push([now, { kind: 'hear', collector, isHeard: false }]);
        tableEnds?.forget();
        continue;
      }
      if (now > listedBy) this.dropUnlisted(collector, now);
      if (viewOf(collector).view !== 'collector') tableEnds?.endPaused(now);
    }
  }

  add(time: number, news: News): void {
    this.isUnsaved = true;
    this.waiting.push([time, news]);
  }

  /** It belongs to the current second, as `useRpki` does. Call both inside a transaction. */
  reload(network: Network): void {
    const haveAsesChanged = asesOf(network) !== asesOf(this.rules.space.network);
    this.briefing.narrow();
    this.rules.reload(network);
    this.briefing.narrow();
    this.adopt(network);
    this.noteNews();
    this.vrpsOf = undefined;
    for (const tap of this.taps.values()) tap.chooseAgain(haveAsesChanged);
  }

  /** The loss of a set proves nothing, so the rules keep the last. */
  useRpki(set: RpkiSet | undefined): void {
    const { rules } = this;
    if (set === undefined || set === this.vrpsOf) return;
    this.vrpsOf = set;
    const vrps = rules.space.vrpsIn(set);
    if (this.options.log.addVrps(this.time, vrps, rules.space.network)) this.noteNews();
    rules.vrps(vrps);
  }

  /** Judges every second before `until`. Call it inside the transaction that stores the reports. */
  judge(until: number, mustSave: boolean): Report[] {
    const reports: Report[] = [];
    const advance = (time: number): void => {
      if (time <= this.time) return;
      if (this.time > 0) this.rules.relations(trustedRelations(this.options.sideAt(this.time)));
      for (const report of this.rules.advance(time)) reports.push(report);
      this.time = time;
    };
    const tellUpTo = (last: number): void => {
      const later = this.waiting.findIndex(([time]) => time > last);
      for (const [time, news] of this.waiting.splice(0, later < 0 ? this.waiting.length : later)) {
        advance(time);
        this.briefing.tell(news, this.time);
        this.isUnsaved = true;
        if (!isReminder(news)) this.noteNews();
      }
    };
    this.waiting.sort(([a], [b]) => a - b);
    tellUpTo(until - 1);
    advance(until);
    if (mustSave || reports.length > 0 || (this.isUnsaved && performance.now() >= this.savingDue)) this.save();
    return reports;
  }

  /** Those with a route that matters at a route collector, though they are not ours. */
  outsidePrefixes(): string[] {
    const isAtCollector = (peers: Iterable<Vantage>): boolean => [...peers].some(({ view }) => view === 'collector');
    return [...this.briefing.outside].filter(([, peers]) => isAtCollector(peers.values())).map(([prefix]) => prefix);
  }

  private save(): void {
    const began = performance.now();
    const clocks = new Map(this.takenUntil);
    for (const [name, clock] of this.tapClocks()) clocks.set(name, Math.max(clock, clocks.get(name) ?? 0));
    const progress: SavedProgress = { rules: this.rules.save(), clocks: [...clocks], waiting: this.waiting };
    this.options.saved.put(PROGRESS, '', progress);
    this.held.save();
    this.isUnsaved = false;
    this.savingDue = began + (performance.now() - began) / SAVING_SHARE;
  }

  private tapClocks(): [string, number][] {
    return Array.from(this.taps, ([name, { clock }]) => [name, clock]);
  }

  private noteNews(): void {
    this.toldAt = this.time;
    this.isUnsaved = true;
  }

  private adopt(network: Network): void {
    this.options.owners.replace(ownershipsOf(network));
  }

  private startHearing(collector: string, time: number): void {
    if (this.heard.has(collector)) return;
    this.heard.set(collector, time + LISTING_TIME);
    this.waiting.push([time, { kind: 'hear', collector, isHeard: true }]);
  }

  /** The engine finds such peers itself, but not those that it has forgotten in a kill. */
  private dropUnlisted(collector: string, now: number): void {
    this.heard.set(collector, Number.POSITIVE_INFINITY);
    const up = new Set(
      this.taps
        .get(collector)
        ?.peersUp()
        .map((peer) => this.held.peer(peer)),
    );
    for (const peer of this.held.peers.values())
      if (peer.name.collector === collector && peer.name.view !== 'collector' && !up.has(peer))
        this.waiting.push([now, { kind: 'unlisted', peer: peer.name }]);
  }
}
