import { floorTo, MINUTE } from '../base/time.js';
import type { AddressSpace } from '../formats/bgp/address-space.js';
import type { Attributes } from '../formats/bgp/attributes.js';
import type { ControlMessage } from '../formats/bgp/control.js';
import type { Nlri } from '../formats/bgp/nlri.js';
import type { Update } from '../formats/bgp/update.js';
import { ESTABLISHED } from '../formats/mrt/types.js';
import { type Peer, type PeerDirectory, UNKNOWN_AS } from '../formats/peers.js';
import type { RecordHead, TraceSink } from '../formats/sink.js';
import type { Collector } from './collector.js';
import { closeAudit } from './dumps/audit.js';
import { DumpLoader } from './dumps/loader.js';
import type { PeerMessage } from './listener.js';
import { endTrack, expireTransfers, sessionDown, sessionUp } from './sessions.js';
import { settleDue } from './settle.js';
import type { Track } from './track.js';
import { beginRefresh, endRefresh } from './transfers/refresh.js';
import { beginSnapshot, countOutside, markSnapshotEnd, reviewSnapshots } from './transfers/snapshot.js';
import { writeEntry } from './updates/batch.js';
import { UpdateQueue } from './updates/queue.js';

/** Takes one collector's records, and has each do what it does to the tables and the sessions. */
export class Classifier implements TraceSink {
  readonly peers: PeerDirectory;
  readonly scope: AddressSpace | undefined;
  private dump: DumpLoader | undefined = undefined;
  private readonly queue: UpdateQueue;

  constructor(readonly collector: Collector) {
    this.peers = collector.peers;
    this.scope = collector.scope;
    this.queue = new UpdateQueue(collector);
  }

  /** Prefix updates so far, for showing progress. */
  get updates(): number {
    return this.queue.updates;
  }

  get clock(): number {
    return this.collector.clock;
  }

  takes(head: RecordHead, peer: Peer): boolean {
    const { collector } = this;
    if (this.dump === undefined) this.advance(head.time);
    collector.step++;
    return collector.share.takes(head.meantPeer ?? peer, 1, this.dump !== undefined);
  }

  declineMore(peer: Peer, messages: number): void {
    this.collector.step += messages;
    this.collector.share.takes(peer, messages, false);
  }

  update(head: RecordHead, peer: Peer, update: Update): void {
    const { withdrawn, mpWithdrawn, announced, mpAnnounced, wireSize } = update;
    this.hear(head, peer);
    if (!withdrawn.isEmpty) this.addAll(head, peer, withdrawn, undefined, 0);
    if (!mpWithdrawn.isEmpty) this.addAll(head, peer, mpWithdrawn, undefined, 0);
    if (!announced.isEmpty) this.addAll(head, peer, announced, update.attributesOf(announced), wireSize);
    if (!mpAnnounced.isEmpty)
      this.addAll(head, peer, mpAnnounced, update.attributesOf(mpAnnounced), announced.isEmpty ? wireSize : 0);
    if (update.endOfRib !== undefined) this.endOfRib(this.collector.track(peer), head.local, update.endOfRib);
  }

  outside(head: RecordHead, peer: Peer, families: number): void {
    this.hear(head, peer);
    if (!head.local) this.collector.track(peer).session.families |= families;
  }

  route(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    this.hear(head, peer);
    if (this.scope?.meets(nlri) === false) this.passOver(head, peer, nlri, attributes);
    else if (head.local) this.tellSent(head, peer, nlri, attributes);
    else this.queue.addOne(head, peer, nlri, attributes);
  }

  state(head: RecordHead, peer: Peer, from: number, to: number): void {
    const { collector } = this;
    this.advance(head.time);
    this.flush();
    // Quagga logs connections that it has not yet matched to a neighbour under AS 0.
    if (head.asn !== UNKNOWN_AS && (from === ESTABLISHED) !== (to === ESTABLISHED)) {
      const track = collector.track(head.meantPeer ?? peer);
      if (to === ESTABLISHED) sessionUp(collector, track, 'logged');
      else sessionDown(collector, track, head.unseenSince);
    }
    for (const tap of collector.taps) tap.state(head, peer, from, to);
  }

  control(head: RecordHead, peer: Peer, message: ControlMessage): void {
    const { collector } = this;
    this.advance(head.time);
    const track = collector.track(peer);
    if (message.type === 'keepalive') return;
    this.flush();
    if (message.type === 'begin_snapshot') {
      this.hear(head, peer);
      beginSnapshot(collector, track);
    } else if (message.type === 'end_snapshot') markSnapshotEnd(collector, track, message.family);
    this.tellMessage(track, head.local, message);
    if (head.local) return;
    if (message.type === 'begin_refresh') beginRefresh(collector, track, message.family, 'refresh');
    else if (message.type === 'end_refresh') endRefresh(collector, track, message.family);
  }

