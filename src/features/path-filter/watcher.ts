import { grown } from '../../base/grow.js';
import type { Collector } from '../../engine/collector.js';
import type { Feature, LaneContext, LanePart } from '../../engine/feature.js';
import type { ChangeReason, SessionEvent } from '../../engine/listener.js';
import { liveAttributes } from '../../engine/tables/route-table.js';
import type { Track } from '../../engine/track.js';
import type { Transfer } from '../../engine/transfers/transfer.js';
import { formatPath, pathSegments } from '../../formats/bgp/as-path.js';
import { pathEnd, pathStart } from '../../formats/bgp/attribute-set.js';
import { IPV4, IPV6, isUnicast } from '../../formats/bgp/family.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import { EVERY_ROUTE, type EventKind } from './stored-routes.js';
import { WatchIndex } from './watch-index.js';
import { parseTarget, readWatchFile, type Watched, watchedOf, watchedTargets } from './watch-list.js';

export type { Watched };

export interface WatchOptions {
  /** Addresses, prefixes and ASes like `AS64500` that `replay` takes by default, besides the root and gTLD servers. */
  watch?: string[];
  /** Files that list more of them, one on each line, with a name if they have one. */
  watchFile?: string | string[];
}

export function resolveWatched({ watch = [], watchFile = [] }: WatchOptions): Watched {
  return watchedOf([...watch.map(parseTarget), ...[watchFile].flat().flatMap(readWatchFile)]);
}

const OUT_OF_DATE = -1;

/** Where a prefix id's flag is, with 32 to a word. */
const wordOf = (id: number): number => id >> 5;
const bitOf = (id: number): number => 1 << (id & 31);

export type SavedWatch = { stored_table: number | null };

/** Stores what happens to the routes that cover a target, which is all that a replay needs. */
class Watcher implements LanePart {
  private readonly collector: Collector;
  /** By peer index, the complete families of its last stored table. A dump that changes nothing is not stored. */
  private readonly storedTables: number[] = [];
  private readonly index: WatchIndex;
  /** A bit for each prefix id, set if it is watched. */
  private flags: Int32Array = new Int32Array(0);
  private judged = 1;
  private readonly watchedPrefixes: number[] = [];
  private inferredDropAt: number | undefined = undefined;

  constructor(
    private readonly lane: LaneContext,
    watched: Watched,
  ) {
    this.collector = lane.collector;
    this.index = new WatchIndex(watchedTargets(watched));
  }

  routeChanged(
    track: Track,
    route: number,
    prefix: number,
    _before: number,
    after: number,
    cause: ChangeReason,
    time: number,
  ): void {
    if (prefix >= this.judged) this.judgeNewPrefixes();
    if ((this.flags[wordOf(prefix)] & bitOf(prefix)) === 0 || !this.collector.counting) return;
    if (cause === 'dump') this.storedTables[track.peer.index] = OUT_OF_DATE;
    else if (cause !== 'reset') this.addRoute(track, time, cause, route, after);
  }

  countingStarts(track: Track, time: number): void {
    this.addTable(track, time);
  }

  dumped(time: number): void {
    if (this.collector.counting) for (const track of this.collector.allTracks()) this.addTable(track, time);
  }

  session(track: Track, { event, time, source }: SessionEvent): void {
    if (event === 'drop' && source === 'logged') this.addDrop(track, time);
    else if (event === 'drop') this.inferredDropAt = time;
    else if (this.inferredDropAt !== undefined) {
      // An inferred transfer is found after its updates were stored, and its drop must sort before them.
      this.addDrop(track, source === 'inferred' ? Math.min(this.inferredDropAt, time - 1) : this.inferredDropAt);
      this.inferredDropAt = undefined;
    }
  }

  transfer(track: Track, { kind, complete, end }: Transfer): void {
    if (kind !== 'refresh' && complete && this.collector.counting) this.add(track, end, 'resume');
  }

  savePeer({ peer }: Track): SavedWatch {
    return { stored_table: this.storedTables[peer.index] ?? null };
  }

  loadPeer({ peer }: Track, saved: Fields): void {
    this.storedTables[peer.index] = (saved as SavedWatch).stored_table ?? OUT_OF_DATE;
  }

  private judgeNewPrefixes(): void {
    const { prefixes } = this.collector;
    this.flags = grown(this.flags, wordOf(prefixes.size) + 1);
    for (; this.judged < prefixes.size; this.judged++) {
      const id = this.judged;
      const family = prefixes.family(id);
      const isNear =
        isUnicast(family) && this.index.mayCover(family === IPV6, prefixes.word(id, 0), prefixes.length(id));
      if (!isNear || !this.index.covers(prefixes.prefix(id))) continue;
      this.flags[wordOf(id)] |= bitOf(id);
      this.watchedPrefixes.push(id);
    }
  }

  private addTable(track: Track, time: number): void {
    const { session, table, peer } = track;
    const isSettled = session.tableKnown && session.status === 'up' && track.exchange === undefined;
    const complete = isSettled ? session.families & this.collector.dumpedFamilies : 0;
    if (this.storedTables[peer.index] === complete) return;
    this.storedTables[peer.index] = complete;
    this.judgeNewPrefixes();
    // The order of prefix ids depends on the lane.
    this.watchedPrefixes.sort((a, b) => this.collector.prefixes.compare(a, b));
    if (complete & (1 << IPV4)) this.add(track, time, 'complete', EVERY_ROUTE[4]);
    if (complete & (1 << IPV6)) this.add(track, time, 'complete', EVERY_ROUTE[6]);
    for (const prefix of this.watchedPrefixes) {
      for (let route = table.firstTo(prefix); route !== 0; route = table.nextTo(route)) {
        const attributes = liveAttributes(table.held(route));
        if (attributes !== 0) this.addRoute(track, time, 'entry', route, attributes);
      }
    }
  }

  private addDrop(track: Track, time: number): void {
    if (!this.collector.counting) return;
    this.storedTables[track.peer.index] = OUT_OF_DATE;
    this.add(track, time, 'drop');
  }

  private addRoute(track: Track, time: number, kind: EventKind, route: number, attributes: number): void {
    const { table, pool } = track;
    const { words } = pool;
    const path =
      attributes === 0
        ? null
        : formatPath(pathSegments(words, pathStart(words, attributes), pathEnd(words, attributes)));
    this.add(track, time, kind, this.collector.prefixes.text(table.prefix(route)), table.pathId(route), path);
  }

  private add(
    track: Track,
    time: number,
    kind: EventKind,
    prefix: string | null = null,
    pathId = 0,
    path: string | null = null,
  ): void {
    this.lane.addRow(track, 'watched_events', { time, kind, prefix, path_id: pathId, as_path: path });
  }
}

export const watcher = (watched: Watched): Feature => ({
  name: 'watcher',
  version: 1,
  inLane: (lane) => new Watcher(lane, watched),
});
