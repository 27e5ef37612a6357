import type { ControlMessage } from '../bgp/control.js';
import { FAMILY_NAMES } from '../bgp/family.js';
import { HEADER_SIZE, UPDATE, Update } from '../bgp/update.js';
import type { InputLog } from '../input-log.js';
import { ESTABLISHED } from '../mrt/types.js';
import type { Peer } from '../peers.js';
import { RecordHead } from '../sink.js';
import { announces, isEcho, stripOwnAs, WITHOUT_MIRROR } from './frr.js';
import * as bmp from './message.js';
import type { MonitoredPeer } from './monitored-peer.js';
import { addPathFamilies, decodePeerDown, decodePeerUp } from './peer-notices.js';
import type { BmpView } from './views.js';

export const IDLE = 1;
const OPEN_CONFIRM = 5;
const ALL_FAMILIES = (1 << FAMILY_NAMES.length) - 1;
const OTHER_FAMILIES = 'the router also sends VPN, labelled or other routes, and only plain IPv4 and IPv6 are counted';
const MIRRORED_MESSAGE = 0;
const MIRROR_INFORMATION = 1;
const MESSAGES_LOST = 1;

/** Turns the messages about one peer into that peer's records. Nothing here decides anything for another peer. */
export class PeerDecoder {
  readonly head = new RecordHead();
  isFrr = false;
  /** The message's place in the stream, for damage. */
  offset = 0;
  private readonly update = new Update();

  constructor(
    private readonly log: InputLog,
    private readonly tableView: BmpView,
  ) {}

  /** `isSnapshot`: the session was up before the router began to report it, so the table that follows is a copy. */
  peerUp(known: MonitoredPeer, peer: Peer, body: Buffer, isSnapshot: boolean): void {
    const wasUp = known.status === 'up';
    const opens = this.unlessMalformed('Peer Up', body, decodePeerUp);
    // Some routers send a Peer Up for each view, or for each family.
    if (!wasUp) known.addPathFamilies = 0;
    if (opens) {
      known.addPathFamilies |= addPathFamilies(opens, this.tableView);
      known.ownAsn = opens.sent.asn === opens.received.asn ? undefined : opens.sent.asn;
    }
    // FRR leaves out the path ids that it negotiated.
    known.encoding.hiddenPathIds = this.isFrr ? 0 : known.addPathFamilies;
    if (wasUp) return;
    if (isSnapshot) {
      this.beginSnapshot(known, peer);
      return;
    }
    known.status = 'up';
    known.isEmpty = true;
    if (opens) {
      this.control(peer, { type: 'open', ...opens.sent }, true);
      this.control(peer, { type: 'open', ...opens.received }, false);
    }
    this.log.sink.state(this.head, peer, OPEN_CONFIRM, ESTABLISHED);
  }

  peerDown(known: MonitoredPeer, peer: Peer, body: Buffer): void {
    if (known.status === 'down') return;
    const down = this.unlessMalformed('Peer Down', body, decodePeerDown);
    known.snapshotFamilies = 0;
    known.status = down?.isUnmonitored ? 'unmonitored' : 'down';
    if (down?.isUnmonitored) return;
    if (down?.notification) this.control(peer, down.notification, down.sentByRouter);
    this.log.sink.state(this.head, peer, ESTABLISHED, IDLE);
  }

  routeMonitoring(known: MonitoredPeer, peer: Peer, view: DataView, at: number, end: number): void {
    const { update, log } = this;
    known.encoding.asWidth = bmp.asWidthOf(view, at);
    if (!this.parse(known, view, at + bmp.PEER_BODY, end)) return;
    if (known.status === 'down') {
      // Withdrawals that trail a Peer Down must not bring the session up again.
      if (!announces(update)) {
        log.skipOfPeer('BMP withdrawal for a peer that is down');
        return;
      }
      known.status = 'up';
    }
    // GoBGP sends no Peer Up for its Loc-RIB.
    if (known.status === 'unmonitored') this.beginSnapshot(known, peer);
    if (this.isFrr && update.skippedFamily === undefined) {
      if (isEcho(known, update)) {
        log.skipOfPeer("BMP message that repeats FRR's mirror or its last session");
        return;
      }
      const isWithdrawal = !announces(update) && update.endOfRib === undefined;
      if (isWithdrawal && this.tableView === 'pre-policy') log.caveats.add(WITHOUT_MIRROR);
      if (known.ownAsn !== undefined) stripOwnAs(update.attributes.path, known.ownAsn);
    }
    this.deliver(known, peer);
    if (update.endOfRib !== undefined) this.endSnapshot(known, peer, update.endOfRib);
  }

