import { bytesOf, viewOf } from '../bgp/bytes.js';
import type { ControlMessage } from '../bgp/control.js';
import { FAMILY_NAMES } from '../bgp/family.js';
import { announces, HEADER_SIZE, UPDATE, Update } from '../bgp/update.js';
import type { InputLog } from '../input-log.js';
import { ESTABLISHED } from '../mrt/types.js';
import type { Peer } from '../peers.js';
import { RecordHead } from '../sink.js';
import { type Frr, stripOwnAses } from './frr.js';
import { BEFORE_MIRROR, MIRRORED_MESSAGE, Mirror, prefixKeys, WITHOUT_MIRROR } from './frr-mirror.js';
import * as bmp from './message.js';
import type { MonitoredPeer } from './monitored-peer.js';
import { addPathFamilies, agreedAsWidth, decodePeerDown, type Opens, unlessMalformed } from './peer-notices.js';
import type { BmpView } from './views.js';

export const IDLE = 1;
const OPEN_CONFIRM = 5;
const ALL_FAMILIES = (1 << FAMILY_NAMES.length) - 1;
const OTHER_FAMILIES = 'the router also sends VPN, labelled or other routes, and only plain IPv4 and IPv6 are counted';

/** Whether an UPDATE of FRR's route monitoring says nothing new. */
function isEcho({ mirror, isEmpty, snapshotFamilies }: MonitoredPeer, update: Update): boolean {
  if (update.endOfRib !== undefined) return false;
  // After a reset, the last session's routes are withdrawn once the new one is up.
  if (!announces(update)) return isEmpty || mirror?.hasShown(update) === true;
  const { family } = update.announced.isEmpty ? update.mpAnnounced : update.announced;
  return (snapshotFamilies & (1 << family)) === 0 && mirror?.hasShown(update) === true;
}

/** Turns the messages about one peer into that peer's records. Nothing here decides anything for another peer. */
export class PeerDecoder {
  readonly head = new RecordHead();
  frr: Frr | undefined;
  /** The message's place in the stream, for damage. */
  offset = 0;
  /** A live connection is too young to tell whether FRR has a mirror, so its withdrawals are held back. */
  awaitsMirror = false;
  private hasMirror = false;
  private readonly update = new Update();

  constructor(
    private readonly log: InputLog,
    private readonly tableView: BmpView,
  ) {}

  /** FRR mirrors every message, and only the mirror shows what its policy rejects. Others mirror just faulty ones. */
  get readsMirror(): boolean {
    return this.frr !== undefined && this.tableView === 'pre-policy';
  }

  /** Any mirrored message shows that the mirror is on for all peers. It would have shown their true withdrawals first. */
  mirrorSeen(peers: MonitoredPeer[]): void {
    if (this.hasMirror || !this.readsMirror) return;
    this.hasMirror = true;
    this.awaitsMirror = false;
    for (const known of peers) known.doubted.clear();
    if (this.log.caveats.delete(WITHOUT_MIRROR)) this.log.caveats.add(BEFORE_MIRROR);
  }

  /** Delivers the withdrawals that were held back: all, or those of these prefixes. */
  release(known: MonitoredPeer, peer: Peer, keys = [...known.doubted.keys()]): void {
    for (const key of keys) {
      const view = known.doubted.get(key);
      known.doubted.delete(key);
      if (view && this.parse(known, peer, view, bmp.PEER_BODY, view.byteLength, bmp.asWidthOf(view, 0)))
        this.deliver(known, peer);
    }
  }