  dumpStart(time: number): void {
    const { collector } = this;
    this.flush();
    // The dump that a trace opens with is its starting state, and no change to it.
    const counts = collector.firstTime !== undefined && time > collector.options.countFrom;
    this.moveClock(time, counts);
    this.dump = new DumpLoader(collector);
  }

  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes, learnedAt: number): void {
    if (this.scope?.meets(nlri) === false) {
      this.dump?.addOutside(this.collector.track(peer), nlri, attributes, head.time, learnedAt);
      return;
    }
    const { taps, isTapped } = this.collector;
    writeEntry(attributes, peer.asn, isTapped);
    this.dump?.add(this.collector.track(peer), nlri, attributes, head.time, learnedAt);
    for (let i = 0; i < taps.length; i++) taps[i].ribEntry(head, peer, nlri);
  }

  ribEntryLost(peer: Peer): void {
    this.dump?.lose(peer.index);
  }

  guessed(sentence: string): void {
    this.collector.tell((listener) => listener.guessed?.(sentence));
  }

  dumpEnd(whole: boolean): void {
    this.flush();
    this.collector.step++;
    this.dump?.end(whole);
    this.dump = undefined;
  }

  /** Moves the clock on to a time, if it is later. Records do that themselves; a quiet feed needs the call. */
  advance(time: number): void {
    const { collector } = this;
    if (time > collector.clock || !collector.counting)
      this.moveClock(time, Math.max(time, collector.clock) >= collector.options.countFrom);
  }

  /** Updates are applied some at a time. This applies those that wait. */
  flush(): void {
    this.queue.flush();
  }

  /** Ends the trace. After this the collector can take no more records. */
  finish(): void {
    const { collector } = this;
    if (collector.firstTime !== undefined) this.advance(collector.clock);
    this.flush();
    collector.overview.publishTables(collector.tracks);
    collector.step++;
    for (const track of collector.allTracks()) endTrack(collector, track);
  }

  private addAll(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined, bytes: number): void {
    if (this.scope !== undefined) this.addInScope(this.scope, head, peer, nlri, attributes);
    else if (!head.local) this.queue.addAll(head, peer, nlri, attributes, bytes);
    else for (nlri.rewind(); nlri.next(); ) this.tellSent(head, peer, nlri, attributes);
  }

  /** The message's size is left out, as it is for text, since most of it may be other routes. */
  private addInScope(scope: AddressSpace, head: RecordHead, peer: Peer, nlri: Nlri, attributes?: Attributes): void {
    for (nlri.rewind(); nlri.next(); ) {
      if (!scope.meets(nlri)) this.passOver(head, peer, nlri, attributes);
      else if (head.local) this.tellSent(head, peer, nlri, attributes);
      else this.queue.addOne(head, peer, nlri, attributes);
    }
  }

  private passOver(head: RecordHead, peer: Peer, { family }: Nlri, attributes: Attributes | undefined): void {
    if (head.local || attributes === undefined) return;
    const track = this.collector.track(peer);
    track.session.families |= 1 << family;
    if (track.refreshes.length > 0) countOutside(track, family, this.collector.clock);
  }

  private tellSent(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    const { taps, isTapped } = this.collector;
    if (attributes && isTapped) writeEntry(attributes, peer.asn, isTapped);
    for (const tap of taps) tap.sent(head, peer, nlri, attributes !== undefined);
  }

  /** A peer that sends an update is up. */
  private hear(head: RecordHead, peer: Peer): void {
    const { collector } = this;
    this.advance(head.time);
    if (head.local) return;
    const track = collector.track(peer);
    const { session } = track;
    if (session.status === 'down') {
      this.flush();
      sessionUp(collector, track, 'inferred');
    }
    if (track.refreshes.length > 0 && session.heardAt < collector.clock) {
      this.flush();
      reviewSnapshots(collector, track, collector.clock, head.continuesTable);
    }
    session.status = 'up';
    session.heardAt = collector.clock;
  }

  private moveClock(time: number, counts: boolean): void {
    const { collector } = this;
    collector.firstTime ??= time;
    if (counts && !collector.counting) {
      this.flush();
      collector.counting = true;
      collector.step++;
      for (const track of collector.allTracks())
        collector.tell((listener) => listener.countingStarts?.(track, collector.countingStart));
    }
    if (time <= collector.clock) return;
    const minuteEnd = floorTo(collector.clock, MINUTE) + MINUTE;
    if (time >= minuteEnd) this.endMinute(minuteEnd, time);
    collector.clock = time;
  }

  private endMinute(minuteEnd: number, time: number): void {
    const { collector } = this;
    this.flush();
    collector.overview.publishTables(collector.tracks);
    collector.step++;
    for (const track of collector.tracks) {
      if (track === undefined) continue;
      if (track.audit && time > track.audit.until) closeAudit(collector, track);
      settleDue(collector, track, minuteEnd, floorTo(time, MINUTE));
      expireTransfers(collector, track, time);
    }
    collector.tell((listener) => listener.minutePassed?.(time));
  }

  private endOfRib(track: Track, byCollector: boolean, familyName: string): void {
    this.flush();
    this.tellMessage(track, byCollector, { type: 'end_of_rib', familyName });
    if (byCollector) return;
    const { clock } = this.collector;
    if (track.exchange) track.exchange.markedEndAt = clock;
    if (track.endOfRibTimes.at(-1) !== clock) track.endOfRibTimes.push(clock);
  }

  private tellMessage(track: Track, byCollector: boolean, message: PeerMessage): void {
    this.collector.tell((listener) => listener.message?.(track, this.collector.clock, byCollector, message));
  }
}
