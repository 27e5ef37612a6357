import { Attributes } from '../bgp/attributes.js';
import { join, viewOf } from '../bgp/bytes.js';
import { IPV4, IPV6 } from '../bgp/family.js';
import { Nlri } from '../bgp/nlri.js';
import { HEADER_SIZE, UPDATE } from '../bgp/update.js';
import type { InputLog } from '../input-log.js';
import { MessageDecoder } from '../mrt/message-decoder.js';
import { BGP4MP, BGP4MP_ET, ESTABLISHED, TABLE_DUMP_V2 } from '../mrt/types.js';
import type { Peer } from '../peers.js';
import { RecordHead } from '../sink.js';
import { CONNECT, type Element, type TextAttributes } from './element.js';
import { encodeTextAttributes } from './wire-attributes.js';

const LONGEST_BODY = 0xffff - HEADER_SIZE;

/** Hands what text says to the sink. The record must have been logged. */
export class Delivery {
  private readonly head = new RecordHead();
  private readonly nlri = new Nlri();
  private readonly attributes = new Attributes();
  private readonly messages: MessageDecoder;
  /** The peers that have a TCP connection and have not yet shown a session on it. */
  private readonly connecting = new Set<string>();

  constructor(private readonly log: InputLog) {
    this.messages = new MessageDecoder(log, this.head);
  }

  /** Returns what is wrong with the element, if it could not be delivered. */
  deliver(element: Element, offset: number): string | undefined {
    const peer = this.offer(element, element.source.time);
    return peer && this.deliverTaken(element, peer, offset);
  }

  /** The element's peer, if the sink takes it. */
  offer(element: Element, time: number): Peer | undefined {
    const { micros, peerAddress, peerAsn } = element.source;
    this.begin(time, micros, element.kind === 'rib', element.sent ?? false);
    return this.takenPeer(viewOf(peerAddress), peerAddress.length, peerAsn);
  }

  begin(time: number, micros: number, isEntry: boolean, isSent: boolean): void {
    const { head } = this;
    head.time = time;
    head.microseconds = micros;
    head.type = isEntry ? TABLE_DUMP_V2 : micros > 0 ? BGP4MP_ET : BGP4MP;
    head.local = isSent;
    if (isEntry) this.log.countRibEntry();
  }

  /** Call after `begin`. Undefined if the sink does not take the record. */
  takenPeer(address: DataView, size: number, asn: number): Peer | undefined {
    const { sink } = this.log;
    this.head.asn = asn;
    const peer = sink.peers.find(address, 0, size, asn);
    return sink.takes(this.head, peer) ? peer : undefined;
  }

  route(peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    const { head, log } = this;
    peer.addPath = nlri.addPath;
    if (attributes && head.type === TABLE_DUMP_V2) log.sink.ribEntry(head, peer, nlri, attributes, 0);
    else log.sink.route(head, peer, nlri, attributes);
  }

  deliverTaken(element: Element, peer: Peer, offset: number): string | undefined {
    const isConnecting = this.noteConnection(element, peer);
    if (element.kind === 'state') {
      const from = element.isImplied && isConnecting && element.from === ESTABLISHED ? CONNECT : element.from;
      this.log.sink.state(this.head, peer, from, element.to);
    } else if (element.kind === 'message') {
      peer.addPath = false;
      this.messages.offset = offset;
      this.messages.message(peer, viewOf(element.bytes), 0, element.bytes.length, 4);
    } else return this.routes(element, peer);
    return undefined;
  }

  /** Says whether the peer was connecting before this element. */
  private noteConnection(element: Element, { ip }: Peer): boolean {
    const { connecting } = this;
    const connects = element.kind === 'state' && element.isImplied && element.to === CONNECT;
    if (connecting.size === 0 && !connects) return false;
    const key = `${element.source.collector} ${ip}`;
    const wasConnecting = connecting.has(key);
    if (connects) connecting.add(key);
    else if (element.kind !== 'message' || element.bytes[HEADER_SIZE - 1] === UPDATE) connecting.delete(key);
    return wasConnecting;
  }

  private routes(element: Extract<Element, { routes: unknown }>, peer: Peer): string | undefined {
    const { nlri } = this;
    const fault = element.kind === 'withdrawal' ? undefined : this.index(element.attributes);
    if (fault !== undefined) return fault;
    for (const { address, length, pathId } of element.routes) {
      nlri.locate(viewOf(address), 0, 0, address.length === 4 ? IPV4 : IPV6);
      nlri.read(0, length);
      nlri.addPath = pathId !== undefined;
      nlri.pathId = (pathId ?? 0) | 0;
      this.route(peer, nlri, element.kind === 'withdrawal' ? undefined : this.attributes);
    }
    return undefined;
  }

  private index(text: TextAttributes): string | undefined {
    const { attributes } = this;
    const block = encodeTextAttributes(text);
    if (block.length > LONGEST_BODY) return 'it holds more than a BGP message can';
    const bytes = join(block, ...[text.nextHop, text.linkLocal].filter((hop) => hop !== undefined));
    const fault = attributes.scan(viewOf(bytes), 0, block.length, 4);
    attributes.nextHopAt = block.length;
    attributes.nextHopSize = bytes.length - block.length;
    return fault;
  }
}
