import { floorTo, MINUTE } from '../base/time.js';
import {
  DPATH,
  DUPLICATE,
  DUPLICATE_WITHDRAWAL,
  FLAP,
  NADA,
  NEW,
  SPATH,
  TABLE_EXCHANGE,
  UNKNOWN,
  WITHDRAWAL,
} from '../base/update-classes.js';
import { marksOf, originAs, samePath } from '../formats/bgp/attribute-set.js';
import type { Attributes } from '../formats/bgp/attributes.js';
import type { ControlMessage } from '../formats/bgp/control.js';
import type { Nlri } from '../formats/bgp/nlri.js';
import type { Update } from '../formats/bgp/update.js';
import { ESTABLISHED } from '../formats/mrt/types.js';
import type { Peer, PeerDirectory } from '../formats/peers.js';
import type { RecordHead, TraceSink } from '../formats/sink.js';
import type { Collector } from './collector.js';
import { closeAudit, DumpLoader, undoIfInFlight } from './dump-loader.js';
import type { PeerMessage } from './listener.js';
import { LookAhead } from './look-ahead.js';
import { closeTransfers, expireTransfers, sessionDown, sessionUp } from './sessions.js';
import { settleAll, settleDue } from './settle.js';
import { attributesOf, holding, LIVE, liveAttributes, NOTHING, stateOf, WITHDRAWN } from './tables/route-table.js';
import type { Track } from './track.js';
import { QUIET_SECONDS } from './transfers/infer.js';
import { addToRefresh, beginRefresh, endRefresh } from './transfers/refresh.js';
import { addToTransfer } from './transfers/transfer.js';
import { batchMemory, NO_SET, UpdateBatch } from './update-batch.js';
import { packFacts } from './update-log.js';

/** For a message that comes in no batch. No record that we read has room for this many prefixes. */
const single = new UpdateBatch(batchMemory(1, 1 << 17, ArrayBuffer));

/** Applies one collector's records to its tables, and gives each update its class. */
export class Classifier implements TraceSink {
  readonly peers: PeerDirectory;
  /** Prefix updates so far, for showing progress. */
  updates = 0;
  private dump: DumpLoader | undefined;
  private readonly ahead: LookAhead;

  constructor(readonly collector: Collector) {
    this.peers = collector.peers;
    this.ahead = new LookAhead(collector);
  }

  takes(): boolean {
    return true;
  }

  route(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    single.clear();
    single.addRoute(nlri, attributes, head.time, 0, peer.asWidth);
    this.batch(single, 0, 1, [peer]);
  }

  update(head: RecordHead, peer: Peer, update: Update): void {
    if (head.local) this.advance(head.time, false);
    else {
      single.clear();
      if (!single.add(update, head.time, 0, peer.asWidth)) throw new Error('an UPDATE is larger than any can be');
      this.batch(single, 0, 1, [peer]);
    }
    if (update.endOfRib !== undefined) this.endOfRib(this.collector.track(peer), head.local, update.endOfRib);
  }

  batch(batch: UpdateBatch, from: number, to: number, peers: Peer[]): void {
    const { collector, ahead } = this;
    const limit = batch.updatesBefore(to);
    let update = batch.updatesBefore(from);
    this.updates += limit - update;
    ahead.end = update;
    for (let message = from; message < to; message++) {
      if (batch.time(message) > collector.clock || !collector.counting) this.advance(batch.time(message), false);
      const track = collector.track(peers[batch.peer(message)]);
      const { session } = track;
      track.peer.asWidth = batch.asWidth(message);
      if (session.status === 'down') sessionUp(collector, track, 'inferred');
      session.status = 'up';
      session.heardAt = collector.clock;
      for (const end = batch.updatesBefore(message + 1); update < end; ) {
        if (update === ahead.end) ahead.fill(batch, update, limit, peers);
        if (batch.set(update) === NO_SET) this.withdraw(track, batch, update++);
        else update = this.announce(track, batch, update, Math.min(end, ahead.end));
      }
    }
  }

  state(head: RecordHead, peer: Peer, from: number, to: number): void {
    this.advance(head.time, false);
    // Quagga logs connections that it has not yet matched to a neighbour under AS 0.
    if (peer.asn === 0 || (from === ESTABLISHED) === (to === ESTABLISHED)) return;
    const track = this.collector.track(peer);
    if (to === ESTABLISHED) sessionUp(this.collector, track, 'logged');
    else sessionDown(this.collector, track);
  }

  control(head: RecordHead, peer: Peer, message: ControlMessage): void {
    const { collector } = this;
    this.advance(head.time, false);
    const track = collector.track(peer);
    if (message.type === 'keepalive') return;
    this.tellMessage(track, head.local, message);
    if (head.local) return;
    if (message.type === 'begin_refresh') beginRefresh(collector, track, message.family);
    else if (message.type === 'end_refresh') endRefresh(collector, track, message.family);
  }

