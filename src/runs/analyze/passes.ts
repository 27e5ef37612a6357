import { availableParallelism } from 'node:os';
import type { ClassifyOptions } from '../../engine/collector.js';
import type { Feature } from '../../engine/feature.js';
import { openReading, type Reading, type ReadingSpec } from '../../engine/reading/reading.js';
import type { TraceSink } from '../../formats/sink.js';
import { storedCheckpoints } from '../../store/collectors.js';
import type { Database } from '../../store/database.js';
import { keptPrefixes, type RouteScope } from '../../store/route-scope.js';
import { RowWriter } from '../../store/row-writer.js';
import type { Writer } from '../../store/writer.js';
import type { Checkpoint } from '../checkpoints/checkpoint.js';
import { isFormat1 } from '../checkpoints/open.js';
import { type FeatureSettings, featureSettingsOf, featuresFor } from '../features.js';
import { bulletinMemory } from '../lanes/bulletin.js';
import { Lane, type Round } from '../lanes/lane.js';
import type { LaneCollector } from '../lanes/lane-collector.js';
import { mirrored } from '../lanes/mirror.js';
import { LaneThreads, OtherLanes } from '../lanes/other-lanes.js';
import type { Packet } from '../lanes/outbox.js';
import { Reduction } from '../lanes/reduction.js';
import { type AskedRange, resumableCollector } from '../lanes/resuming.js';
import { saveLanes } from '../lanes/saving.js';
import { upkeep } from '../upkeep.js';

export interface PassOptions extends Omit<ClassifyOptions, 'countFrom' | 'keptPrefixes'>, AskedRange, FeatureSettings {
  /** By default all routes are kept. */
  scope?: RouteScope;
  /** The number of lanes. By default one for each core, or fewer for a small job. */
  jobs?: number;
  /** The size of the inputs as they are stored, if it is known. */
  expectedBytes?: number;
  /** The first damage is to stop the run, so there is one lane. */
  strict?: boolean;
  /** In place of those that `featuresFor` gives. With one that is not among those, there is one lane. */
  features?: Feature[];
  /** Seconds after which what is stored may be dropped. By default all is kept. */
  keep?: number;
  onWarning?: (message: string) => void;
}

/** With less input than this for each, starting a lane takes longer than it saves. */
const BYTES_WORTH_A_LANE = 4 << 20;
/** Every lane walks all records, so past this many, more only use memory. */
const MOST_LANES = 32;
const ROUTES_SAVED_A_SECOND = 3e6;

export function lanesFor({
  jobs,
  expectedBytes = Number.POSITIVE_INFINITY,
  strict,
  features = [],
  ...settings
}: PassOptions): number {
  const known = featuresFor(settings).map(({ name }) => name);
  if (strict || features.some(({ name }) => !known.includes(name))) return 1;
  return Math.min(
    MOST_LANES,
    jobs ?? Math.min(availableParallelism(), Math.ceil(expectedBytes / BYTES_WORTH_A_LANE) || 1),
  );
}

/**
 * The engine and every feature, for all collectors of one database. The first lane runs on this thread, which also
 * reduces what all lanes find and writes it. Close it when done.
 */
export class Passes {
  private readonly db: Database;
  private readonly rows: RowWriter;
  private readonly features: Feature[];
  private readonly lanes: number;
  private readonly others: OtherLanes;
  private own: Lane;
  /** In the order of the lanes' collectors. */
  private reductions: Reduction[] = [];
  /** What the first lane has sealed, while it waits for the others to seal the same steps. */
  private readonly sealed: Packet[][] = [];
  private readings = 0;
  private closedUpdates = 0;
  private readonly warned = new Set<string>();

  constructor(
    private readonly writer: Writer,
    private readonly options: PassOptions,
    private readonly threads = new LaneThreads(),
  ) {
    const { db } = writer;
    this.db = db;
    this.rows = new RowWriter(db);
    this.features = options.features ?? featuresFor(options);
    const isUpgrade = [...storedCheckpoints(db).values()].some((head) => isFormat1(db.name, head));
    this.lanes = isUpgrade ? 1 : lanesFor(options);
    const start = { settings: featureSettingsOf(options), features: this.features.map(({ name }) => name) };
    this.others = new OtherLanes(threads.start(this.lanes - 1), start);
    this.own = this.beginRound();
  }

  get updates(): number {
    return this.closedUpdates + this.own.updates + this.others.total('updates');
  }

