import { bytesOf } from '../bgp/bytes.js';
import { type ControlMessage, decodeControl } from '../bgp/control.js';
import { familiesOutside, MAY_BE_INSIDE } from '../bgp/outside.js';
import { HEADER_SIZE, KEEPALIVE, NOTIFICATION, OPEN, UPDATE, Update } from '../bgp/update.js';
import type { InputLog } from '../input-log.js';
import type { Peer } from '../peers.js';
import type { RecordHead } from '../sink.js';
import { addressSizeAt, ipBefore, peerAsnAt, peerAt, swappedPeer } from './message-ends.js';
import * as mrt from './types.js';

const OLD_MESSAGE_TYPES: Record<number, number> = {
  [mrt.OLD_UPDATE]: UPDATE,
  [mrt.OLD_OPEN]: OPEN,
  [mrt.OLD_NOTIFY]: NOTIFICATION,
  [mrt.OLD_KEEPALIVE]: KEEPALIVE,
};

const NO_PATH_IDS =
  'some records are marked as ADD-PATH, but their prefixes look like plain ones, and were read without path ids';

/** Decodes the records that hold a BGP message or a state change. */
export class MessageDecoder {
  /** The record's place in the input, for damage. */
  offset = 0;
  /** If the sink has declined the last BGP4MP record's message: its peer, and where it begins. */
  declinedPeer: Peer | undefined = undefined;
  declinedAt = 0;
  private readonly update = new Update();

  constructor(
    private readonly log: InputLog,
    private readonly head: RecordHead,
  ) {}

  /** RFC 6396 §4.4. */
  bgp4mp(view: DataView, start: number, end: number, subtype: number): void {
    const { head, log } = this;
    this.declinedPeer = undefined;
    const form = subtype < mrt.MESSAGE_FORMS.length ? mrt.MESSAGE_FORMS[subtype] : undefined;
    const isState = subtype === mrt.STATE_CHANGE || subtype === mrt.STATE_CHANGE_AS4;
    if (form === undefined && !isState) {
      log.skip(subtype === mrt.BGP4MP_ENTRY ? 'BGP4MP_ENTRY record' : `BGP4MP subtype ${subtype}`);
      return;
    }
    const asWidth = form === undefined ? (subtype === mrt.STATE_CHANGE ? 2 : 4) : form.asWidth;
    const size = addressSizeAt(view, start, end, asWidth);
    const at = start + 2 * asWidth + 4 + 2 * size;
    if (size === 0 || (isState && at + 4 > end)) {
      this.withoutAddresses(view, start + 2 * asWidth, end, isState);
      return;
    }
    head.asn = peerAsnAt(view, start, asWidth);
    const peer = peerAt(view, start, asWidth, log.sink.peers);
    if (form === undefined) {
      head.meantPeer = swappedPeer(peer, view, at, log.sink.peers);
      if (log.sink.takes(head, peer)) log.sink.state(head, peer, view.getUint16(at), view.getUint16(at + 2));
      head.meantPeer = undefined;
      return;
    }
    if (peer.ownIp === '') peer.ownIp = ipBefore(view, at, size);
    if (!log.sink.takes(head, peer)) {
      this.declinedPeer = peer;
      this.declinedAt = at;
      return;
    }
    head.local = form.local;
    peer.addPath = form.addPath;
    if (log.sink.scope === undefined || !this.passOutside(peer, view, at, end))
      this.message(peer, view, at, end, asWidth);
  }

  /** Drops a whole, plain UPDATE that has no route in the sink's scope, without decoding its attributes. */
  private passOutside(peer: Peer, view: DataView, at: number, end: number): boolean {
    const { head } = this;
    const { sink } = this.log;
    const isWhole = at + HEADER_SIZE <= end && at + view.getUint16(at + 16) === end;
    if (!sink.scope || !isWhole || view.getUint8(at + 18) !== UPDATE || peer.addPath || peer.hiddenPathIds !== 0)
      return false;
    const families = familiesOutside(sink.scope, view, at + HEADER_SIZE, end);
    if (families === MAY_BE_INSIDE) return false;
    sink.outside?.(head, peer, families);
    return true;
  }

