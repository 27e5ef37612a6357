import { MINUTE } from '../../base/time.js';
import { bytesOf } from '../bgp/bytes.js';
import type { InputLog } from '../input-log.js';
import { BGP4MP, ESTABLISHED } from '../mrt/types.js';
import { type Peer, type PeerDirectory, standsIn, UNKNOWN_AS } from '../peers.js';
import { adviceOn, sharedName } from './advice.js';
import { MIRROR_LOST, MIRROR_WAIT, Mirror, tellsOfLoss, WITHOUT_MIRROR } from './frr-mirror.js';
import * as bmp from './message.js';
import type { MonitoredPeer } from './monitored-peer.js';
import { IDLE, PeerDecoder } from './peer-decoder.js';
import { decodeInitiation, decodePeerUp, type Opens, unlessMalformed } from './peer-notices.js';
import { MAX_PEERS, Roster, storedPeer } from './roster.js';
import { type BmpView, DEFAULT_VIEW } from './views.js';

/** A router lists the sessions that are up as soon as it has connected. One that it reports later has just come up. */
const OPENING = 5 * MINUTE;
/** FRR's stamps for one moment differ by a second. */
const STAMP_ERROR = 1;
const NO_ID = '0.0.0.0';

export interface StationOptions {
  view: BmpView;
  /** Makes the collector's name from the name that the router gives, which may be empty. */
  routerName(systemName: string): string;
  /** A recording has no address of the router, so two routers may get one name. */
  isRecorded: boolean;
  /** When the router's connection before this one was last sure to work, if its end was noticed late. */
  lostAt?: number;
}

/** How long a connection has lasted. */
interface Life {
  isOpen: boolean;
  lastTime: number;
}

/** The recorded connection that has reported a peer last. */
const reporters = new WeakMap<Peer, Life>();

/** Our end of one BMP connection. It takes whole messages, with the time to give each, and delivers one view's records. */
export class Station {
  /** Whether any route was of the view that we read. */
  hasRoutes = false;
  private readonly otherViews = new Set<BmpView>();
  private router: string;
  /** The AS and the identifiers that the router has used on its sessions. */
  private routerAsn = UNKNOWN_AS;
  private readonly routerIds = new Set<string>();
  /** BIRD does not name itself, but it leaves the time out of each Peer Up. */
  private mayBeBird = true;
  private readonly roster: Roster;
  private readonly found = new Map<MonitoredPeer, { peers: PeerDirectory; peer: Peer }>();
  /** The headers of the last message about a peer. They spare most searches. */
  private readonly lastHeader = new DataView(new ArrayBuffer(bmp.PEER_BODY));
  private last: MonitoredPeer | undefined;
  /** By collector, how far it had been observed before this connection; 0 if never. */
  private readonly lostAt = new Map<string, number>();
  private start: number | undefined;
  private isOpening = true;
  private readonly life: Life = { isOpen: true, lastTime: 0 };
  private readonly decoder: PeerDecoder;

  constructor(
    private readonly log: InputLog,
    private readonly options: StationOptions,
  ) {
    const suffix = options.view === DEFAULT_VIEW ? '' : options.view;
    this.router = options.routerName('');
    this.roster = new Roster((instance) => [this.router, instance, suffix].filter((part) => part !== '').join('/'));
    this.decoder = new PeerDecoder(log, options.view);
    this.decoder.awaitsMirror = !options.isRecorded;
  }

  /** The collector that a message's records go to, if it has any. */
  collectorOf(view: DataView, at: number): string | undefined {
    return this.isOfOurView(view, at) ? this.peerOf(view, at)?.collector : undefined;
  }

  /** `continuesTable`: what follows in a recording shows that the message is part of a table. */
  decode(view: DataView, at: number, end: number, time: number, offset: number, continuesTable = false): void {
    const { log } = this;
    const type = bmp.typeOf(view, at);
    this.decoder.head.continuesTable = continuesTable;
    if (type === bmp.INITIATION) this.initiation(view, at, end);
    else if (type === bmp.TERMINATION) return;
    else if (!bmp.hasPeerHeader(type)) log.skip(`BMP message of type ${type}`);
    else if (end - at < bmp.PEER_BODY) log.report('malformed_record', offset, end - at, 'a BMP message is too short');
    else if (this.isOfOurView(view, at)) this.aboutPeer(view, at, end, time, offset);
    else if (type === bmp.PEER_UP) this.readOpens(view, at, end);
    else if (type === bmp.ROUTE_MONITORING) {
      this.otherViews.add(bmp.tableViewOf(view, at));
      log.skip(`BMP message of the ${bmp.tableViewOf(view, at)} view`);
    }
  }

