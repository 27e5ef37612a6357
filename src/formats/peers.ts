import { BgptraceError } from '../base/errors.js';
import { AS_TRANS, formatAddress } from './bgp/address.js';
import { bytesOf, viewOf } from './bgp/bytes.js';
import type { Encoding } from './bgp/update.js';

/** Who a neighbour of one collector is. */
type Identity = {
  readonly address: Uint8Array;
  /** The address as text. If an earlier peer has it and the AS too, it ends in `%` and a number. */
  readonly ip: string;
  asn: number;
  /** What tells it from others of its address and AS, or 0. In MRT, the interface of a link-local address. */
  link: number;
  /** The collector's address on the session, once a message has shown it; else empty. In recorded BMP, its BGP identifier. */
  ownIp: string;
};

export interface Peer extends Identity, Encoding {
  /** Its place in the directory. */
  readonly index: number;
  /** A router has reported it over BMP in this run. */
  isMonitored: boolean;
}

/** The largest collectors have some hundreds. Each costs memory, and a little time for every minute of the trace. */
export const MOST_PEERS = 20_000;
/** What a daemon writes while it does not know a neighbour's AS. */
export const UNKNOWN_AS = 0;
const LARGEST_TWO_BYTE_AS = 0xffff;
const RECENT_BITS = 11;
/** 2^32 over the golden ratio, which spreads hashes well. */
const GOLDEN = 0x9e3779b1;
const ASKED_WORDS = 6;

function hashAddress(view: DataView, at: number, size: number): number {
  let hash = view.getInt32(at);
  for (let i = 4; i < size; i += 4) hash = Math.imul(hash, GOLDEN) ^ view.getInt32(at + i);
  return hash;
}

function hasAddress({ address }: Peer, view: DataView, at: number, size: number): boolean {
  if (address.length !== size) return false;
  for (let i = 0; i < size; i += 4) {
    const word = (address[i] << 24) | (address[i + 1] << 16) | (address[i + 2] << 8) | address[i + 3];
    if (word !== view.getInt32(at + i)) return false;
  }
  return true;
}

/** fe80::/10. */
export const isLinkLocal = (view: DataView, at: number, size: number): boolean =>
  size === 16 && view.getUint16(at) >> 6 === 0x3fa;

/** AS 23456 stands in for a four-byte AS, and AS 0 for any, whichever shows up first at an address. */
export const standsIn = (asn: number, real: number): boolean =>
  asn === UNKNOWN_AS || (asn === AS_TRANS && real > LARGEST_TWO_BYTE_AS);

/** One collector's peers. */
export class PeerDirectory {
  readonly all: Peer[] = [];
  private readonly byAddress = new Map<number, Peer[]>();
  /** By a few bits of the address's hash, the peer last found. It spares nearly every search. */
  private readonly recent = new Array<Peer | undefined>(1 << RECENT_BITS).fill(undefined);
  /** What each of those was asked for with: the AS, the size and the link together, and four words of address. */
  private readonly asked = new Int32Array(ASKED_WORDS << RECENT_BITS);

  add({ address, ip, asn, link, ownIp }: Identity): Peer {
    if (this.all.length === MOST_PEERS) {
      throw new BgptraceError(
        `one collector has over ${MOST_PEERS} peers, which is the limit; if the input is of several, give each its own --collector`,
        { code: 'limit' },
      );
    }
    const peer = {
      index: this.all.length,
      address,
      ip,
      asn,
      link,
      isMonitored: false,
      ownIp,
      asWidth: 4,
      addPath: false,
      hiddenPathIds: 0,
    };
    this.all.push(peer);
    const hash = hashAddress(viewOf(address), 0, address.length);
    if (!this.byAddress.get(hash)?.push(peer)) this.byAddress.set(hash, [peer]);
    return peer;
  }

  /**
   * The peer with this AS and the 4 or 16 bytes of address at an offset, added if it is new. `link` is the index of
   * the interface, or 0 if the record does not say; it tells apart only link-local addresses.
   */
  find(view: DataView, at: number, size: number, asn: number, link = 0): Peer {
    const { asked } = this;
    const first = view.getInt32(at);
    const second = size === 4 ? 0 : view.getInt32(at + 4);
    const third = size === 4 ? 0 : view.getInt32(at + 8);
    const last = size === 4 ? 0 : view.getInt32(at + 12);
    const place = Math.imul(first ^ second ^ Math.imul(third ^ last, GOLDEN) ^ asn, GOLDEN) >>> (32 - RECENT_BITS);
    const key = place * ASKED_WORDS;
    const form = (link << 8) | size;
    const isSame =
      asked[key] === (asn | 0) &&
      asked[key + 1] === form &&
      asked[key + 2] === first &&
      asked[key + 3] === second &&
      asked[key + 4] === third &&
      asked[key + 5] === last;
    const recent = this.recent[place];
    // What a stand-in AS means may change with each new peer.
    if (isSame && recent !== undefined && recent.asn === asn) return recent;
    const peer = this.search(view, at, size, asn, isLinkLocal(view, at, size) ? link : 0);
    asked.set([asn, form, first, second, third, last], key);
    this.recent[place] = peer;
    return peer;
  }

  /** The peers so far with the address at an offset. */
  withAddress(view: DataView, at: number, size: number): Peer[] {
    return this.byAddress.get(hashAddress(view, at, size))?.filter((peer) => hasAddress(peer, view, at, size)) ?? [];
  }

  private search(view: DataView, at: number, size: number, asn: number, link: number): Peer {
    const neighbours = this.withAddress(view, at, size);
    const onLink = neighbours.filter((peer) => link === 0 || peer.link === 0 || peer.link === link);
    const same =
      onLink.find((peer) => peer.asn === asn) ??
      onLink.findLast((peer) => standsIn(asn, peer.asn) || standsIn(peer.asn, asn));
    if (same) {
      same.asn = Math.max(same.asn, asn);
      same.link ||= link;
      return same;
    }
    const address = Uint8Array.from(bytesOf(view, at, at + size));
    const zone = neighbours.some((peer) => peer.asn === asn) ? `%${link}` : '';
    return this.add({ address, ip: formatAddress(address) + zone, asn, link, ownIp: '' });
  }
}
