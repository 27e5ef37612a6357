/** What opens the body of a BGP4MP record: two AS numbers, an interface, a family and two addresses (RFC 6396 §4.4). */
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
  return peers.find(view, addressAt, view.getUint16(addressAt - 2) === 1 ? 4 : 16, peerAsnAt(view, body, asWidth));
}