  /**
   * `isSnapshot`: the session was up before the router began to report it, so the table that follows is a copy.
   * `unseenSince`: if it came up in a gap, when that began; else 0.
   */
  peerUp(known: MonitoredPeer, peer: Peer, opens: Opens | undefined, isSnapshot: boolean, unseenSince: number): void {
    const wasUp = known.status === 'up';
    // Some routers send a Peer Up for each view, or for each family.
    if (!wasUp) known.addPathFamilies = 0;
    if (opens) {
      known.addPathFamilies |= addPathFamilies(opens, this.tableView);
      known.agreedAsWidth = agreedAsWidth(opens, this.tableView);
      known.ownAsn = opens.sent.asn === opens.received.asn ? undefined : opens.sent.asn;
    }
    // FRR leaves out the path ids that it negotiated.
    known.encoding.hiddenPathIds = this.frr ? 0 : known.addPathFamilies;
    if (wasUp) return;
    if (isSnapshot && unseenSince === 0) {
      this.beginSnapshot(known, peer);
      return;
    }
    if (isSnapshot) {
      // The copy stands for the transfer that we missed.
      known.snapshotFamilies = ALL_FAMILIES;
      this.head.unseenSince = unseenSince;
      this.log.sink.state(this.head, peer, ESTABLISHED, IDLE);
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
    this.release(known, peer);
    const down = unlessMalformed(body, decodePeerDown);
    if (down === undefined) this.reportShort('Peer Down', body.length);
    known.snapshotFamilies = 0;
    known.status = down?.isUnmonitored ? 'unmonitored' : 'down';
    if (down?.isUnmonitored) return;
    if (down?.notification) this.control(peer, down.notification, down.sentByRouter);
    this.log.sink.state(this.head, peer, ESTABLISHED, IDLE);
  }

  routeMonitoring(known: MonitoredPeer, peer: Peer, view: DataView, at: number, end: number): void {
    const { update, log } = this;
    if (!this.parse(known, peer, view, at + bmp.PEER_BODY, end, bmp.asWidthOf(view, at))) return;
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
    if (this.frr && update.skippedFamily === undefined) {
      const isWithdrawal = !announces(update) && update.endOfRib === undefined;
      const mayBeMirrored = isWithdrawal && this.readsMirror && known.addPathFamilies === 0;
      if (isEcho(known, update) || (mayBeMirrored && this.hasMirror && known.mirror === undefined)) {
        log.skipOfPeer("BMP message that repeats FRR's mirror or its last session");
        return;
      }
      if (mayBeMirrored && this.awaitsMirror) {
        known.doubted.set([...prefixKeys(update)].join(), viewOf(Buffer.from(bytesOf(view, at, end))));
        return;
      }
      if (known.doubted.size > 0) {
        // FRR names one prefix in each message.
        this.release(known, peer, [...prefixKeys(update)]);
        this.parse(known, peer, view, at + bmp.PEER_BODY, end, bmp.asWidthOf(view, at));
      }
      if (isWithdrawal && this.tableView === 'pre-policy') log.caveats.add(WITHOUT_MIRROR);
      stripOwnAses(update.attributes.path, this.frr, known, this.tableView);
    }
    // The router's own route has no AS yet, and would pass for the neighbour's.
    if (this.tableView === 'out-pre-policy' && known.ownAsn !== undefined)
      update.attributes.path.fillIfEmpty(known.ownAsn);
    this.deliver(known, peer);
    if (update.endOfRib !== undefined) this.endSnapshot(known, peer, update.endOfRib);
  }

  routeMirroring(known: MonitoredPeer, peer: Peer, view: DataView, at: number, end: number): void {
    // FRR's snapshots have no path ids, so with ADD-PATH they would not match the mirror.
    if (!this.readsMirror || known.addPathFamilies !== 0 || known.status !== 'up') {
      this.log.skipOfPeer('BMP route mirroring');
      return;
    }
    for (const item of bmp.itemsOf(view, at + bmp.PEER_BODY, end)) {
      if (
        item.type !== MIRRORED_MESSAGE ||
        item.end - item.start < HEADER_SIZE ||
        view.getUint8(item.start + 18) !== UPDATE
      )
        continue;
      known.mirror ??= new Mirror();
      if (!this.parse(known, peer, view, item.start, item.end, bmp.asWidthOf(view, at))) continue;
      known.mirror.show(this.update, this.head.time);
      this.deliver(known, peer);
    }
  }

  reportShort(name: string, bytes: number): void {
    this.log.reportOfPeer('malformed_message', this.offset, bytes, `a ${name} is shorter than its fields`);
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

  /** False if the UPDATE is malformed. Its routes are then withdrawn, if they can be found (RFC 7606 §2). */
  private parse(
    known: MonitoredPeer,
    peer: Peer,
    view: DataView,
    at: number,
    end: number,
    flaggedWidth: number,
  ): boolean {
    const { update, log } = this;
    const size = at + HEADER_SIZE <= end ? view.getUint16(at + 16) : 0;
    const isUpdate = size >= HEADER_SIZE && at + size <= end && view.getUint8(at + 18) === UPDATE;
    known.encoding.asWidth = Math.min(flaggedWidth, known.agreedAsWidth);
    const fault = isUpdate
      ? this.parseBody(known, view, at + HEADER_SIZE, at + size)
      : 'the BMP message holds no whole UPDATE';
    if (fault === undefined) return true;
    log.reportOfPeer('malformed_message', this.offset, end - at, fault);
    if (isUpdate && update.isRepairable && known.status === 'up')
      for (const withdrawals of update.asWithdrawals()) log.sink.update(this.head, peer, withdrawals);
    return false;
  }

  /**
   * Without the flag for two-byte ASes, a router may have rewritten a two-byte session's path (RFC 7854 §4.2), or may
   * have forgotten the flag. If it has rewritten it, the first AS reads as 0.
   */
  private parseBody({ encoding }: MonitoredPeer, view: DataView, start: number, end: number): string | undefined {
    const { update } = this;
    const fault = update.parse(view, start, end, end, encoding);
    const { size, words } = update.attributes.path;
    if (fault !== undefined || encoding.asWidth === 4 || size === 0 || words[1] !== 0) return fault;
    encoding.asWidth = 4;
    return update.parse(view, start, end, end, encoding);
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
}