  /** FRR mirrors every message, and only the mirror shows what its policy rejects. Others mirror just faulty ones. */
  routeMirroring(known: MonitoredPeer, peer: Peer, view: DataView, at: number, end: number): void {
    // FRR's snapshots have no path ids, so with ADD-PATH they would not match the mirror.
    if (!this.isFrr || this.tableView !== 'pre-policy' || known.addPathFamilies !== 0 || known.status !== 'up') {
      this.log.skipOfPeer('BMP route mirroring');
      return;
    }
    for (const item of bmp.itemsOf(view, at + bmp.PEER_BODY, end)) {
      const size = item.end - item.start;
      if (item.type === MIRROR_INFORMATION && size === 2 && view.getUint16(item.start) === MESSAGES_LOST) {
        known.isMirrored = false;
        this.log.reportOfPeer(
          'cut_record',
          this.offset,
          0,
          'the router lost mirrored messages; raise its buffer-limit',
        );
      } else if (item.type === MIRRORED_MESSAGE && size >= HEADER_SIZE && view.getUint8(item.start + 18) === UPDATE) {
        known.isMirrored = true;
        if (this.parse(known, view, item.start, item.end)) this.deliver(known, peer);
      }
    }
  }

  private beginSnapshot(known: MonitoredPeer, peer: Peer): void {
    known.status = 'up';
    known.snapshotFamilies = ALL_FAMILIES;
    this.control(peer, { type: 'begin_snapshot' }, false);
  }

  private endSnapshot(known: MonitoredPeer, peer: Peer, familyName: string): void {
    const family = (FAMILY_NAMES as readonly string[]).indexOf(familyName);
    if (family < 0 || (known.snapshotFamilies & (1 << family)) === 0) return;
    known.snapshotFamilies &= ~(1 << family);
    this.control(peer, { type: 'end_snapshot', family }, false);
  }

  private parse(known: MonitoredPeer, view: DataView, at: number, end: number): boolean {
    const size = at + HEADER_SIZE <= end ? view.getUint16(at + 16) : 0;
    const isUpdate = size >= HEADER_SIZE && at + size <= end && view.getUint8(at + 18) === UPDATE;
    const fault = isUpdate
      ? this.update.parse(view, at + HEADER_SIZE, at + size, at + size, known.encoding)
      : 'the BMP message holds no whole UPDATE';
    if (fault !== undefined) this.log.reportOfPeer('malformed_message', this.offset, end - at, fault);
    return fault === undefined;
  }

  private deliver(known: MonitoredPeer, peer: Peer): void {
    const { update, log } = this;
    if (update.hasStrayBytes)
      log.reportOfPeer('stray_bytes', this.offset, 0, 'a list of prefixes ends in bytes that are no prefix');
    if (update.skippedFamily !== undefined) {
      log.skipOfPeer(`UPDATE for ${update.skippedFamily}`);
      log.caveats.add(OTHER_FAMILIES);
    }
    if (announces(update)) known.isEmpty = false;
    peer.asWidth = known.encoding.asWidth;
    log.sink.update(this.head, peer, update);
  }

  private control(peer: Peer, message: ControlMessage, byRouter: boolean): void {
    this.head.local = byRouter;
    this.log.sink.control(this.head, peer, message);
    this.head.local = false;
  }

  private unlessMalformed<T>(name: string, body: Buffer, decode: (body: Buffer) => T): T | undefined {
    try {
      return decode(body);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.log.reportOfPeer('malformed_message', this.offset, body.length, `a ${name} is shorter than its fields`);
      return undefined;
    }
  }
}
