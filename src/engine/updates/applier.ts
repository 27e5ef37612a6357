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
import type { Collector } from '../collector.js';
import { undoIfInFlight } from '../dumps/audit.js';
import { trustUpdateOverDump } from '../dumps/trust.js';
import { attributesOf, holding, LIVE, liveAttributes, NOTHING, stateOf, WITHDRAWN } from '../tables/route-table.js';
import type { Track } from '../track.js';
import { QUIET_SECONDS } from '../transfers/infer.js';
import { refreshOf } from '../transfers/refresh.js';
import { addToTransfer } from '../transfers/transfer.js';
import { LogEntry } from '../update-log.js';
import { batch, countUpTo } from './batch.js';
import * as at from './batch-layout.js';
import { foundPrefixes, foundRoutes, lookAhead } from './look-ahead.js';

/** Applies updates to their peers' tables, and logs each with its class. */
export class UpdateApplier {
  private readonly entry = new LogEntry();

  constructor(private readonly collector: Collector) {}

  /** Applies the batch. Listeners see the clock and the step that each update came with. */
  apply(firstStep: number): void {
    const { collector } = this;
    const { clock, step } = collector;
    const tracks = collector.tracks as Track[];
    lookAhead(tracks, collector.prefixes);
    for (let run = at.RUNS, runsEnd = batch[at.RUNS_END], from = 0; run < runsEnd; run += at.RUN_WORDS) {
      const track = tracks[batch[run + at.PEER]];
      collector.clock = batch[run + at.TIME] >>> 0;
      collector.step = firstStep + batch[run + at.STEP];
      if (batch[run + at.SET] === at.NO_SET) this.withdraw(track, run, from);
      else this.announce(track, run, from);
      from = countUpTo(batch[run + at.END]);
    }
    collector.clock = clock;
    collector.step = step;
  }

  private withdraw(track: Track, run: number, from: number): void {
    const time = this.collector.clock;
    const end = countUpTo(batch[run + at.END]);
    const { collector, entry } = this;
    const { table, log } = track;
    entry.family = batch[run + at.FAMILY];
    entry.marks = 0;
    entry.bytes = 0;
    entry.time = time;
    entry.after = 0;
    for (let update = from; update < end; update++) {
      const prefix = foundPrefixes[update];
      const route = foundRoutes[update];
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
      if (stateOf(held) === LIVE) collector.pathChanged(track, prefix, old, 0, 'withdraw');
    }
  }

  private announce(track: Track, run: number, from: number): void {
    const time = this.collector.clock;
    const end = countUpTo(batch[run + at.END]);
    const family = batch[run + at.FAMILY];
    const set = batch[run + at.SET];
    const hash = batch[run + at.HASH];
    const { collector, entry } = this;
    const { table, pool, log, session } = track;
    let attributes = pool.intern(batch, set, hash, track);
    const whenAbsent = time <= session.exchangeUntil ? TABLE_EXCHANGE : session.tableKnown ? NEW : UNKNOWN;
    const refresh = track.refreshes.length > 0 ? refreshOf(track, family) : undefined;
    session.families |= 1 << family;
    entry.family = family;
    entry.marks = marksOf(batch, set);
    entry.bytes = batch[run + at.BYTES];
    entry.time = time;
    entry.origin = originAs(batch, set);
    for (let update = from; update < end; update++) {
      const prefix = foundPrefixes[update];
      const route = foundRoutes[update];
      if (track.audit !== undefined) undoIfInFlight(collector, track, route);
      if (table.isFromDump(route)) {
        trustUpdateOverDump(collector, track, route, attributes);
        attributes = pool.intern(batch, set, hash, track);
      }
      const held = table.held(route);
      let updateClass = held === NOTHING ? whenAbsent : classOfAnnouncement(pool.words, held, attributes);
      const isNewPath = updateClass === DPATH || stateOf(held) !== LIVE;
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
      if (isNewPath) collector.pathChanged(track, prefix, liveAttributes(held), attributes, 'announce');
    }
  }
}

/** The class of an announcement for a route of which the table holds something. */
function classOfAnnouncement(words: Int32Array, held: number, attributes: number): number {
  const old = attributesOf(held);
  if (stateOf(held) === LIVE) return old === attributes ? DUPLICATE : samePath(words, old, attributes) ? SPATH : DPATH;
  return old === 0 ? UNKNOWN : old === attributes ? FLAP : NADA;
}
