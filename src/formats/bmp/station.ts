import { MINUTE } from '../../base/time.js';
import { bytesOf } from '../bgp/bytes.js';
import type { InputLog } from '../input-log.js';
import { BGP4MP, ESTABLISHED } from '../mrt/types.js';
import type { Peer } from '../peers.js';
import * as bmp from './message.js';
import { MonitoredPeer } from './monitored-peer.js';
import { IDLE, PeerDecoder } from './peer-decoder.js';
import { decodeInitiation } from './peer-notices.js';
import { type BmpView, DEFAULT_VIEW } from './views.js';

/** A router lists the sessions that are up as soon as it has connected. One that it reports later has just come up. */
const OPENING = 5 * MINUTE;
export const MAX_PEERS = 10_000;

/** Our end of one BMP connection. It takes whole messages, with the time to give each, and delivers one view's records. */
export class Station {
  /** Whether any route was of the view that we read, and the views that others were of. */
  hasRoutes = false;
  readonly otherViews = new Set<BmpView>();
  private router: string;
  private readonly peers = new Map<string, MonitoredPeer>();
  private last: MonitoredPeer | undefined;
  private openingEnd: number | undefined;
  private isOpening = true;
  private readonly decoder: PeerDecoder;

  /** `routerName` makes the collector's name from the name that the router gives, which may be empty. */
  constructor(
    private readonly log: InputLog,
    private readonly tableView: BmpView,
    private readonly routerName: (systemName: string) => string,
  ) {
    this.router = routerName('');
    this.decoder = new PeerDecoder(log, tableView);
  }

  /** The collector that a message's records go to, if it has any. */
  collectorOf(view: DataView, at: number): string | undefined {
    return this.isOfOurView(view, at) ? this.peerOf(view, at)?.collector : undefined;
  }

  decode(view: DataView, at: number, end: number, time: number, offset: number): void {
    const { log } = this;
    const type = bmp.typeOf(view, at);
    if (type === bmp.INITIATION) this.initiation(view, at, end);
    else if (type === bmp.TERMINATION) return;
    else if (!bmp.hasPeerHeader(type)) log.skip(`BMP message of type ${type}`);
    else if (end - at < bmp.PEER_BODY) log.report('malformed_record', offset, end - at, 'a BMP message is too short');
    else if (this.isOfOurView(view, at)) this.aboutPeer(view, at, end, time, offset);
    else if (type === bmp.ROUTE_MONITORING) {
      this.otherViews.add(bmp.tableViewOf(view, at));
      log.skip(`BMP message of the ${bmp.tableViewOf(view, at)} view`);
    }
  }

  /** Lets time pass. When the opening is over, the peers that the router did not list went down while it was away. */
  advance(time: number): void {
    if (!this.isOpening || this.openingEnd === undefined || time < this.openingEnd) return;
    this.isOpening = false;
    const { log } = this;
    const { head } = this.decoder;
    const listed = new Set([...this.peers.values()].map((known) => this.find(known)));
    head.time = time;
    for (const collector of new Set([...this.peers.values()].map((known) => known.collector))) {
      log.selectCollector(collector);
      for (const peer of log.sink.peers.all) {
        head.asn = peer.asn;
        if (!listed.has(peer) && log.sink.takes(head, peer)) log.sink.state(head, peer, ESTABLISHED, IDLE);
      }
    }
  }

  /** What to tell the user if the router sends routes, but none of the view that we read. */
  get viewAdvice(): string | undefined {
    if (this.hasRoutes || this.otherViews.size === 0) return undefined;
    const views = [...this.otherViews].sort().join(' or ');
    return `${this.log.name} has no routes of the ${this.tableView} view; give --bmp-view ${views}`;
  }

  private initiation(view: DataView, at: number, end: number): void {
    // A later one only updates the router's description.
    if (this.peers.size > 0) return;
    const { name, isFrr } = decodeInitiation(view, at + bmp.COMMON_HEADER, end);
    this.router = this.routerName(name);
    this.decoder.isFrr = isFrr;
  }

  /** All views of a neighbour share its session, so Peer Up and Peer Down count whatever their flags say. */
  private isOfOurView(view: DataView, at: number): boolean {
    const type = bmp.typeOf(view, at);
    if (!bmp.hasPeerHeader(type) || bmp.lengthOf(view, at) < bmp.PEER_BODY) return false;
    if (type === bmp.ROUTE_MONITORING) return bmp.tableViewOf(view, at) === this.tableView;
    return type !== bmp.STATISTICS && bmp.isLocRib(view, at) === (this.tableView === 'loc-rib');
  }

  private aboutPeer(view: DataView, at: number, end: number, time: number, offset: number): void {
    const { log, decoder } = this;
    const type = bmp.typeOf(view, at);
    this.openingEnd ??= time + OPENING;
    this.advance(time);
    const known = this.peerOf(view, at);
    if (known === undefined) {
      log.report('malformed_record', offset, end - at, `the router has more peers than the limit of ${MAX_PEERS}`);
      return;
    }
    if (type === bmp.PEER_UP) known.asn = bmp.peerAsnOf(view, at);
    if (type === bmp.ROUTE_MONITORING) this.hasRoutes = true;
    const peer = this.find(known);
    log.record(time, false);
    const { head } = decoder;
    head.time = time;
    head.microseconds = bmp.secondsOf(view, at) === time ? bmp.microsecondsOf(view, at) % 1e6 : 0;
    head.type = BGP4MP;
    head.asn = known.asn;
    if (!log.sink.takes(head, peer)) return;
    decoder.offset = offset;
    if (type === bmp.ROUTE_MONITORING) decoder.routeMonitoring(known, peer, view, at, end);
    else if (type === bmp.ROUTE_MIRRORING) decoder.routeMirroring(known, peer, view, at, end);
    else {
      const body = bytesOf(view, at + bmp.PEER_BODY, end);
      const isSnapshot = known.status === 'unmonitored' && (this.isOpening || known.wasReported);
      known.wasReported = true;
      if (type === bmp.PEER_UP) decoder.peerUp(known, peer, body, isSnapshot);
      else decoder.peerDown(known, peer, body);
    }
  }

  /** Selects the peer's collector, and finds the peer there. */
  private find({ collector, address, asn }: MonitoredPeer): Peer {
    this.log.selectCollector(collector);
    return this.log.sink.peers.find(address, 0, address.byteLength, asn);
  }

  private peerOf(view: DataView, at: number): MonitoredPeer | undefined {
    if (this.last !== undefined && bmp.isSamePeer(view, at, this.last.header)) return this.last;
    const key = bmp.peerKeyOf(view, at);
    if (!this.peers.has(key) && this.peers.size < MAX_PEERS) {
      const suffix = this.tableView === DEFAULT_VIEW ? '' : this.tableView;
      this.peers.set(key, new MonitoredPeer(view, at, this.router, suffix));
    }
    this.last = this.peers.get(key);
    return this.last;
  }
}