  dumpStart(time: number): void {
    this.advance(time, true);
    this.dump = new DumpLoader(this.collector);
  }

  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes, learnedAt: number): void {
    this.dump?.add(this.collector.track(peer), nlri, attributes, head.time, learnedAt);
  }

  dumpEnd(whole: boolean): void {
    this.dump?.end(whole);
    this.dump = undefined;
  }

  /** Ends the trace. After this the collector can take no more records. */
  finish(): void {
    const { collector } = this;
    if (collector.firstTime !== undefined) this.advance(collector.clock, false);
    for (const track of collector.allTracks()) {
      closeAudit(collector, track);
      settleAll(collector, track);
      closeTransfers(collector, track);
    }
    collector.tell((listener) => listener.finish?.());
  }

  private advance(time: number, isDump: boolean): void {
    const { collector } = this;
    const { countFrom } = collector.options;
    const isFirst = collector.firstTime === undefined;
    collector.firstTime ??= time;
    // The dump that a trace opens with is its starting state, and no change to it.
    if (!collector.counting && (isDump ? !isFirst && time > countFrom : Math.max(time, collector.clock) >= countFrom)) {
      const start = Math.max(countFrom, collector.firstTime);
      collector.counting = true;
      collector.tell((listener) => listener.countingStarts?.(start));
    }
    if (time <= collector.clock) return;
    const minuteEnd = floorTo(collector.clock, MINUTE) + MINUTE;
    if (time >= minuteEnd) {
      for (const track of collector.tracks) {
        if (track === undefined) continue;
        if (track.audit && time > track.audit.until) closeAudit(collector, track);
        settleDue(collector, track, minuteEnd, floorTo(time, MINUTE));
        expireTransfers(collector, track, time);
      }
    }
    collector.clock = time;
  }

  private withdraw(track: Track, batch: UpdateBatch, update: number): void {
    const { collector, ahead } = this;
    const { clock } = collector;
    const { table, log } = track;
    const prefix = ahead.prefix(update);
    const route = ahead.route(update);
    if (track.audit !== undefined) undoIfInFlight(collector, track, route);
    const held = table.held(route);
    const old = attributesOf(held);
    const takesEffect = stateOf(held) === LIVE || (held === NOTHING && !track.session.tableKnown);
    if (takesEffect) table.hold(route, holding(WITHDRAWN, old));
    const origin = old === 0 ? 0 : originAs(track.pool.words, old);
    const facts = packFacts(batch.family(update), 0, 0) | (takesEffect ? WITHDRAWAL : DUPLICATE_WITHDRAWAL);
    log.add(facts, clock, route, prefix, held, 0, origin, table.updatedAt(route), table.history(route));
    table.touch(route, clock);
    collector.routeChanged(track, route, prefix, liveAttributes(held), 0, 'withdraw', clock);
  }

  /** Applies the updates from `first` on that share its attributes, up to `end`, and returns the next. */
  private announce(track: Track, batch: UpdateBatch, first: number, end: number): number {
    const { collector, ahead } = this;
    const { clock } = collector;
    const { table, log, session } = track;
    const set = batch.set(first);
    const family = batch.family(first);
    const attributes = track.pool.intern(batch.sets, set, batch.hash(set), track);
    const { words } = track.pool;
    const origin = originAs(batch.sets, set);
    const marks = marksOf(batch.sets, set);
    const whenAbsent = clock <= session.exchangeUntil ? TABLE_EXCHANGE : session.tableKnown ? NEW : UNKNOWN;
    session.families |= 1 << family;
    let bytes = first > 0 && batch.set(first - 1) === set ? 0 : batch.wireSize(set);
    let update = first;
    for (; update < end && batch.set(update) === set; update++) {
      const prefix = ahead.prefix(update);
      const route = ahead.route(update);
      if (track.audit !== undefined) undoIfInFlight(collector, track, route);
      const held = table.held(route);
      let updateClass = held === NOTHING ? whenAbsent : classOfAnnouncement(words, held, attributes);
      if (updateClass === TABLE_EXCHANGE && track.exchange)
        addToTransfer(track.exchange, route, attributes, clock, bytes);
      if (track.refreshes.length > 0 && addToRefresh(track, family, route, attributes, clock, bytes)) {
        if (collector.options.inferResets) updateClass = TABLE_EXCHANGE;
      }
      const previousTime = table.updatedAt(route);
      const isChurn = updateClass !== TABLE_EXCHANGE;
      if (isChurn && clock - previousTime >= QUIET_SECONDS) track.freshAnnouncements++;
      const facts = packFacts(family, marks, bytes) | updateClass;
      log.add(facts, clock, route, prefix, held, attributes, origin, previousTime, isChurn ? table.history(route) : 0);
      table.hold(route, holding(LIVE, attributes));
      table.touch(route, clock);
      collector.routeChanged(track, route, prefix, liveAttributes(held), attributes, 'announce', clock);
      bytes = 0;
    }
    return update;
  }

  private endOfRib(track: Track, byCollector: boolean, familyName: string): void {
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

/** The class of an announcement for a route of which the table holds something. */
function classOfAnnouncement(words: Int32Array, held: number, attributes: number): number {
  const old = attributesOf(held);
  if (stateOf(held) === LIVE) return old === attributes ? DUPLICATE : samePath(words, old, attributes) ? SPATH : DPATH;
  return old === 0 ? UNKNOWN : old === attributes ? FLAP : NADA;
}