  /** About how long a checkpoint would now hold the run up. */
  get checkpointSeconds(): number {
    return (this.own.routes + this.others.total('routes')) / this.lanes / ROUTES_SAVED_A_SECOND;
  }

  /** A reading whose records go to all lanes. Await `keepUp` between its chunks. */
  async open(spec: ReadingSpec): Promise<Reading> {
    const own = await openReading(spec, (name) => this.own.collector(name).classifier);
    return mirrored(own, { number: this.readings++, spec, others: this.others, seal: () => this.seal() });
  }

  /** Keeps the first lane from running far ahead of the other threads. */
  async keepUp(): Promise<void> {
    await this.others.catchUp();
    this.reduce();
  }

  /** For records that come from no reading; only with one lane. */
  sinkFor(collector: string): TraceSink {
    if (this.lanes > 1) throw new Error('records can be handed in only with one lane');
    return this.own.collector(collector).classifier;
  }

  /** Moves a collector's clock on while its feed is quiet; only with one lane. */
  advance(collector: string, time: number): void {
    this.sinkFor(collector);
    this.own.collector(collector).classifier.advance(time);
  }

  /** Applies all that was handed in, and has the reducers take it; only with one lane. */
  flush(): void {
    this.seal();
  }

  /** Brings the first lane's tables up to its clocks. The reducers hear of it later. */
  applyUpdates(): void {
    for (const { classifier } of this.own.all()) classifier.flush();
  }

  /** Empties the features' buffers, as a checkpoint would first have to; only with one lane. */
  emptyBuffers(): void {
    this.own.flush();
    this.seal();
  }

  /**
   * Saves every open collector, stores what the end of its trace would settle as provisional rows, and commits. With
   * one lane, all is saved before the event loop's next turn, and records may be handed in while the rest goes on.
   * At the end of a round the tables are let go; a collector that gets more records is then read back.
   */
  async checkpoint({ endsRound = false } = {}): Promise<void> {
    const { writer, rows, own, others, options } = this;
    const reductions = [...this.reductions];
    const lanes = { own, others, reductions, rows, seal: () => this.seal(), reduce: () => this.reduce() };
    const { durable } = await saveLanes(lanes, options.end);
    rows.hold();
    for (const reduction of reductions) await reduction.writeTotals();
    await upkeep(writer, options.keep);
    await durable;
    writer.commit(() => {
      if (!endsRound) for (const reduction of reductions) reduction.goOn();
      // Records that were handed in meanwhile may have filled a segment.
      if (this.lanes === 1) this.seal();
      rows.release();
      rows.flush();
    });
    if (!endsRound) return;
    this.closedUpdates = this.updates;
    this.own = this.beginRound();
  }

  close(): Promise<void> {
    return this.threads.close();
  }

  private beginRound(): Lane {
    const { db, lanes, others } = this;
    const { inferResets, exchangeWindow, start = 0, scope } = this.options;
    const round: Round = {
      database: db.name,
      lanes,
      options: { inferResets, exchangeWindow, countFrom: start, keptPrefixes: scope && keptPrefixes(scope) },
      checkpoints: storedCheckpoints(db),
      bulletin: lanes > 1 ? bulletinMemory(lanes) : undefined,
    };
    this.reductions = [];
    others.add({ to: 'begin', round });
    return new Lane(round, 0, this.features, {
      opened: (collector, checkpoint) => this.openReduction(collector, checkpoint),
      beforeWaiting: () => others.send(),
    });
  }

  private openReduction({ setup: { name }, collector }: LaneCollector, checkpoint: Checkpoint | undefined): void {
    const { db, rows, options, features, warned } = this;
    const collectorId = resumableCollector(db, name, options, checkpoint?.collector);
    const [{ countFrom }, peers] = [collector.options, collector.peers.all];
    const onWarning = (message: string): void => {
      if (!warned.has(message)) options.onWarning?.(message);
      warned.add(message);
    };
    const reduction = new Reduction({ db, rows, name, collectorId, countFrom, features, peers, onWarning }, checkpoint);
    if (checkpoint) reduction.goOn();
    this.reductions.push(reduction);
  }

  private seal(): void {
    this.sealed.push(this.own.seal());
    this.reduce();
  }

  /** Takes the packets of the steps that every lane has sealed. */
  private reduce(): void {
    const queues = [this.sealed, ...this.others.sealed];
    while (queues.every((queue) => queue.length > 0)) {
      const byLane = queues.map((queue) => queue.shift() as Packet[]);
      for (const i of byLane[0].keys()) this.reductions[i].take(byLane.map((packets) => packets[i]));
    }
  }
}
