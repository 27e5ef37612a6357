import { CLASS_NAMES } from '../../base/update-classes.js';
import type { Classifier } from '../../engine/classifier.js';
import type { Listener } from '../../engine/listener.js';
import type { Track } from '../../engine/track.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import type { ControlMessage } from '../../formats/bgp/control.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import type { Update } from '../../formats/bgp/update.js';
import { ESTABLISHED } from '../../formats/mrt/types.js';
import { type Peer, PeerDirectory } from '../../formats/peers.js';
import type { RecordHead, TraceSink } from '../../formats/sink.js';
import {
  type Filters,
  filtersAttributes,
  keepsStates,
  matchesFamily,
  matchesPeer,
  matchesPrefix,
  matchesTime,
} from '../../query/filters.js';
import { type AttributeTest, attributeTest } from './attribute-test.js';
import { DumpEvent } from './event.js';
import { MatchedRoutes } from './matched-routes.js';
import type { Printer, Queued } from './printer.js';

/** Prints one collector's records that pass the filters. A classifier, if there is one, gets them all. */
export class DumpSink implements TraceSink, Listener {
  readonly peers: PeerDirectory;
  updates = 0;
  private readonly event = new DumpEvent();
  private readonly passes: AttributeTest;
  private readonly matched: MatchedRoutes | undefined;
  /** Whether the event in hand passes the filters on time and peers, and those on attributes. */
  private isInScope = false;
  private hasAttributes = false;
  /** By peer index, an entry for each update in the classifier's log; undefined for one that is not printed. */
  private readonly unsettled: (Queued | undefined)[][] = [];

  constructor(
    collector: string,
    private readonly filters: Filters,
    private readonly printer: Printer,
    readonly classifier: Classifier | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.peers = classifier?.peers ?? new PeerDirectory();
    this.event.collector = collector;
    this.passes = attributeTest(filters);
    if (filters.withWithdrawals && filtersAttributes(filters)) this.matched = new MatchedRoutes();
    classifier?.collector.listen(this);
  }

  takes(): boolean {
    return true;
  }

  route(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    this.classifier?.route(head, peer, nlri, attributes);
    this.begin(attributes ? 'announce' : 'withdraw', head, peer, attributes);
    this.counted(head, peer, this.wants(peer, nlri) ? this.printer.route(this.event, nlri, false) : undefined);
  }

  update(head: RecordHead, peer: Peer, update: Update): void {
    this.classifier?.update(head, peer, update);
    const { withdrawn, mpWithdrawn, announced, mpAnnounced } = update;
    if (!withdrawn.isEmpty) this.run(head, peer, withdrawn, undefined);
    if (!mpWithdrawn.isEmpty) this.run(head, peer, mpWithdrawn, undefined);
    if (!announced.isEmpty) this.run(head, peer, announced, update.attributesOf(announced));
    if (!mpAnnounced.isEmpty) this.run(head, peer, mpAnnounced, update.attributesOf(mpAnnounced));
  }

  state(head: RecordHead, peer: Peer, from: number, to: number): void {
    this.classifier?.state(head, peer, from, to);
    const { event, filters } = this;
    if ((from === ESTABLISHED) !== (to === ESTABLISHED)) this.matched?.clear(peer);
    this.begin('state', head, peer, undefined);
    if (!this.isInScope || !keepsStates(filters)) return;
    event.oldState = from;
    event.newState = to;
    this.printer.state(event);
  }

  control(head: RecordHead, peer: Peer, message: ControlMessage): void {
    this.classifier?.control(head, peer, message);
  }

  dumpStart(time: number): void {
    this.classifier?.dumpStart(time);
  }

  dumpEnd(whole: boolean): void {
    this.classifier?.dumpEnd(whole);
  }

  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes, learnedAt: number): void {
    this.classifier?.ribEntry(head, peer, nlri, attributes, learnedAt);
    if (!this.matchesPrefix(nlri)) return;
    this.begin('rib', head, peer, attributes);
    if (this.wants(peer, nlri)) this.printer.route(this.event, nlri, false);
  }

  ribEntryLost(peer: Peer): void {
    this.classifier?.ribEntryLost(peer);
  }

  guessed(sentence: string): void {
    this.warn(sentence);
  }

  settled({ peer, log }: Track, from: number, to: number): void {
    this.unsettled[peer.index].splice(0, to - from).forEach((queued, i) => {
      if (queued) queued.updateClass = CLASS_NAMES[log.classOf(from + i)];
    });
  }

  private run(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    this.begin(attributes ? 'announce' : 'withdraw', head, peer, attributes);
    let sameEvent = false;
    for (nlri.rewind(); nlri.next(); ) {
      let queued: Queued | undefined;
      if (this.wants(peer, nlri)) {
        queued = this.printer.route(this.event, nlri, sameEvent);
        sameEvent = true;
      }
      this.counted(head, peer, queued);
    }
  }

  /** Counts an update, and has its row, if it is printed, wait for its class. */
  private counted(head: RecordHead, peer: Peer, queued: Queued | undefined): void {
    this.updates++;
    if (this.classifier === undefined || head.local) return;
    if (queued) queued.updateClass = undefined;
    this.unsettled[peer.index] ??= [];
    this.unsettled[peer.index].push(queued);
  }

  /** Sets the event, and tries the filters that do not look at prefixes. */
  private begin(kind: DumpEvent['kind'], head: RecordHead, peer: Peer, attributes: Attributes | undefined): void {
    const { event, filters } = this;
    event.kind = kind;
    event.head = head;
    event.peerIp = peer.ip;
    event.attributes = attributes;
    const isOfPeer = matchesPeer(filters, peer);
    this.isInScope = isOfPeer && matchesTime(filters, head.time + head.microseconds / 1e6);
    this.hasAttributes =
      (this.isInScope || (isOfPeer && this.matched !== undefined)) && this.passes(attributes, head.asn);
  }

  /** Call once for each prefix of the event. */
  private wants(peer: Peer, nlri: Nlri): boolean {
    const { matched, event, isInScope, hasAttributes } = this;
    if (!matched || event.head.local) return isInScope && hasAttributes && this.matchesPrefix(nlri);
    if (!this.matchesPrefix(nlri)) return false;
    const hadMatched = matched.replace(peer, nlri, hasAttributes);
    return isInScope && (event.kind === 'withdraw' ? hadMatched : hasAttributes);
  }

  private matchesPrefix(nlri: Nlri): boolean {
    const { filters } = this;
    return (
      matchesFamily(filters, nlri.family) && (filters.prefix === undefined || matchesPrefix(filters, nlri.prefix()))
    );
  }
}
