import { BgptraceError } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import { Classifier } from '../../engine/classifier.js';
import { type ClassifyOptions, Collector, type SavedCollector } from '../../engine/collector.js';
import type { Listener } from '../../engine/listener.js';
import type { Results, Value } from '../../engine/results.js';
import { liveAttributes } from '../../engine/tables/route-table.js';
import type { SavedTrack, Track } from '../../engine/track.js';
import { PeerMeasures } from '../../features/churn/measures/peer-measures.js';
import { OriginConflicts } from '../../features/churn/origin-conflicts.js';
import { PrefixCounts } from '../../features/churn/prefix-counts.js';
import { type Watched, Watcher } from '../../features/path-filter/watcher.js';
import { storeRecoveryTally } from '../../features/recovery/transfer-costs.js';
import { SessionRecords } from '../../features/sessions/session-records.js';
import { marksOf } from '../../formats/bgp/attribute-set.js';
import { GRACEFUL_SHUTDOWN, LLGR_STALE, NO_LLGR } from '../../formats/bgp/canonical.js';
import { readCheckpoint, writeCheckpoint } from '../../store/checkpoint-file.js';
import {
  addPeer,
  hasPeers,
  type PeerEnd,
  setCheckpoint,
  setSpan,
  storedCollector,
  updatePeers,
} from '../../store/collectors.js';
import type { Database } from '../../store/database.js';
import { RowWriter } from '../../store/row-writer.js';

export interface PassOptions extends Omit<ClassifyOptions, 'countFrom'> {
  start: number | undefined;
  end: number | undefined;
  watched: Watched;
}

interface Saved {
  collector: SavedCollector;
  countFrom: number;
  peerIds: number[];
  /** The peers whose tracks follow. */
  tracks: number[];
  /** Each is passed back to the listener that saved it. */
  listeners: Record<string, never>;
}

/** One collector's part of an analysis: its classifier, all that listens to it, and its rows and checkpoint. */
export class CollectorPass implements Results {
  readonly collectorId: number;
  readonly classifier: Classifier;
  private readonly collector: Collector;
  private readonly rows: RowWriter;
  private readonly peerIds: number[];
  private readonly listeners: Record<string, Listener>;

  /** Goes on from the collector's checkpoint, if the database has one. */
  constructor(
    private readonly db: Database,
    name: string,
    private readonly options: PassOptions,
  ) {
    const { id, checkpoint } = storedCollector(db, name);
    if (checkpoint === null && hasPeers(db, id)) {
      throw new BgptraceError(
        `${db.name} holds ${name} without its tables, as after a merge, so it can take no more of it; use a new --db and merge`,
      );
    }
    this.collectorId = id;
    this.rows = new RowWriter(db);
    const values = checkpoint === null ? undefined : readCheckpoint(db.name, checkpoint);
    const saved = values?.next().value as Saved | undefined;
    const { inferResets, exchangeWindow } = options;
    const collector = new Collector(
      { inferResets, exchangeWindow, countFrom: this.countFrom(name, saved) },
      saved?.collector,
    );
    for (const index of saved?.tracks ?? [])
      collector.addTrack(collector.peers.all[index], values?.next().value as SavedTrack);
    values?.return(undefined);
    if (saved) this.rows.removeProvisional(id);

    this.collector = collector;
    this.classifier = new Classifier(collector);
    this.peerIds = saved?.peerIds ?? [];
    this.listeners = {
      measures: new PeerMeasures(collector, this),
      prefixes: new PrefixCounts(collector, this, saved?.listeners.prefixes),
      conflicts: new OriginConflicts(collector, this, saved?.listeners.conflicts),
      sessions: new SessionRecords(collector, this, (track, transfer, transferId) =>
        storeRecoveryTally(collector, this, track, transfer, transferId),
      ),
      watcher: new Watcher(collector, this, options.watched, saved?.listeners.watcher),
    };
    for (const listener of Object.values(this.listeners)) collector.listen(listener);
  }

