import type { ClassifyOptions } from '../../engine/collector.js';
import type { Feature } from '../../engine/feature.js';
import type { Checkpoint } from '../checkpoints/checkpoint.js';
import { headName } from '../checkpoints/format-2.js';
import { openCheckpoint } from '../checkpoints/open.js';
import { Bulletin } from './bulletin.js';
import { LaneCollector, type Rehearsed, type SavedLanePeer } from './lane-collector.js';
import type { Packet } from './outbox.js';
import { LaneLoads, PeerPlan } from './peer-plan.js';

/** What every lane is told at the start of a round: the reading of some collectors, whose tables then stay in memory. It is plain data. */
export interface Round {
  database: string;
  lanes: number;
  /** `countFrom` is for a collector that has no checkpoint. */
  options: ClassifyOptions;
  /** The head file of each collector that has one. */
  checkpoints: Map<string, string>;
  /** None if there is one lane. */
  bulletin: Int32Array | undefined;
}

export interface LaneHooks {
  /** A collector has been opened, from its checkpoint if it has one. */
  opened?(collector: LaneCollector, checkpoint: Checkpoint | undefined): void;
  /** This lane is about to wait for another. */
  beforeWaiting?(): void;
}

/** Collectors are numbered in the order in which they appear in a round. */
export const headOf = (stem: string, collector: number): string => headName(`${stem}-${collector}`);

/** One lane, for one round: its share of the peers of every collector. */
export class Lane {
  readonly collectors = new Map<string, LaneCollector>();
  private readonly loads: LaneLoads;

  constructor(
    readonly round: Round,
    private readonly number: number,
    private readonly features: Feature[],
    private readonly hooks: LaneHooks = {},
  ) {
    this.loads = new LaneLoads(round.lanes);
  }

  get updates(): number {
    return this.all().reduce((sum, { classifier }) => sum + classifier.updates, 0);
  }

  get routes(): number {
    const tracks = this.all().flatMap(({ collector }) => collector.allTracks());
    return tracks.reduce((sum, { table }) => sum + table.size, 0);
  }

  collector(name: string): LaneCollector {
    return this.collectors.get(name) ?? this.open(name);
  }

  all(): LaneCollector[] {
    return [...this.collectors.values()];
  }

  /** What has been found since the last call, for each collector. */
  seal(): Packet[] {
    return this.all().map(({ classifier, outbox }) => {
      classifier.flush();
      return outbox.seal();
    });
  }

  flush(): SavedLanePeer[][] {
    return this.all().map((collector) => collector.flush());
  }

  /** Saves each collector's peers. The promise settles when they are on the disk. */
  save(stem: string): Promise<unknown> {
    const durable = Promise.all(this.all().map((collector, i) => collector.save(headOf(stem, i))));
    durable.catch(() => {});
    return durable;
  }

  rehearse(): Rehearsed[] {
    return this.all().map((collector) => collector.rehearse());
  }

  private open(name: string): LaneCollector {
    const { database, lanes, checkpoints, bulletin: memory } = this.round;
    const { number: lane, features, hooks } = this;
    const head = checkpoints.get(name);
    const checkpoint = head === undefined ? undefined : openCheckpoint(database, head);
    try {
      const saved = checkpoint?.collector;
      const options = { ...this.round.options, ...(saved && { countFrom: saved.count_from }) };
      const plan = new PeerPlan(this.loads, saved?.peers ?? []);
      const beforeWaiting = (): void => hooks.beforeWaiting?.();
      const bulletin = memory && new Bulletin({ memory, lanes, lane, collector: this.collectors.size, beforeWaiting });
      const opened = new LaneCollector({ name, database, lane, options, features, plan, bulletin }, checkpoint);
      hooks.opened?.(opened, checkpoint);
      this.collectors.set(name, opened);
      return opened;
    } finally {
      checkpoint?.close();
    }
  }
}
