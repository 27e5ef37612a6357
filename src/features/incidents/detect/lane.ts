import { MINUTE } from '../../../base/time.js';
import type { LaneContext, LanePart } from '../../../engine/feature.js';
import type { Cause } from '../../../engine/listener.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import type { Track } from '../../../engine/track.js';
import { AS_SEQUENCE, AS_SET, segmentCount, segmentType } from '../../../formats/bgp/as-path.js';
import { originAs, pathEnd, pathStart, samePath } from '../../../formats/bgp/attribute-set.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { CHANGE, DROPPED, FIRST_SEEN, HEAD, MOST_HOPS, TABLE_LINK, TABLE_ROUTES, TRANSFERRED, UPDATED } from './events.js';
import { addToSketch, SKETCH_WORDS } from './sketch.js';

/** Without an End-of-RIB, a pause ends a table transfer. A large table may pause for its sender's timers. */
const SMALL_TABLE = 100;
const SMALL_TABLE_PAUSE = 2;
const LARGE_TABLE_PAUSE = MINUTE;

/** Writes a path's ASes without prepending, sets of several and confederations, and returns where they end. */
function writeHops(words: Int32Array, set: number, out: Int32Array, start: number): number {
  let size = start;
  for (let at = pathStart(words, set), end = pathEnd(words, set); at < end; at += 1 + segmentCount(words[at])) {
    const type = segmentType(words[at]);
    const count = segmentCount(words[at]);
    if (type !== AS_SEQUENCE && (type !== AS_SET || count > 1)) continue;
    for (let i = at + 1; i <= at + count; i++) {
      if (size > start && out[size - 1] === words[i]) continue;
      if (size === start + MOST_HOPS) out.copyWithin(start, start + 1, size--);
      out[size++] = words[i];
    }
  }
  return size;
}

/** Tells the reducer of each change of AS path. A starting table is too large for that, and is summed up first. */
export class DetectorLane implements LanePart {
  private readonly change = new Int32Array(HEAD + MOST_HOPS);
  /** By peer index, the last time of the transfer that is under way. */
  private readonly transferredAt: number[] = [];

  /** The run of table routes with one prefix and origin that is being summed. */
  private readonly run = Int32Array.of(TABLE_ROUTES, 0, 0, ...new Int32Array(SKETCH_WORDS));
  private runPrefix = 0;
  private runTrack: Track | undefined;
  private runHasSketch = false;
  /** By peer index, the highest attribute id whose path was learned. New sets get ever higher ids. */
  private learnedSets: number[] = [];
  private sentLinks = new PairMap();
  private readonly link = Int32Array.of(TABLE_LINK, 0, 0);

  constructor(private readonly context: LaneContext) {}

  routeChanged(track: Track, _route: number, prefix: number, before: number, after: number, cause: Cause): void {
    if (before === after) return;
    if (cause === 'dump' && before === 0 && this.isStartingTable(track, prefix)) {
      this.addTableRoute(track, prefix, after);
      return;
    }
    const { words } = track.pool;
    if (before !== 0 && after !== 0 && samePath(words, before, after)) return;
    const { change } = this;
    change[0] = CHANGE;
    if (after === 0) change[1] = cause === 'withdraw' ? UPDATED : DROPPED;
    else change[1] = before === 0 ? this.whyNew(track) : UPDATED;
    change[2] = before === 0 ? 0 : originAs(words, before);
    this.context.send(track, prefix, change, 0, after === 0 ? HEAD : writeHops(words, after, change, HEAD));
  }

  dumped(): void {
    this.flush();
    this.learnedSets = [];
    this.sentLinks = new PairMap();
  }

  flush(): void {
    const { run, runTrack } = this;
    if (runTrack === undefined) return;
    this.context.send(runTrack, this.runPrefix, run, 0, this.runHasSketch ? run.length : HEAD);
    if (this.runHasSketch) run.fill(0, HEAD);
    run[2] = 0;
    this.runTrack = undefined;
    this.runHasSketch = false;
  }

  moveAttributes({ peer }: Track): void {
    if (peer.index < this.learnedSets.length) this.learnedSets[peer.index] = 0;
  }

  savePeer({ peer }: Track): Fields {
    return { transferredAt: this.transferredAt[peer.index] ?? 0 };
  }

  loadPeer({ peer }: Track, saved: Fields): void {
    this.transferredAt[peer.index] = saved.transferredAt as number;
  }

  /** A dump that is compared with a known table shows changes. Any other only tells what is there. */
  private isStartingTable({ session, audit }: Track, prefix: number): boolean {
    if (audit === undefined || !audit.tableKnown) return true;
    return (session.families & (1 << this.context.collector.prefixes.family(prefix))) === 0;
  }

  private whyNew({ session, exchange, table, peer }: Track): number {
    if (!session.tableKnown) return FIRST_SEEN;
    if (exchange === undefined) return UPDATED;
    const { clock } = this.context.collector;
    const last = this.transferredAt[peer.index] ?? 0;
    const pause = table.live < SMALL_TABLE ? SMALL_TABLE_PAUSE : LARGE_TABLE_PAUSE;
    // Another family's table may follow an End-of-RIB at once.
    const isMarkedOver = exchange.markedEndAt !== undefined && (table.live < SMALL_TABLE || clock - last >= SMALL_TABLE_PAUSE);
    if (isMarkedOver || (exchange.routes > 1 && clock - last >= pause)) return UPDATED;
    this.transferredAt[peer.index] = clock;
    return TRANSFERRED;
  }

  private addTableRoute(track: Track, prefix: number, set: number): void {
    const { run, learnedSets, change: hops } = this;
    const { words } = track.pool;
    const origin = originAs(words, set);
    if (prefix !== this.runPrefix || origin !== run[1]) this.flush();
    this.runPrefix = prefix;
    this.runTrack = track;
    run[1] = origin;
    run[2]++;
    const { index } = track.peer;
    while (learnedSets.length <= index) learnedSets.push(0);
    if (set <= learnedSets[index]) return;
    learnedSets[index] = set;
    const length = writeHops(words, set, hops, 0);
    for (let i = 1; i < length; i++) {
      if (this.sentLinks.get(hops[i - 1], hops[i]) === 0) this.sendLink(track, hops[i - 1], hops[i]);
      if (i < length - 1) addToSketch(run, HEAD, hops[i - 1], hops[i]);
    }
    this.runHasSketch ||= length > 2;
  }

  private sendLink(track: Track, receiver: number, sender: number): void {
    this.sentLinks.set(receiver, sender, 1);
    this.link[1] = receiver;
    this.link[2] = sender;
    this.context.send(track, 0, this.link, 0, this.link.length);
  }
}
