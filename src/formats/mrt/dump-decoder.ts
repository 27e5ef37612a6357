import { MP_REACH, NEXT_HOP } from '../bgp/attribute-types.js';
import { Attributes } from '../bgp/attributes.js';
import { addressSize, familyName, familyOf, IPV4, OTHER_FAMILY } from '../bgp/family.js';
import { Nlri } from '../bgp/nlri.js';
import type { InputLog } from '../input-log.js';
import { type Peer, UNKNOWN_AS } from '../peers.js';
import type { RecordHead } from '../sink.js';
import { PEER_INDEX_TABLE, RIB_ADD_PATH, RIB_GENERIC, RIB_SUBTYPES } from './types.js';

const OVERRUN = 'an entry overruns its record';

/** Where a TABLE_DUMP entry that starts at an offset ends, or past `limit` if it does not fit. */
export function tableDumpEntryEnd(view: DataView, at: number, limit: number, addressBytes: number): number {
  const attributesAt = at + 2 * addressBytes + 10;
  return attributesAt > limit ? attributesAt : attributesAt + view.getUint16(attributesAt - 2);
}

/** Decodes the records of RIB dumps. */
export class DumpDecoder {
  /** The record's place in the input, for damage. */
  offset = 0;
  private readonly nlri = new Nlri();
  private readonly attributes = new Attributes();
  /** The dump's peer table. GoBGP lists every peer as AS 0. */
  private index: { peer: Peer; hasAs: boolean }[] = [];

  constructor(
    private readonly log: InputLog,
    private readonly head: RecordHead,
  ) {}

  /** RFC 6396 §4.2. Early collectors put many entries in a record. */
  tableDump(view: DataView, start: number, end: number, subtype: number): void {
    const family = familyOf(subtype, 1);
    if (family === OTHER_FAMILY) {
      this.log.skip(`TABLE_DUMP subtype ${subtype}`);
      return;
    }
    const { nlri } = this;
    const size = addressSize(family);
    nlri.locate(view, 0, 0, family);
    nlri.addPath = false;
    nlri.pathId = 0;
    for (let at = start + 4; at < end; ) {
      const next = tableDumpEntryEnd(view, at, end, size);
      if (next > end || view.getUint8(at + size) > size * 8) {
        this.malformed(end - at, next > end ? OVERRUN : 'a prefix is longer than its address');
        return;
      }
      nlri.read(at, view.getUint8(at + size));
      const peerAt = at + size + 6;
      const peer = this.log.sink.peers.find(view, peerAt, size, view.getUint16(peerAt + size));
      this.head.asn = peer.asn;
      this.entry(peer, nlri, peerAt + size + 4, next, 2, view.getUint32(at + size + 2));
      at = next;
    }
  }

  /** RFC 6396 §4.3, RFC 8050 §4. */
  tableDumpV2(view: DataView, start: number, end: number, subtype: number): void {
    if (subtype === PEER_INDEX_TABLE) {
      this.peerIndex(view, start, end);
      return;
    }
    const addPath = subtype > RIB_GENERIC + 1;
    const plain = addPath ? subtype - RIB_ADD_PATH : subtype;
    if (plain !== RIB_GENERIC) {
      const family = RIB_SUBTYPES.indexOf(plain);
      if (family < 0) this.log.skip(`TABLE_DUMP_V2 subtype ${subtype}`);
      else this.entries(view, start + 4, end, family, addPath, false);
    } else if (start + 7 > end) this.malformed(end - start, OVERRUN);
    else {
      const afi = view.getUint16(start + 4);
      const safi = view.getUint8(start + 6);
      if (familyOf(afi, safi) === OTHER_FAMILY) this.log.skip(`RIB record for ${familyName(afi, safi)}`);
      else this.entries(view, start + 7, end, familyOf(afi, safi), false, addPath);
    }
  }

  /** One route: the current prefix of `nlri`, with the attributes in a range of the same view. */
  private entry(peer: Peer, nlri: Nlri, start: number, end: number, asWidth: number, learnedAt: number): void {
    const { attributes, head, log } = this;
    log.countRibEntry();
    if (!log.sink.takes(head, peer)) return;
    let fault = attributes.scan(nlri.view, start, end, asWidth);
    if (fault === undefined) {
      if (!attributes.has(MP_REACH) || (nlri.family === IPV4 && attributes.has(NEXT_HOP))) attributes.useNextHop();
      else if (!attributes.useMpNextHop(true)) fault = 'MP_REACH_NLRI is too short';
    }
    if (fault !== undefined) {
      log.reportOfPeer('malformed_record', this.offset, end - start, fault);
      log.sink.ribEntryLost?.(peer);
      return;
    }
    peer.asWidth = asWidth;
    log.sink.ribEntry(head, peer, nlri, attributes, learnedAt);
  }

  /** RIB_GENERIC_ADDPATH has its path id in the NLRI; the other ADD-PATH subtypes have one in each entry. */
  private entries(
    view: DataView,
    start: number,
    end: number,
    family: number,
    idInEntry: boolean,
    idInNlri: boolean,
  ): void {
    const { nlri } = this;
    const lengthAt = start + (idInNlri ? 4 : 0);
    const length = lengthAt < end ? view.getUint8(lengthAt) : 0;
    let at = lengthAt + 1 + ((length + 7) >> 3) + 2;
    if (length > addressSize(family) * 8 || at > end) {
      this.malformed(Math.max(end - start, 0), 'the prefix does not fit its family or its record');
      return;
    }
    nlri.locate(view, start, at - 2, family);
    nlri.addPath = idInNlri;
    nlri.next();
    nlri.addPath ||= idInEntry;
    const headSize = idInEntry ? 12 : 8;
    for (let count = view.getUint16(at - 2); count > 0; count--) {
      const attributesAt = at + headSize;
      const next = attributesAt > end ? attributesAt : attributesAt + view.getUint16(attributesAt - 2);
      if (next > end) {
        this.malformed(end - at, OVERRUN);
        return;
      }
      const index = view.getUint16(at);
      if (idInEntry) nlri.pathId = view.getInt32(at + 6);
      if (index < this.index.length) {
        const { peer, hasAs } = this.index[index];
        this.head.asn = hasAs ? peer.asn : UNKNOWN_AS;
        this.entry(peer, nlri, attributesAt, next, 4, view.getUint32(at + 2));
      } else this.malformed(next - at, `peer ${index} is not in the dump's peer table`);
      at = next;
    }
    if (at < end) this.log.report('stray_bytes', this.offset, end - at, "bytes follow the record's last entry");
  }

  private peerIndex(view: DataView, start: number, end: number): void {
    this.index = [];
    let at = start + 6 > end ? end : start + 6 + view.getUint16(start + 4);
    const count = at + 2 > end ? -1 : view.getUint16(at);
    for (at += 2; this.index.length < count && at < end; ) {
      const type = view.getUint8(at);
      const size = type & 1 ? 16 : 4;
      const asnAt = at + 5 + size;
      at = asnAt + (type & 2 ? 4 : 2);
      if (at > end) break;
      const asn = type & 2 ? view.getUint32(asnAt) : view.getUint16(asnAt);
      this.index.push({ peer: this.log.sink.peers.find(view, asnAt - size, size, asn), hasAs: asn !== UNKNOWN_AS });
    }
    if (this.index.length !== count) this.malformed(0, 'the peer table overruns its record');
  }

  private malformed(bytes: number, detail: string): void {
    this.log.report('malformed_record', this.offset, bytes, detail);
  }
}