  peerId({ peer }: Track): number {
    this.peerIds[peer.index] ??= addPeer(this.db, this.collectorId, peer.ip, peer.asn);
    return this.peerIds[peer.index];
  }

  add(table: string, row: Record<string, Value>): number {
    return this.rows.add(table, row);
  }

  addSoon(table: string, row: Record<string, Value>): void {
    this.rows.addSoon(table, row);
  }

  addAll(table: string, columns: readonly string[], next: (values: Value[], at: number) => boolean): void {
    this.rows.addAll(table, columns, next);
  }

  /**
   * Saves the state, then ends the trace as if nothing more would come and writes what that settles as
   * provisional rows. The pass is spent; the database may be committed once the promise settles.
   */
  close(): Promise<void> {
    const { db, collector, collectorId } = this;
    // A neighbour that never came up is no peer, unless it has rows.
    const tracks = collector
      .allTracks()
      .filter(({ session, peer }) => session.heardAt > 0 || peer.index in this.peerIds);
    for (const track of tracks) this.peerId(track);
    const { name, durable } = writeCheckpoint(db.name, this.save());
    setCheckpoint(db, collectorId, name);
    this.rows.beginProvisional();
    this.classifier.finish();
    this.rows.flush();
    updatePeers(
      db,
      tracks.map((track) => this.peerEnd(track)),
    );
    const { countFrom } = collector.options;
    if (collector.counting) {
      const start = Math.max(countFrom, collector.firstTime ?? 0);
      setSpan(db, collectorId, {
        start,
        end: collector.clock,
        askedStart: countFrom || null,
        askedEnd: this.options.end ?? null,
      });
    }
    return durable;
  }

  /** A later run may leave --start out, or start where the last one ended; any other would mix results. */
  private countFrom(name: string, saved: Saved | undefined): number {
    const { start, end } = this.options;
    if (!saved) return start ?? 0;
    const { clock } = saved.collector;
    const askedEnd = this.db
      .prepare('SELECT asked_end FROM spans WHERE collector_id = ?')
      .pluck()
      .get(this.collectorId);
    const follows =
      start === undefined ||
      start === saved.countFrom ||
      start === askedEnd ||
      (start > saved.countFrom && start <= clock + 1);
    if (follows && (end === undefined || end > clock)) return saved.countFrom;
    const held = `${formatTime(Math.max(saved.countFrom, saved.collector.firstTime ?? 0))} to ${formatTime(clock)}`;
    throw new BgptraceError(
      `${this.db.name} counts ${name} from ${held}, and this --start or --end would mix results; go on from its end, or use a new --db`,
    );
  }

  private *save(): Generator<unknown> {
    const { collector, peerIds } = this;
    const tracks = collector.allTracks();
    yield {
      collector: collector.save(),
      countFrom: collector.options.countFrom,
      peerIds,
      tracks: tracks.map(({ peer }) => peer.index),
      listeners: Object.fromEntries(
        Object.entries(this.listeners).map(([name, listener]) => [name, listener.save?.()]),
      ),
    };
    for (const track of tracks) yield track.save();
  }

  private peerEnd(track: Track): PeerEnd {
    const { table, pool, peer, session } = track;
    const marked = new Int32Array(8);
    for (let route = 1; route < table.size; route++) {
      const attributes = liveAttributes(table.held(route));
      if (attributes !== 0) marked[marksOf(pool.words, attributes)]++;
    }
    const carrying = (mark: number): number =>
      marked.reduce((sum, routes, marks) => sum + (marks & mark ? routes : 0), 0);
    return {
      id: this.peerId(track),
      asn: peer.asn,
      tableKnown: Number(session.tableKnown),
      routes: table.live,
      llgrStale: carrying(LLGR_STALE),
      noLlgr: carrying(NO_LLGR),
      gracefulShutdown: carrying(GRACEFUL_SHUTDOWN),
    };
  }
}
