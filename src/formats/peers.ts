import { AS_TRANS, formatAddress } from './bgp/address.js';
import { bytesOf, viewOf } from './bgp/bytes.js';
import type { Encoding } from './bgp/update.js';

/** A neighbour of one collector: an address and an AS. */
export interface Peer extends Encoding {
  /** Its place in the directory. */
  readonly index: number;
  readonly address: Uint8Array;
  readonly ip: string;
  asn: number;
}

const RECENT_BITS = 10;

function hashAddress(view: DataView, at: number, size: number): number {
  let hash = view.getInt32(at);
  for (let i = 4; i < size; i += 4) hash = Math.imul(hash, 0x9e3779b1) ^ view.getInt32(at + i);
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

/** One collector's peers. */
export class PeerDirectory {
  readonly all: Peer[] = [];
  private readonly byAddress = new Map<number, Peer[]>();
  /** By a few bits of the address's hash, the peer last found. It spares nearly every search. */
  private readonly recent = new Array<Peer | undefined>(1 << RECENT_BITS).fill(undefined);

  /** Adds a peer that a checkpoint holds. */
  restore({ address, ip, asn }: Pick<Peer, 'address' | 'ip' | 'asn'>): Peer {
    const peer = { index: this.all.length, address, ip, asn, asWidth: 4, addPath: false, hiddenPathIds: 0 };
    this.all.push(peer);
    this.neighbours(viewOf(address), 0, address.length).push(peer);
    return peer;
  }

  /** The peer with this AS and the 4 or 16 bytes of address at an offset, added if it is new. */
  find(view: DataView, at: number, size: number, asn: number): Peer {
    const place = Math.imul(hashAddress(view, at, size), 0x9e3779b1) >>> (32 - RECENT_BITS);
    const recent = this.recent[place];
    if (recent !== undefined && recent.asn === asn && hasAddress(recent, view, at, size)) return recent;
    const peer = this.search(view, at, size, asn);
    this.recent[place] = peer;
    return peer;
  }

  private search(view: DataView, at: number, size: number, asn: number): Peer {
    const neighbours = this.neighbours(view, at, size);
    const exact = neighbours.find((peer) => peer.asn === asn && hasAddress(peer, view, at, size));
    if (exact) return exact;
    // AS 23456 stands in for a four-byte AS at the same address, whichever of the two shows up first.
    const same = neighbours.find(
      (peer) =>
        hasAddress(peer, view, at, size) &&
        (asn === AS_TRANS ? peer.asn > 0xffff : asn > 0xffff && peer.asn === AS_TRANS),
    );
    if (same) {
      same.asn = Math.max(same.asn, asn);
      return same;
    }
    const address = Uint8Array.from(bytesOf(view, at, at + size));
    return this.restore({ address, ip: formatAddress(address), asn });
  }

  private neighbours(view: DataView, at: number, size: number): Peer[] {
    const hash = hashAddress(view, at, size);
    let neighbours = this.byAddress.get(hash);
    if (neighbours === undefined) {
      neighbours = [];
      this.byAddress.set(hash, neighbours);
    }
    return neighbours;
  }
}
