/** What opens the body of a BGP4MP record: two AS numbers, an interface, a family and two addresses (RFC 6396 §4.4). */

import { formatAddress } from '../bgp/address.js';
import { bytesOf } from '../bgp/bytes.js';
import type { Peer, PeerDirectory } from '../peers.js';

/** The size of one address; 0 if the family is not IP, or the addresses overrun the record. */
export function addressSizeAt(view: DataView, body: number, end: number, asWidth: number): number {
  const addressAt = body + 2 * asWidth + 4;
  const afi = addressAt <= end ? view.getUint16(addressAt - 2) : 0;
  const size = afi === 1 ? 4 : afi === 2 ? 16 : 0;
  return addressAt + 2 * size <= end ? size : 0;
}

export const peerAsnAt = (view: DataView, body: number, asWidth: number): number =>
  asWidth === 4 ? view.getUint32(body) : view.getUint16(body);

/** For a record that has addresses. */
export function peerAt(view: DataView, body: number, asWidth: number, peers: PeerDirectory): Peer {
  const addressAt = body + 2 * asWidth + 4;
  const size = view.getUint16(addressAt - 2) === 1 ? 4 : 16;
  return peers.find(view, addressAt, size, peerAsnAt(view, body, asWidth), view.getUint16(addressAt - 4));
}

/** The text of the address that ends at an offset. */
export const ipBefore = (view: DataView, end: number, size: number): string =>
  formatAddress(bytesOf(view, end - size, end));

/**
 * OpenBGPD writes state records with its own address in the peer's place. That shows when the other address, which
 * ends at `addressesEnd`, is of a peer whose messages came to this very one. Gives that peer.
 */
export function swappedPeer(named: Peer, view: DataView, addressesEnd: number, peers: PeerDirectory): Peer | undefined {
  if (named.ownIp !== '') return undefined;
  const size = named.address.length;
  return peers.withAddress(view, addressesEnd - size, size).findLast((peer) => peer.ownIp === named.ip);
}
