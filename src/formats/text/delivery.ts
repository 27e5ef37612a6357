import { EXTENDED_COMMUNITIES, LARGE_COMMUNITIES } from '../bgp/attributes.js';
import { join, u32, viewOf } from '../bgp/bytes.js';
import { encodeUpdate, type RouteAttributes } from '../bgp/encode.js';
import { IPV4, IPV6 } from '../bgp/family.js';
import { HEADER_SIZE, Update } from '../bgp/update.js';
import type { InputLog } from '../input-log.js';
import { MessageDecoder } from '../mrt/message-decoder.js';
import { BGP4MP, BGP4MP_ET, TABLE_DUMP_V2 } from '../mrt/types.js';
import type { Peer } from '../peers.js';
import { RecordHead } from '../sink.js';
import type { Element, TextAttributes } from './element.js';

/** RFC 9234 §5. */
const ONLY_TO_CUSTOMER = 35;
/** Reserved for development (RFC 2042), so it is on no real route. */
const VERBATIM = 255;
const LONGEST_BODY = 0xffff - HEADER_SIZE;

/** Hands elements to a sink as the BGP messages that they stand for, so that text and MRT share all that follows. */
export class Delivery {
  private readonly head = new RecordHead();
  private readonly update = new Update();
  private readonly messages: MessageDecoder;

  constructor(private readonly log: InputLog) {
    this.messages = new MessageDecoder(log, this.head);
  }

  /** Returns what is wrong with the element, if it could not be delivered. */
  deliver(element: Element, offset: number): string | undefined {
    const { head, log } = this;
    const { time, micros, peerAddress, peerAsn } = element.source;
    head.time = time;
    head.microseconds = micros;
    head.type = element.kind === 'rib' ? TABLE_DUMP_V2 : micros > 0 ? BGP4MP_ET : BGP4MP;
    head.local = element.sent ?? false;
    head.asn = peerAsn;
    const peer = log.sink.peers.find(viewOf(peerAddress), 0, peerAddress.length, peerAsn);
    if (!log.sink.takes(head, peer)) return undefined;
    if (element.kind === 'state') log.sink.state(head, peer, element.from, element.to);
    else if (element.kind !== 'message') return this.routes(element, peer);
    else {
      peer.addPath = false;
      this.messages.offset = offset;
      this.messages.message(peer, viewOf(element.bytes), 0, element.bytes.length, 4);
    }
    return undefined;
  }

  private routes(element: Extract<Element, { routes: unknown }>, peer: Peer): string | undefined {
    const { head, log, update } = this;
    const { routes } = element;
    const family = routes[0].address.length === 4 ? IPV4 : IPV6;
    const body = encodeUpdate(
      element.kind === 'withdrawal'
        ? { family, withdrawn: routes }
        : { family, announced: routes, attributes: wireAttributes(element.attributes) },
      4,
    );
    if (body.length > LONGEST_BODY) return 'it holds more than a BGP message can';
    const encoding = { asWidth: 4, addPath: routes[0].pathId !== undefined, hiddenPathIds: 0 };
    const fault = update.parse(viewOf(body), 0, body.length, body.length, encoding);
    if (fault !== undefined) return fault;
    update.wireSize = 0;
    peer.addPath = encoding.addPath;
    if (element.kind !== 'rib') {
      log.sink.update(head, peer, update);
      return undefined;
    }
    const nlri = update.announced.isEmpty ? update.mpAnnounced : update.announced;
    nlri.next();
    log.countRibEntry();
    log.sink.ribEntry(head, peer, nlri, update.attributesOf(nlri), 0);
    return undefined;
  }
}

function wireAttributes(attributes: TextAttributes): RouteAttributes {
  const { nextHop, linkLocal, onlyToCustomer, extendedCommunities, largeCommunities, verbatim } = attributes;
  const others: RouteAttributes['others'] = [];
  const addWords = (type: number, words: number[]): void => {
    if (words.length > 0) others.push({ type, value: Buffer.concat(words.map(u32)) });
  };
  addWords(EXTENDED_COMMUNITIES, extendedCommunities);
  addWords(LARGE_COMMUNITIES, largeCommunities);
  if (onlyToCustomer !== undefined) addWords(ONLY_TO_CUSTOMER, [onlyToCustomer]);
  if (verbatim.length > 0) others.push({ type: VERBATIM, value: Buffer.from([...new Set(verbatim)].sort().join(' ')) });
  const { path, origin, med, localPref, atomicAggregate, aggregator, communities } = attributes;
  const hops = nextHop && linkLocal ? join(nextHop, linkLocal) : nextHop;
  return { path, origin, med, localPref, atomicAggregate, aggregator, communities, nextHop: hops, others };
}
