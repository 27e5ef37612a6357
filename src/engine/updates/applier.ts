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
} from '../../base/update-classes.js';
import { marksOf, originAs, samePath } from '../../formats/bgp/attribute-set.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import type { Collector } from '../collector.js';
import { undoIfInFlight } from '../dumps/audit.js';
import { trustUpdateOverDump } from '../dumps/trust.js';
import { attributesOf, holding, LIVE, liveAttributes, NOTHING, stateOf, WITHDRAWN } from '../tables/route-table.js';
import type { Track } from '../track.js';
import { QUIET_SECONDS } from '../transfers/infer.js';
import { refreshOf } from '../transfers/refresh.js';
import { addToTransfer } from '../transfers/transfer.js';
import { LogEntry } from '../update-log.js';
import { LookAhead } from './look-ahead.js';
import { NO_SET, QUEUE_SIZE, type Run, UpdateQueue } from './queue.js';

/** Applies updates to their peers' tables, some at a time, and logs each with its class. */
export class UpdateApplier {
  /** Prefix updates so far. */
  updates = 0;
  private readonly queue = new UpdateQueue();
  private readonly ahead = new LookAhead();
  private readonly entry = new LogEntry();

  constructor(private readonly collector: Collector) {}

  /** Queues the cursor's current prefix. It is withdrawn if there are no attributes. */
  addOne(track: Track, nlri: Nlri, attributes: Attributes | undefined): void {
    this.queue.add(this.beginRun(track, nlri, attributes, 0), nlri);
    this.updates++;
  }

  /** Queues every prefix of a list that is not empty. `bytes` is the size of the message, or 0. */
  addAll(track: Track, nlri: Nlri, attributes: Attributes | undefined, bytes: number): void {
    const { queue } = this;
    let run = this.beginRun(track, nlri, attributes, bytes);
    for (nlri.rewind(); nlri.next(); this.updates++) {
      if (queue.size === QUEUE_SIZE) run = this.beginRun(track, nlri, attributes, 0);
      queue.add(run, nlri);
    }
  }

  /** Applies what is queued. Listeners see the clock and the step that each update came with. */
  flush(): void {
    const { collector, queue } = this;
    if (queue.size === 0) return;
    const { clock, step } = collector;
    this.ahead.fill(queue, collector.prefixes);
    for (let r = 0, from = 0; r < queue.runCount; r++) {
      const run = queue.runs[r];
      collector.clock = run.time;
      collector.step = run.step;
      if (run.set === NO_SET) this.withdraw(run, from);
      else this.announce(run, from);
      run.track.queued -= run.end - from;
      from = run.end;
    }
    queue.clear();
    collector.clock = clock;
    collector.step = step;
  }

  private beginRun(track: Track, nlri: Nlri, attributes: Attributes | undefined, bytes: number): Run {
    if (this.queue.isFull) this.flush();
    const run = this.queue.beginRun(track, attributes);
    run.time = this.collector.clock;
    run.step = this.collector.step;
    run.family = nlri.family;
    run.bytes = bytes;
    return run;
  }

  private withdraw({ track, time, family, end }: Run, from: number): void {
    const { collector, ahead, entry } = this;
    const { table, log } = track;
    entry.family = family;
    entry.marks = 0;
    entry.bytes = 0;
    entry.time = time;
    entry.after = 0;
    for (let update = from; update < end; update++) {
      const prefix = ahead.prefixes[update];
      const route = ahead.routes[update];
      if (track.audit !== undefined) undoIfInFlight(collector, track, route);
      const held = table.held(route);
      const old = attributesOf(held);
      const takesEffect = stateOf(held) === LIVE || (held === NOTHING && !track.session.tableKnown);
      if (takesEffect) table.hold(route, holding(WITHDRAWN, old));
      entry.updateClass = takesEffect ? WITHDRAWAL : DUPLICATE_WITHDRAWAL;
      entry.route = route;
      entry.prefix = prefix;
      entry.before = held;
      entry.origin = old === 0 ? 0 : originAs(track.pool.words, old);
      entry.previousTime = table.updatedAt(route);
      entry.stateRow = table.stateRow(route);
      log.add(entry);
      table.touch(route, time);
      collector.routeChanged(track, route, prefix, liveAttributes(held), 0, 'withdraw', time);
    }
  }

  private announce({ track, time, family, set, hash, bytes, end }: Run, from: number): void {
    const { collector, ahead, entry } = this;
    const { table, pool, log, session } = track;
    const { sets } = this.queue;
    let attributes = pool.intern(sets, set, hash, track);
    const whenAbsent = time <= session.exchangeUntil ? TABLE_EXCHANGE : session.tableKnown ? NEW : UNKNOWN;
    const refresh = track.refreshes.length > 0 ? refreshOf(track, family) : undefined;
    session.families |= 1 << family;
    entry.family = family;
    entry.marks = marksOf(sets, set);
    entry.bytes = bytes;
    entry.time = time;
    entry.origin = originAs(sets, set);
    for (let update = from; update < end; update++) {
      const prefix = ahead.prefixes[update];
      const route = ahead.routes[update];
      if (track.audit !== undefined) undoIfInFlight(collector, track, route);
      if (table.isFromDump(route)) {
        trustUpdateOverDump(collector, track, route, attributes);
        attributes = pool.intern(sets, set, hash, track);
      }
      const held = table.held(route);
      let updateClass = held === NOTHING ? whenAbsent : classOfAnnouncement(pool.words, held, attributes);
      if (updateClass === TABLE_EXCHANGE && track.exchange)
        addToTransfer(track.exchange, route, attributes, time, entry.bytes);
      if (refresh !== undefined && addToTransfer(refresh, route, attributes, time, entry.bytes)) {
        if (collector.options.inferResets || refresh.kind === 'snapshot') updateClass = TABLE_EXCHANGE;
      }
      const isChurn = updateClass !== TABLE_EXCHANGE;
      entry.updateClass = updateClass;
      entry.route = route;
      entry.prefix = prefix;
      entry.before = held;
      entry.after = attributes;
      entry.previousTime = table.updatedAt(route);
      entry.stateRow = isChurn ? table.stateRow(route) : 0;
      if (isChurn && time - entry.previousTime >= QUIET_SECONDS) track.freshAnnouncements++;
      log.add(entry);
      entry.bytes = 0;
      table.hold(route, holding(LIVE, attributes));
      table.touch(route, time);
      collector.routeChanged(track, route, prefix, liveAttributes(held), attributes, 'announce', time);
    }
  }
}

/** The class of an announcement for a route of which the table holds something. */
function classOfAnnouncement(words: Int32Array, held: number, attributes: number): number {
  const old = attributesOf(held);
  if (stateOf(held) === LIVE) return old === attributes ? DUPLICATE : samePath(words, old, attributes) ? SPATH : DPATH;
  return old === 0 ? UNKNOWN : old === attributes ? FLAP : NADA;
}
