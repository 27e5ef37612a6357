/** The layout of BMP messages (RFC 7854 §4, RFC 8671, RFC 9069). Each function takes the offset of a message. */
import { formatAddress } from '../bgp/address.js';
import { bytesOf } from '../bgp/bytes.js';
import type { BmpView } from './views.js';

export const VERSION = 3;
export const COMMON_HEADER = 6;
/** Where the body of a message with a per-peer header starts. */
export const PEER_BODY = COMMON_HEADER + 42;
/** Far above the largest BGP message with its headers. */
export const MAX_MESSAGE = 1 << 20;

/** By type number. */
export const MESSAGE_NAMES = [
  'route_monitoring',
  'statistics',
  'peer_down',
  'peer_up',
  'initiation',
  'termination',
  'route_mirroring',
] as const;
export const ROUTE_MONITORING = 0;
export const STATISTICS = 1;
export const PEER_DOWN = 2;
export const PEER_UP = 3;
export const INITIATION = 4;
export const TERMINATION = 5;
export const ROUTE_MIRRORING = 6;

const PEER_TYPE = 6;
const FLAGS = 7;
const DISTINGUISHER = 8;
const ADDRESS = 16;
const ASN = 32;
const BGP_ID = 36;
const SECONDS = 40;
const MICROSECONDS = 44;

const PEER_TYPE_NAMES = ['global', 'rd', 'instance'];
const GLOBAL_PEER = 0;
const LOCAL_PEER = 2;
const LOC_RIB_PEER = 3;
const IPV6_FLAG = 0x80;
const POST_POLICY_FLAG = 0x40;
const TWO_BYTE_AS_FLAG = 0x20;
const RIB_OUT_FLAG = 0x10;

type Field<T> = (view: DataView, at: number) => T;

export const lengthOf: Field<number> = (view, at) => view.getUint32(at + 1);
export const typeOf: Field<number> = (view, at) => view.getUint8(at + 5);
export const peerAsnOf: Field<number> = (view, at) => view.getUint32(at + ASN);
export const peerIdOf: Field<number> = (view, at) => view.getUint32(at + BGP_ID);
export const peerIdTextOf: Field<string> = (view, at) => formatAddress(bytesOf(view, at + BGP_ID, at + SECONDS));
export const secondsOf: Field<number> = (view, at) => view.getUint32(at + SECONDS);
export const microsecondsOf: Field<number> = (view, at) => view.getUint32(at + MICROSECONDS);
export const isLocRib: Field<boolean> = (view, at) => view.getUint8(at + PEER_TYPE) === LOC_RIB_PEER;
export const hasPeerHeader = (type: number): boolean => type <= PEER_UP || type === ROUTE_MIRRORING;

const hasDistinguisher: Field<boolean> = (view, at) =>
  (view.getInt32(at + DISTINGUISHER) | view.getInt32(at + DISTINGUISHER + 4)) !== 0;

/** BIRD calls each iBGP peer a local instance peer, and names no instance. */
function peerTypeOf(view: DataView, at: number): number {
  const type = view.getUint8(at + PEER_TYPE);
  return type === LOCAL_PEER && !hasDistinguisher(view, at) ? GLOBAL_PEER : type;
}

/** A Loc-RIB peer has flags of its own: there, the first says that the table is filtered. */
const peerFlags: Field<number> = (view, at) => (isLocRib(view, at) ? 0 : view.getUint8(at + FLAGS));

export const asWidthOf: Field<number> = (view, at) => (peerFlags(view, at) & TWO_BYTE_AS_FLAG ? 2 : 4);

export function tableViewOf(view: DataView, at: number): BmpView {
  if (isLocRib(view, at)) return 'loc-rib';
  const flags = peerFlags(view, at);
  if (flags & RIB_OUT_FLAG) return flags & POST_POLICY_FLAG ? 'out-post-policy' : 'out-pre-policy';
  return flags & POST_POLICY_FLAG ? 'post-policy' : 'pre-policy';
}