  /** Type 5: the AS and address of both ends, then the message without its header (RFC 6396 §B.2.1). */
  oldBgp(view: DataView, start: number, end: number, subtype: number): void {
    const { head, log } = this;
    const type = OLD_MESSAGE_TYPES[subtype];
    const isState = subtype === mrt.OLD_STATE_CHANGE;
    if (!isState && type === undefined) log.skip(`BGP subtype ${subtype}`);
    else if (end - start < (isState ? 10 : 12))
      log.report('malformed_record', this.offset, end - start, 'the record is too short');
    else {
      head.asn = view.getUint16(start);
      const peer = log.sink.peers.find(view, start + 2, 4, head.asn);
      if (!log.sink.takes(head, peer)) return;
      peer.addPath = false;
      if (isState) log.sink.state(head, peer, view.getUint16(start + 6), view.getUint16(start + 8));
      else this.body(peer, type, view, start + 12, end, end, 2);
    }
  }

  /** A BGP message with its header. */
  message(peer: Peer, view: DataView, at: number, end: number, asWidth: number): void {
    const size = at + HEADER_SIZE <= end ? view.getUint16(at + 16) : 0;
    if (size < HEADER_SIZE) {
      this.log.reportOfPeer('malformed_message', this.offset, end - at, 'the BGP header is short, or its length is');
      return;
    }
    const over = at + size - end;
    if (over > 0) {
      const detail = `the record holds ${end - at} of the message's ${size} bytes; whole prefixes before the cut count`;
      this.log.reportOfPeer('cut_record', this.offset, over, detail);
    } else if (over < 0) {
      this.log.reportOfPeer('stray_bytes', this.offset, -over, 'bytes follow the message in its record');
    }
    this.body(peer, view.getUint8(at + 18), view, at + HEADER_SIZE, at + size, Math.min(end, at + size), asWidth);
  }

  private body(
    peer: Peer,
    type: number,
    view: DataView,
    start: number,
    end: number,
    cut: number,
    asWidth: number,
  ): void {
    const { head, log, update } = this;
    if (type !== UPDATE) {
      this.control(peer, type, bytesOf(view, start, cut));
      return;
    }
    peer.asWidth = asWidth;
    // What the collector sends must not teach us how the peer encodes.
    const fault = update.parse(view, start, end, cut, head.local ? { ...peer, hiddenPathIds: 0 } : peer);
    if (fault !== undefined) {
      log.reportOfPeer('malformed_message', this.offset, cut - start, fault);
      if (update.isRepairable) this.treatAsWithdraw(peer);
      return;
    }
    if (update.hasStrayBytes)
      log.reportOfPeer('stray_bytes', this.offset, 0, 'a list of prefixes ends in bytes that are no prefix');
    if (update.skippedFamily !== undefined) log.skipOfPeer(`UPDATE for ${update.skippedFamily}`);
    if (update.guessedNoPathIds) log.sink.guessed?.(NO_PATH_IDS);
    log.sink.update(head, peer, update);
  }

  /** RFC 7606 §2: what a router does with an UPDATE whose attributes are malformed, and whose prefixes are not. */
  private treatAsWithdraw(peer: Peer): void {
    const { head, log, update } = this;
    for (const withdrawals of update.asWithdrawals()) log.sink.update(head, peer, withdrawals);
  }

  private control(peer: Peer, type: number, body: Buffer): void {
    let message: ControlMessage | undefined;
    try {
      message = decodeControl(type, body);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.log.reportOfPeer(
        'malformed_message',
        this.offset,
        body.length,
        `a message of type ${type} is shorter than its fields`,
      );
      return;
    }
    // A new session negotiates ADD-PATH afresh.
    if (type === OPEN) peer.hiddenPathIds = 0;
    if (message) this.log.sink.control(this.head, peer, message);
    else this.log.skipOfPeer(`BGP message of type ${type}`);
  }

  /** Early Zebra left out the interface and addresses of a connection that it had not yet matched to a peer. */
  private withoutAddresses(view: DataView, at: number, end: number, isState: boolean): void {
    const hasMarker = at + HEADER_SIZE <= end && view.getInt32(at) === -1;
    if (isState && end - at === 4) this.log.skip('state change without addresses');
    else if (!isState && hasMarker && view.getUint8(at + 18) !== UPDATE) this.log.skip('message without addresses');
    else
      this.log.report('malformed_record', this.offset, Math.max(end - at, 0), 'the record names no IPv4 or IPv6 peer');
  }
}
