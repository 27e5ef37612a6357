/** Which peer a message is about. Several may have one address, and then their AS or BGP identifier tells them apart. */
import { formatAddress } from '../bgp/address.js';
import { bytesOf } from '../bgp/bytes.js';
import { isLinkLocal, type Peer, type PeerDirectory, standsIn } from '../peers.js';
import * as bmp from './message.js';
import { MonitoredPeer } from './monitored-peer.js';

export const MAX_PEERS = 10_000;

const mayBeOneAs = (a: number, b: number): boolean => a === b || standsIn(a, b) || standsIn(b, a);
const isOnOwnLink = ({ address }: MonitoredPeer): boolean => isLinkLocal(address, 0, address.byteLength);

/** The peers of one BMP connection. */
export class Roster {
  readonly all: MonitoredPeer[] = [];
  private readonly byAddress = new Map<string, MonitoredPeer[]>();

  /** `collectorOf` names the collector of an instance, which is empty for the global one. */
  constructor(private readonly collectorOf: (instance: string) => string) {}

  /** Undefined for a new peer past the limit. */
  of(view: DataView, at: number): MonitoredPeer | undefined {
    const key = bmp.peerKeyOf(view, at);
    const [asn, id] = [bmp.peerAsnOf(view, at), bmp.peerIdOf(view, at)];
    const neighbours = this.byAddress.get(key) ?? [];
    const known = neighbours.find((peer) => peer.asn === asn && peer.id === id) ?? likeliest(neighbours, view, at);
    if (known !== undefined || this.all.length === MAX_PEERS) return known;
    const place = 1 + neighbours.filter((peer) => mayBeOneAs(peer.asn, asn)).length;
    const added = new MonitoredPeer(view, at, this.collectorOf(bmp.instanceOf(view, at)), place);
    this.byAddress.set(key, [...neighbours, added]);
    this.all.push(added);
    return added;
  }
}

/** Routers leave out the AS or the identifier in some messages, and a neighbour may come back with another identifier. */
function likeliest(neighbours: MonitoredPeer[], view: DataView, at: number): MonitoredPeer | undefined {
  const last = neighbours.at(-1);
  if (last === undefined || bmp.isLocRib(view, at)) return last;
  const [asn, id] = [bmp.peerAsnOf(view, at), bmp.peerIdOf(view, at)];
  const ofAs = neighbours.filter((peer) => mayBeOneAs(peer.asn, asn));
  const same = ofAs.find((peer) => peer.id === id) ?? ofAs.find((peer) => id === 0 || peer.id === 0);
  if (same !== undefined || isOnOwnLink(last)) return same;
  if (bmp.typeOf(view, at) === bmp.PEER_UP) return ofAs.find(({ upAt }) => upAt === undefined);
  return ofAs.at(-1) ?? last;
}

/** The collector's peer that a monitored one is, in this connection and in any later one. It is added if it is new. */
export function storedPeer(peers: PeerDirectory, known: MonitoredPeer): Peer {
  const { address, asn, routerId } = known;
  const link = isOnOwnLink(known) ? known.id : known.place;
  const namesakes = peers.withAddress(address, 0, address.byteLength).filter((peer) => mayBeOneAs(peer.asn, asn));
  const fitting = namesakes.filter(
    (peer) => (!link || !peer.link || peer.link === link) && (!routerId || !peer.ownIp || peer.ownIp === routerId),
  );
  const same = fitting.find((peer) => peer.asn === asn) ?? fitting.at(-1);
  if (same === undefined) {
    const bytes = Uint8Array.from(bytesOf(address, 0, address.byteLength));
    const zone = namesakes.length > 0 ? `%${namesakes.length + 1}` : '';
    return peers.add({ address: bytes, ip: formatAddress(bytes) + zone, asn, link, ownIp: routerId });
  }
  same.asn = Math.max(same.asn, asn);
  same.link ||= link;
  same.ownIp ||= routerId;
  return same;
}
