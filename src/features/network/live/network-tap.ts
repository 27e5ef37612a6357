import type { Collector } from '../../../engine/collector.js';
import type { LanePart } from '../../../engine/feature.js';
import type { ChangeReason, PeerMessage, SessionEvent } from '../../../engine/listener.js';
import { ChosenRoutes } from '../../../engine/routes/chosen-routes.js';
import { SessionMarks, type TableFamilies } from '../../../engine/routes/session-marks.js';
import { BitSet } from '../../../engine/tables/bit-set.js';
import { liveAttributes } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import { decodeSet } from '../../../formats/bgp/attribute-set.js';
import { FAMILY_NAMES, IPV6, isUnicast } from '../../../formats/bgp/family.js';
import { PrefixBuckets } from '../../../formats/bgp/prefix-buckets.js';
import { isBlackholeCommunity, type Vantage } from '../rules/inputs.js';
import type { Rules } from '../rules/rules.js';
import type { News } from './briefing.js';
import { type LiveRoute, viewOf } from './inputs.js';
import { TableEnds } from './table-ends.js';

export interface TapHost {
  readonly rules: Rules;
  /** Prefixes outside our space of which the rules may hold a route that the tables have lost, in a reset or a kill. */
  readonly lostPrefixes: Set<string>;
  /** For what a record has just brought. */
  take(collector: string, time: number, news: News): void;
  /** For what the tables hold. */
  add(time: number, news: News): void;
  opened(tap: NetworkTap): void;
  beforeCheckpoint(): void;
}

interface TappedPeer {
  vantage: Vantage;
  /** By attribute id. */
  judged: BitSet;
  wanted: BitSet;
}

/** Passes on what happens to one collector's sessions, to its routes in our space, and to those whose path matters. */
export class NetworkTap extends SessionMarks implements LanePart {
  readonly tableEnds = new TableEnds((track, family, time) => {
    if (isUnicast(family))
      this.host.take(this.name, time, { kind: 'sent', peer: this.peerOf(track).vantage, isIpv6: family === IPV6 });
  });
  private routes: ChosenRoutes;
  /** The host's lost prefixes when this was made, and those that were lost since. */
  private readonly lostBefore: ChosenRoutes;
  private readonly lostSince = new BitSet();
  /** By peer index. */
  private peers: (TappedPeer | undefined)[] = [];

  constructor(
    readonly name: string,
    collector: Collector,
    private readonly host: TapHost,
  ) {
    super(collector);
    const { prefixes } = collector;
    const lost = new Set(host.lostPrefixes);
    this.routes = this.chooseRoutes();
    this.lostBefore = new ChosenRoutes(prefixes, (id) => lost.size > 0 && lost.has(prefixes.text(id)));
  }

  get clock(): number {
    return this.collector.clock;
  }

  loaded(): void {
    this.host.opened(this);
  }

  flush(): void {
    this.host.beforeCheckpoint();
  }

  routeChanged(
    track: Track,
    route: number,
    prefix: number,
    before: number,
    after: number,
    cause: ChangeReason,
    time: number,
  ): void {
    if (!this.collector.counting) return;
    if (cause === 'announce') this.tableEnds.announced(track, this.collector.prefixes.family(prefix), time);
    if (!this.routes.has(prefix)) {
      const isWanted = this.wants(track, route, after) || this.wants(track, route, before);
      if (!isWanted && !this.lostBefore.has(prefix) && !this.lostSince.has(prefix)) return;
      if (cause === 'reset') {
        this.lostSince.add(prefix);
        this.host.lostPrefixes.add(this.collector.prefixes.text(prefix));
      }
    }
    const peer = this.peerOf(track).vantage;
    const news: News =
      after === 0
        ? { kind: cause === 'reset' ? 'reset' : 'withdraw', peer, ...this.routes.describe(track, route, 0) }
        : { kind: 'announce', peer, ...this.describe(track, route, after) };
    this.host.take(this.name, cause === 'announce' || cause === 'withdraw' ? time : this.clock, news);
  }

  moveAttributes({ peer }: Track): void {
    this.peers[peer.index] = undefined;
  }

  override countingStarts(track: Track, time: number): void {
    const peer = this.peerOf(track).vantage;
    this.host.take(this.name, time, { kind: 'table', peer, routes: this.routesOf(track), trust: 'whole' });
    super.countingStarts(track, time);
  }

