import type { Collector } from '../../../engine/collector.js';
import type { LanePart } from '../../../engine/feature.js';
import type { ChangeReason, PeerMessage, SessionEvent } from '../../../engine/listener.js';
import { ChosenRoutes } from '../../../engine/routes/chosen-routes.js';
import { liveAttributes } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import { originAs } from '../../../formats/bgp/attribute-set.js';
import { IPV6, isUnicast } from '../../../formats/bgp/family.js';
import { type Peer, type Route, routeKey } from '../history.js';
import { FirstTable } from './first-table.js';
import type { GuardedTargets } from './guarded-targets.js';
import type { PeerFilter, RejectionEnd } from './peer-filter.js';

/** What the tap needs of the live filter. */
export interface TapHost {
  targets: GuardedTargets;
  filterOf(peer: Peer): PeerFilter | undefined;
  addFilter(peer: Peer, time: number): PeerFilter;
  announce(filter: PeerFilter, route: Route, isStartingRoute: boolean): void;
  beforeCheckpoint(): void;
  /** Whether the filter has had this collector's records of this time already, in a run that was killed. */
  isRepeat(collector: string, time: number): boolean;
}

/** Passes one collector's routes to the targets on to the live filter. */
export class RouteTap implements LanePart {
  private readonly routes: ChosenRoutes;
  private readonly filters: (PeerFilter | undefined)[] = [];

  constructor(
    private readonly name: string,
    readonly collector: Collector,
    private readonly host: TapHost,
  ) {
    const { prefixes } = collector;
    this.routes = new ChosenRoutes(prefixes, (id) => host.targets.index.isAnyCoveredBy(prefixes.prefix(id)));
  }

  get isActive(): boolean {
    return this.collector.counting && !this.host.isRepeat(this.name, this.collector.clock);
  }

  routeChanged(track: Track, route: number, prefix: number, before: number, after: number, cause: ChangeReason): void {
    if (cause === 'dump' || !this.isActive) return;
    const { clock } = this.collector;
    const filter = this.filters[track.peer.index] ?? this.filterOf(track, { route, before });
    if (after !== 0) filter.firstTable?.heard(clock, this.collector.prefixes.family(prefix), track.table.live);
    const isOfWatchedAs = after !== 0 && this.learn(track, prefix, after);
    if (!this.routes.has(prefix) && !isOfWatchedAs) return;
    filter.advance(clock);
    if (after !== 0) this.host.announce(filter, this.routes.describe(track, route, after), false);
    else filter.withdraw(this.routes.describe(track, route, 0), cause === 'reset' ? 'session_down' : 'withdrawn');
  }

  countingStarts(track: Track): void {
    if (this.isActive) this.load(track, this.filterOf(track));
  }

  dumped(): void {
    if (!this.isActive) return;
    for (const track of this.collector.allTracks()) this.load(track, this.filterOf(track));
  }

  session(track: Track, { event, source }: SessionEvent): void {
    if (source !== 'logged' || !this.isActive) return;
    const filter = this.filterOf(track);
    this.dropMissing(filter, [], 'session_down');
    if (event === 'up') this.expectTable(filter);
  }

  message(track: Track, time: number, byCollector: boolean, message: PeerMessage): void {
    if (byCollector || !this.isActive) return;
    const filter = this.filterOf(track);
    if (message.type === 'begin_snapshot') this.expectTable(filter);
    else if (message.type === 'end_of_rib' && filter.firstTable) {
      if (filter.firstTable.endOfRib(message.familyName, time)) filter.hasTable = true;
    } else if (message.type === 'end_snapshot' && isUnicast(message.family)) {
      // After a kill, the filter may hold routes that the tables, which went back to their checkpoint, never had.
      const isOfFamily = ({ prefix }: Route): boolean => prefix.includes(':') === (message.family === IPV6);
      const others = filter.liveRoutes().filter((route) => !isOfFamily(route));
      this.dropMissing(filter, [...this.routes.of(track), ...others], 'withdrawn');
    }
  }

  flush(): void {
    this.host.beforeCheckpoint();
  }

  /** Gives a filter to each peer that has routes from before the monitor first ran. */
  adoptPeers(): void {
    for (const track of this.collector.allTracks()) if (track.table.live > 0) this.filterOf(track);
  }

  /** Finds the routes to the targets that were learned last. */
  search(): void {
    const { targets } = this.host;
    this.routes.judgeAgain();
    for (const track of this.collector.allTracks()) {
      const filter = this.filters[track.peer.index];
      if (!filter) continue;
      for (const route of this.routes.of(track)) {
        if (!filter.live.has(routeKey(route)) && targets.isUnsearched(route.prefix))
          this.host.announce(filter, route, true);
      }
    }
  }

  /** `undone` is a change that the table already has, and that is no part of what the peer starts with. */
  private filterOf(track: Track, undone?: { route: number; before: number }): PeerFilter {
    const { index, ip, asn } = track.peer;
    const peer = { collector: this.name, ip, asn };
    const known = this.filters[index] ?? this.host.filterOf(peer);
    const filter = known ?? this.host.addFilter(peer, this.collector.clock);
    this.filters[index] = filter;
    if (!known) this.load(track, filter, undone);
    return filter;
  }

  /** Makes the filter's live routes those of the table. Only the first table gives trust. */
  private load(track: Track, filter: PeerFilter, undone?: { route: number; before: number }): void {
    const { table } = track;
    const held = (route: number): number =>
      route === undone?.route ? undone.before : liveAttributes(table.held(route));
    for (let route = 1; route < table.size && this.host.targets.asns.size > 0; route++)
      if (held(route) !== 0) this.learn(track, table.prefix(route), held(route));
    const routes = this.routes.of(track, held);
    filter.advance(this.collector.clock);
    for (const route of routes) this.host.announce(filter, route, !filter.hasTable);
    this.dropMissing(filter, routes, 'withdrawn');
    filter.hasTable ||= track.session.tableKnown && table.live > 0;
  }

  private expectTable(filter: PeerFilter): void {
    if (!filter.hasTable) filter.firstTable = new FirstTable(this.collector.clock);
  }

  private dropMissing(filter: PeerFilter, kept: Route[], end: RejectionEnd): void {
    const keys = new Set(kept.map(routeKey));
    filter.advance(this.collector.clock);
    for (const route of filter.liveRoutes()) if (!keys.has(routeKey(route))) filter.withdraw(route, end);
  }

  /** Whether a watched AS originates the route, which makes its prefix a target. */
  private learn(track: Track, prefix: number, attributes: number): boolean {
    const { targets } = this.host;
    const { prefixes, clock } = this.collector;
    if (targets.asns.size === 0) return false;
    const origin = originAs(track.pool.words, attributes) >>> 0;
    if (!targets.asns.has(origin) || !isUnicast(prefixes.family(prefix))) return false;
    targets.learn(prefixes.prefix(prefix), origin, clock);
    return targets.index.isAnyCoveredBy(prefixes.prefix(prefix));
  }
}