  /** Lets time pass. When the opening is over, the peers that the router did not list went down while it was away. */
  advance(time: number): void {
    const { log, start, roster, routerIds } = this;
    if (this.decoder.awaitsMirror && start !== undefined && time >= start + MIRROR_WAIT) this.giveUpMirror(time);
    if (!this.isOpening || start === undefined || time < start + OPENING) return;
    this.isOpening = false;
    const { head } = this.decoder;
    const listed = new Set(roster.all.map((known) => this.find(known)));
    const isOfOtherRouter = (peer: Peer): boolean => {
      const other = reporters.get(peer);
      if (other !== undefined && (other.isOpen || other.lastTime > start)) return true;
      return peer.ownIp !== '' && routerIds.size > 0 && !routerIds.has(peer.ownIp);
    };
    head.time = time;
    for (const collector of new Set(roster.all.map((known) => known.collector))) {
      log.selectCollector(collector);
      head.unseenSince = this.lostAt.get(collector) ?? 0;
      for (const peer of log.sink.peers.all.filter((one) => !listed.has(one))) {
        head.asn = peer.asn;
        if (isOfOtherRouter(peer)) log.caveats.add(sharedName(collector));
        else if (log.sink.takes(head, peer)) log.sink.state(head, peer, ESTABLISHED, IDLE);
      }
    }
  }

  /** No more messages come. */
  close(): void {
    this.life.isOpen = false;
  }

  /** What to tell the user if routes are missing. Peers that have come up after `upBefore` may still send theirs. */
  advice(upBefore: number): string | undefined {
    const { log, options, otherViews, hasRoutes, mayBeBird } = this;
    const silentPeers = this.roster.all.filter(
      (known) => !known.hasRoutes && known.upAt !== undefined && known.upAt <= upBefore,
    );
    return adviceOn({ name: log.name, view: options.view, otherViews, hasRoutes, silentPeers, mayBeBird });
  }

  private giveUpMirror(time: number): void {
    const { decoder, log } = this;
    const { head } = decoder;
    decoder.awaitsMirror = false;
    for (const known of this.roster.all.filter(({ doubted }) => doubted.size > 0)) {
      const peer = this.find(known);
      Object.assign(head, { time, microseconds: 0, asn: known.asn });
      if (log.sink.takes(head, peer)) decoder.release(known, peer);
      log.caveats.add(WITHOUT_MIRROR);
    }
  }

  /** When the gap began in which a session came up, or 0. Only FRR is known to stamp a Peer Up with the session's start. */
  private gapOfUp({ collector }: MonitoredPeer, stamp: number, time: number): number {
    const lostAt = this.lostAt.get(collector) ?? 0;
    const isInGap = stamp > lostAt + STAMP_ERROR && stamp <= time + STAMP_ERROR;
    return isInGap && this.decoder.frr && this.options.view !== 'loc-rib' ? lostAt : 0;
  }

  private initiation(view: DataView, at: number, end: number): void {
    // A later one only updates the router's description.
    if (this.roster.all.length > 0) return;
    const { name, frr } = decodeInitiation(view, at + bmp.COMMON_HEADER, end);
    this.router = this.options.routerName(name);
    this.decoder.frr = frr;
  }

  /** All views of a neighbour share its session, so Peer Up and Peer Down count whatever their flags say. */
  private isOfOurView(view: DataView, at: number): boolean {
    const type = bmp.typeOf(view, at);
    if (!bmp.hasPeerHeader(type) || bmp.lengthOf(view, at) < bmp.PEER_BODY) return false;
    if (type === bmp.ROUTE_MONITORING) return bmp.tableViewOf(view, at) === this.options.view;
    return type !== bmp.STATISTICS && bmp.isLocRib(view, at) === (this.options.view === 'loc-rib');
  }

