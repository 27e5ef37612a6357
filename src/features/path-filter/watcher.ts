import type { Feature, LaneContext, LanePart } from '../../engine/feature.js';
import type { ChangeReason, PeerMessage, SessionEvent } from '../../engine/listener.js';
import { ChosenRoutes } from '../../engine/routes/chosen-routes.js';
import { EVERY_ROUTE, RouteEvents } from '../../engine/routes/route-events.js';
import { SessionMarks, type TableFamilies } from '../../engine/routes/session-marks.js';
import type { Track } from '../../engine/track.js';
import { IPV6 } from '../../formats/bgp/family.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import { FirstTableMarks } from './first-table-marks.js';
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

export type SavedWatch = { stored_table: number | null };

/** Stores what happens to the routes that cover a target, which is all that a replay needs. */
class Watcher extends SessionMarks implements LanePart {
  private readonly routes: ChosenRoutes;
  /** By peer index. */
  private readonly events: RouteEvents[] = [];
  private readonly firstTable: FirstTableMarks;

  constructor(
    private readonly lane: LaneContext,
    index: WatchIndex,
  ) {
    super(lane.collector);
    const { prefixes } = lane.collector;
    this.firstTable = new FirstTableMarks(lane.collector, (track, time, family) => {
      const prefix = EVERY_ROUTE[family === IPV6 ? 6 : 4];
      lane.addRow(track, 'watched_events', { time, kind: 'first_table', prefix, path_id: 0, as_path: null });
    });
    this.routes = new ChosenRoutes(
      prefixes,
      (id) =>
        index.mayCover(prefixes.family(id) === IPV6, prefixes.word(id, 0), prefixes.length(id)) &&
        index.covers(prefixes.prefix(id)),
    );
  }

  routeChanged(
    track: Track,
    route: number,
    prefix: number,
    before: number,
    after: number,
    cause: ChangeReason,
    time: number,
  ): void {
    if (before === 0 && after !== 0) this.firstTable.added(track, prefix, cause);
    if (this.routes.has(prefix) && this.collector.counting)
      this.eventsOf(track).changed(time, cause, this.routes.describe(track, route, after));
  }

  message(track: Track, _time: number, byCollector: boolean, { type }: PeerMessage): void {
    if (type === 'end_of_rib' && !byCollector) this.firstTable.endOfRib(track);
  }

  savePeer(track: Track): SavedWatch {
    return { stored_table: this.events[track.peer.index]?.lastTable ?? null, ...this.firstTable.save(track) };
  }

  loadPeer(track: Track, saved: Fields): void {
    this.eventsOf(track, (saved as SavedWatch).stored_table ?? undefined);
    this.firstTable.load(track, saved);
  }

  protected markSession(track: Track, event: SessionEvent): void {
    if (event.event === 'drop') this.firstTable.dropped(track);
    this.eventsOf(track).session(event);
  }

  protected markTransferred(track: Track, time: number): void {
    this.eventsOf(track).transferred(time);
  }

  protected markTable(track: Track, time: number, { complete }: TableFamilies): void {
    this.eventsOf(track).table(time, complete, () => this.routes.of(track));
  }

  private eventsOf(track: Track, lastTable?: number): RouteEvents {
    this.events[track.peer.index] ??= new RouteEvents((time, kind, { prefix = null, pathId = 0, path = null } = {}) => {
      this.lane.addRow(track, 'watched_events', { time, kind, prefix, path_id: pathId, as_path: path });
    }, lastTable);
    return this.events[track.peer.index];
  }
}

export function watcher(watched: Watched): Feature {
  let index: WatchIndex | undefined;
  return {
    name: 'watcher',
    version: 1,
    inLane(lane) {
      index ??= new WatchIndex(watchedTargets(watched));
      return new Watcher(lane, index);
    },
  };
}