export function peerAddressOf(view: DataView, at: number): Uint8Array {
  const size = peerFlags(view, at) & IPV6_FLAG ? 16 : 4;
  return Uint8Array.from(bytesOf(view, at + ASN - size, at + ASN));
}

/** A message about the router's own routes, or about all its peers, has no address of a peer. */
export const isRouterItself: Field<boolean> = (view, at) => peerAddressOf(view, at).every((byte) => byte === 0);

/** The same for all messages about the peers at one address of one instance. */
export function peerKeyOf(view: DataView, at: number): string {
  return peerTypeOf(view, at) + bytesOf(view, at + DISTINGUISHER, at + ASN).toString('latin1');
}

/** Whether two messages are about the same peer. It spares making a key for each. */
export function isSamePeer(view: DataView, at: number, other: DataView): boolean {
  for (let i = DISTINGUISHER; i < SECONDS; i += 4) if (view.getInt32(at + i) !== other.getInt32(i)) return false;
  return view.getUint8(at + PEER_TYPE) === other.getUint8(PEER_TYPE);
}

/** The VRF or other instance that a peer is in, such as `rd-64500:1`; empty for the global one. */
export function instanceOf(view: DataView, at: number): string {
  const type = peerTypeOf(view, at);
  if (!hasDistinguisher(view, at) && (type === GLOBAL_PEER || type === LOC_RIB_PEER)) return '';
  const kind = type === LOC_RIB_PEER ? 'rd' : (PEER_TYPE_NAMES[type] ?? `type${type}`);
  return `${kind}-${formatDistinguisher(bytesOf(view, at + DISTINGUISHER, at + ADDRESS))}`;
}

/** RFC 4364 §4.2. A four-byte AS that would fit in two is marked, so that no two distinguishers look alike. */
function formatDistinguisher(bytes: Buffer): string {
  const type = bytes.readUInt16BE(0);
  if (type === 0) return `${bytes.readUInt16BE(2)}:${bytes.readUInt32BE(4)}`;
  if (type === 1) return `${formatAddress(bytes, 2, 4)}:${bytes.readUInt16BE(6)}`;
  if (type !== 2) return bytes.toString('hex');
  const asn = bytes.readUInt32BE(2);
  return `${asn}${asn > 0xffff ? '' : 'L'}:${bytes.readUInt16BE(6)}`;
}

/** Type-length-value items, as far as they are whole. */
export function* itemsOf(
  view: DataView,
  start: number,
  end: number,
): Generator<{ type: number; start: number; end: number }> {
  for (let at = start; at + 4 <= end; ) {
    const next = at + 4 + view.getUint16(at + 2);
    if (next > end) return;
    yield { type: view.getUint16(at), start: at + 4, end: next };
    at = next;
  }
}

/** What is wrong with a common header, if anything. */
export function headerFault(view: DataView, at: number): string | undefined {
  const version = view.getUint8(at);
  const length = lengthOf(view, at);
  if (version !== VERSION) return 'no BMP message starts here';
  if (length > MAX_MESSAGE) return `a BMP message of ${length} bytes is past the limit of ${MAX_MESSAGE}`;
  return length < COMMON_HEADER ? `a BMP message cannot have only ${length} bytes` : undefined;
}

/** Whether a header of any version could start here: its length and its type are plausible. */
export function looksLikeHeader(view: DataView, at: number): boolean {
  const type = typeOf(view, at);
  const length = lengthOf(view, at);
  return (
    type <= ROUTE_MIRRORING && length <= MAX_MESSAGE && length >= (hasPeerHeader(type) ? PEER_BODY : COMMON_HEADER)
  );
}

const DRAFT_VERSION = 4;

/** Why a stream that starts here cannot be read at all, if it is of a version that we know and do not read. */
export function versionFault(view: DataView, at: number): string | undefined {
  if (view.getUint8(at) !== DRAFT_VERSION || !looksLikeHeader(view, at)) return undefined;
  return 'this is BMP version 4, which is not supported; set the router to send version 3';
}