  private aboutPeer(view: DataView, at: number, end: number, time: number, offset: number): void {
    const { log, decoder } = this;
    const type = bmp.typeOf(view, at);
    this.start ??= time;
    this.life.lastTime = time;
    this.advance(time);
    const known = this.peerOf(view, at);
    if (known === undefined) {
      log.report('malformed_record', offset, end - at, `the router has more peers than the limit of ${MAX_PEERS}`);
      return;
    }
    const opens = type === bmp.PEER_UP ? this.readOpens(view, at, end) : undefined;
    if (type === bmp.PEER_UP || !known.hasRoutes) this.identify(known, view, at, opens);
    const { wasReported } = known;
    this.note(known, type, time);
    const peer = this.find(known);
    log.record(time, false);
    if (type === bmp.ROUTE_MIRRORING) decoder.mirrorSeen(this.roster.all);
    if (type === bmp.ROUTE_MIRRORING && decoder.readsMirror && tellsOfLoss(view, at, end)) {
      // FRR has one buffer for all its peers, and names itself.
      for (const each of bmp.isRouterItself(view, at) ? this.roster.all : [known]) each.mirror = new Mirror(time);
      log.report('cut_record', offset, 0, MIRROR_LOST);
      return;
    }
    const { head } = decoder;
    head.time = time;
    head.microseconds = bmp.secondsOf(view, at) === time ? bmp.microsecondsOf(view, at) % 1e6 : 0;
    head.type = BGP4MP;
    head.asn = known.asn;
    if (!log.sink.takes(head, peer)) return;
    decoder.offset = offset;
    if (type === bmp.ROUTE_MONITORING) decoder.routeMonitoring(known, peer, view, at, end);
    else if (type === bmp.ROUTE_MIRRORING) decoder.routeMirroring(known, peer, view, at, end);
    else if (type === bmp.PEER_UP) {
      if (opens === undefined) decoder.reportShort('Peer Up', end - at - bmp.PEER_BODY);
      const isSnapshot = known.status === 'unmonitored' && (this.isOpening || wasReported);
      const unseenSince = wasReported ? 0 : this.gapOfUp(known, bmp.secondsOf(view, at), time);
      decoder.peerUp(known, peer, opens, isSnapshot, unseenSince);
    } else {
      const wasFoundDown = !wasReported && known.status === 'unmonitored';
      head.unseenSince = wasFoundDown ? (this.lostAt.get(known.collector) ?? 0) : 0;
      decoder.peerDown(known, peer, bytesOf(view, at + bmp.PEER_BODY, end));
    }
  }

  private note(known: MonitoredPeer, type: number, time: number): void {
    if (type === bmp.ROUTE_MONITORING) {
      known.hasRoutes = true;
      this.hasRoutes = true;
    } else if (type === bmp.ROUTE_MIRRORING) known.hasRoutes ||= this.decoder.readsMirror;
    else {
      known.wasReported = true;
      known.upAt = type === bmp.PEER_UP ? time : undefined;
    }
  }

  /** Every Peer Up tells of the router too, whichever view it is for. Undefined if it is malformed. */
  private readOpens(view: DataView, at: number, end: number): Opens | undefined {
    const opens = unlessMalformed(bytesOf(view, at + bmp.PEER_BODY, end), decodePeerUp);
    this.mayBeBird &&= bmp.secondsOf(view, at) === 0;
    if (opens === undefined || opens.sent.asn === UNKNOWN_AS) return opens;
    this.routerAsn ||= opens.sent.asn;
    this.decoder.frr?.ownAsns.add(opens.sent.asn);
    return opens;
  }

  /** GoBGP's Peer Up for its Loc-RIB has AS 0 in the header, and so have FRR's own routes in the post-policy view. */
  private identify(known: MonitoredPeer, view: DataView, at: number, opens: Opens | undefined): void {
    const type = bmp.typeOf(view, at);
    const isOwnRoute = type === bmp.ROUTE_MONITORING && bmp.isRouterItself(view, at);
    const told = [bmp.peerAsnOf(view, at), opens?.received.asn ?? UNKNOWN_AS, isOwnRoute ? this.routerAsn : UNKNOWN_AS];
    for (const asn of told) if (standsIn(known.asn, asn)) known.asn = asn;
    if (type === bmp.PEER_UP || known.id === 0) known.id = bmp.peerIdOf(view, at) || known.id;
    const routerId = bmp.isLocRib(view, at) ? bmp.peerIdTextOf(view, at) : opens?.sent.routerId;
    if (this.options.isRecorded && routerId !== undefined && routerId !== NO_ID) {
      known.routerId ||= routerId;
      this.routerIds.add(routerId);
    }
    this.found.delete(known);
  }

  /** Selects the peer's collector, and finds the peer there. */
  private find(known: MonitoredPeer): Peer {
    const { log, options } = this;
    log.selectCollector(known.collector);
    const { peers, clock = 0 } = log.sink;
    const found = this.found.get(known);
    if (found?.peers === peers) return found.peer;
    if (!this.lostAt.has(known.collector)) this.lostAt.set(known.collector, Math.min(clock, options.lostAt ?? clock));
    const peer = storedPeer(peers, known);
    peer.isMonitored = true;
    this.found.set(known, { peers, peer });
    if (options.isRecorded) reporters.set(peer, this.life);
    return peer;
  }

  private peerOf(view: DataView, at: number): MonitoredPeer | undefined {
    const { lastHeader } = this;
    const isRoutes = bmp.typeOf(view, at) === bmp.ROUTE_MONITORING;
    if (isRoutes && this.last !== undefined && bmp.isSamePeer(view, at, lastHeader)) return this.last;
    for (let i = 0; i < bmp.PEER_BODY; i += 4) lastHeader.setInt32(i, view.getInt32(at + i));
    this.last = this.roster.of(view, at);
    return this.last;
  }
}
