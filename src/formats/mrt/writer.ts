import type { Prefix } from '../bgp/address.js';
import { join, u8, u16, u32 } from '../bgp/bytes.js';
import { encodeAsn, encodePrefix } from '../bgp/encode.js';
import * as mrt from './types.js';

export interface PeerIdentity {
  address: Uint8Array;
  asn: number;
}

export interface RibEntry {
  peerIndex: number;
  learnedAt: number;
  pathId?: number;
  attributes: Uint8Array;
}

/** The collector's own AS in the records that we write; from the range for documentation (RFC 5398). */
const COLLECTOR_ASN = 64496;

export function encodeRecord(time: number, type: number, subtype: number, body: Uint8Array): Buffer {
  return join(u32(time), u16(type), u16(subtype), u32(body.length), body);
}

/** A time with a fraction gives a BGP4MP_ET record. */
function encodeBgp4mp(time: number, subtype: number, peer: PeerIdentity, asWidth: number, content: Uint8Array): Buffer {
  const { address, asn } = peer;
  const afi = u16(address.length === 4 ? 1 : 2);
  const ends = join(
    encodeAsn(asn, asWidth),
    encodeAsn(COLLECTOR_ASN, asWidth),
    u16(0),
    afi,
    address,
    new Uint8Array(address.length),
  );
  if (Number.isInteger(time)) return encodeRecord(time, mrt.BGP4MP, subtype, join(ends, content));
  return encodeRecord(Math.floor(time), mrt.BGP4MP_ET, subtype, join(u32(Math.round((time % 1) * 1e6)), ends, content));
}

export function encodeMessageRecord(
  time: number,
  peer: PeerIdentity,
  message: Uint8Array,
  form: mrt.MessageForm,
): Buffer {
  const subtype = mrt.MESSAGE_FORMS.findIndex(
    (known) => known?.asWidth === form.asWidth && known.local === form.local && known.addPath === form.addPath,
  );
  return encodeBgp4mp(time, subtype, peer, form.asWidth, message);
}

export function encodeStateRecord(time: number, peer: PeerIdentity, from: number, to: number, asWidth = 4): Buffer {
  const subtype = asWidth === 4 ? mrt.STATE_CHANGE_AS4 : mrt.STATE_CHANGE;
  return encodeBgp4mp(time, subtype, peer, asWidth, join(u16(from), u16(to)));
}

export function encodePeerIndex(time: number, peers: PeerIdentity[]): Buffer {
  const entries = peers.map(({ address, asn }) => join(u8(address.length === 4 ? 2 : 3), u32(0), address, u32(asn)));
  return encodeRecord(
    time,
    mrt.TABLE_DUMP_V2,
    mrt.PEER_INDEX_TABLE,
    join(u32(0), u16(0), u16(peers.length), ...entries),
  );
}

/** Entries with path ids, which must be all or none, give an ADD-PATH record. */
export function encodeRibRecord(
  time: number,
  sequence: number,
  family: number,
  prefix: Prefix,
  entries: RibEntry[],
): Buffer {
  const addPath = entries[0]?.pathId !== undefined;
  const encoded = entries.map(({ peerIndex, learnedAt, pathId, attributes }) =>
    join(
      u16(peerIndex),
      u32(learnedAt),
      ...(pathId === undefined ? [] : [u32(pathId)]),
      u16(attributes.length),
      attributes,
    ),
  );
  const { address, length } = prefix;
  const body = join(u32(sequence), encodePrefix({ address, length }), u16(entries.length), ...encoded);
  return encodeRecord(time, mrt.TABLE_DUMP_V2, mrt.RIB_SUBTYPES[family] + (addPath ? mrt.RIB_ADD_PATH : 0), body);
}

/** One TABLE_DUMP entry; a record is a view number, a sequence number and one or more of these. */
export function encodeTableDumpEntry(
  prefix: Prefix,
  peer: PeerIdentity,
  learnedAt: number,
  attributes: Uint8Array,
): Buffer {
  const route = join(prefix.address, u8(prefix.length), u8(1), u32(learnedAt));
  return join(route, peer.address, encodeAsn(peer.asn, 2), u16(attributes.length), attributes);
}
