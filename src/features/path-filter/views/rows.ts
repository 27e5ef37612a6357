import type { Peer } from '../history.js';

export type PeerCells = { collector: string; peer_ip: string; peer_asn: number };

export function peerCells(peer: Peer): PeerCells {
  return { collector: peer.collector, peer_ip: peer.ip, peer_asn: peer.asn };
}