  message(track: Track, time: number, byCollector: boolean, message: PeerMessage): void {
    if (byCollector || !this.collector.counting) return;
    const peer = this.peerOf(track).vantage;
    if (message.type === 'begin_snapshot') this.host.take(this.name, time, { kind: 'listed', peer });
    else if (message.type === 'end_of_rib')
      this.tableEnds.marked(track, (FAMILY_NAMES as readonly string[]).indexOf(message.familyName), time);
    else if (message.type === 'end_snapshot' && isUnicast(message.family)) {
      const routes = this.routesOf(track);
      this.host.take(this.name, time, { kind: 'snapshot', peer, isIpv6: message.family === IPV6, routes });
    }
  }

  /** The peers whose session the tables take to be up. */
  peersUp(): Vantage[] {
    const tracks = this.collector.allTracks().filter(({ session }) => session.status === 'up');
    return tracks.map((track) => this.peerOf(track).vantage);
  }

  /** Gives the tables of a checkpoint. They are `newer` if another run has gone on since the rules last heard of them. */
  giveTables(isNewer: boolean): void {
    for (const track of this.collector.counting ? this.collector.allTracks() : []) {
      const peer = this.peerOf(track).vantage;
      const take = (news: News): void => this.host.add(this.clock, news);
      take({ kind: 'table', peer, routes: this.routesOf(track), trust: isNewer ? 'whole' : 'older' });
      if (!isNewer) continue;
      if (track.session.tableKnown) take({ kind: 'known', peer });
      if (track.session.status !== 'unseen') take({ kind: 'found', peer, isUp: track.session.status === 'up' });
    }
  }

  /** After a reload, gives the routes that may matter only now. */
  chooseAgain(haveAsesChanged: boolean): void {
    const before = this.routes;
    this.routes = this.chooseRoutes();
    if (haveAsesChanged) this.peers = [];
    for (const track of this.collector.counting ? this.collector.allTracks() : []) {
      const routes = this.routesOf(
        track,
        (prefix) => !before.has(prefix) && (haveAsesChanged || this.routes.has(prefix)),
      );
      this.host.add(this.clock, { kind: 'table', peer: this.peerOf(track).vantage, routes, trust: 'part' });
    }
  }

  protected markSession(track: Track, { event, time, source }: SessionEvent): void {
    if (source !== 'logged') return;
    this.tableEnds.session(track, event === 'up');
    this.host.take(this.name, time, { kind: 'session', peer: this.peerOf(track).vantage, isUp: event === 'up' });
  }

  protected markTransferred(): void {}

  protected markTable(track: Track, time: number, { known }: TableFamilies): void {
    if (known !== 0) this.host.take(this.name, time, { kind: 'known', peer: this.peerOf(track).vantage });
  }

  private chooseRoutes(): ChosenRoutes {
    const { prefixes } = this.collector;
    const { space } = this.host.rules;
    const buckets = new PrefixBuckets();
    for (const { prefix } of space.network.prefixes) buckets.add(prefix);
    const isOurs = (id: number): boolean =>
      buckets.mayOverlap(prefixes.family(id) === IPV6, prefixes.word(id, 0), prefixes.length(id)) &&
      space.holds(prefixes.prefix(id));
    return new ChosenRoutes(prefixes, isOurs);
  }

  private peerOf({ peer: { index, ip, asn } }: Track): TappedPeer {
    this.peers[index] ??= {
      vantage: { collector: this.name, ip, asn, ...viewOf(this.name) },
      judged: new BitSet(),
      wanted: new BitSet(),
    };
    return this.peers[index];
  }

  private wants(track: Track, route: number, attributes: number): boolean {
    if (attributes === 0) return false;
    const { vantage, judged, wanted } = this.peerOf(track);
    if (!judged.has(attributes)) {
      judged.add(attributes);
      if (this.host.rules.wantsPath(vantage, this.routes.describe(track, route, attributes).path))
        wanted.add(attributes);
    }
    return wanted.has(attributes) && isUnicast(this.collector.prefixes.family(track.table.prefix(route)));
  }

  private routesOf(track: Track, isAsked = (_prefix: number): boolean => true): LiveRoute[] {
    const { table } = track;
    const routes: LiveRoute[] = [];
    for (let route = 1; route < table.size; route++) {
      const prefix = table.prefix(route);
      const attributes = liveAttributes(table.held(route));
      if (attributes !== 0 && isAsked(prefix) && (this.routes.has(prefix) || this.wants(track, route, attributes)))
        routes.push(this.describe(track, route, attributes));
    }
    return routes;
  }

  private describe(track: Track, route: number, attributes: number): LiveRoute {
    const { communities = [] } = decodeSet(track.pool.words, attributes);
    const isBlackhole = communities.some((community) => isBlackholeCommunity(community >>> 16, community & 0xffff));
    return { ...this.routes.describe(track, route, attributes), isBlackhole };
  }
}
