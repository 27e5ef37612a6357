import type { TraceSink } from '../../formats/sink.js';
import { pruneCheckpoints } from '../../store/checkpoint-file.js';
import { checkpointNames } from '../../store/collectors.js';
import type { Database } from '../../store/database.js';
import { CollectorPass, type PassOptions } from './collector-pass.js';

/** The engine and every feature, for all collectors of one database. Records may come from any source. */
export class Passes {
  private closedUpdates = 0;
  private readonly open = new Map<string, CollectorPass>();

  constructor(
    private readonly db: Database,
    private readonly options: PassOptions,
  ) {}

  get updates(): number {
    return [...this.open.values()].reduce((sum, { classifier }) => sum + classifier.updates, this.closedUpdates);
  }

  /** Valid until the next checkpoint. */
  sinkFor(collector: string): TraceSink {
    const pass = this.open.get(collector) ?? new CollectorPass(this.db, collector, this.options);
    this.open.set(collector, pass);
    return pass.classifier;
  }

  /** The latest time that a collector, or any, has reached since the last checkpoint; else 0. */
  clock(collector?: string): number {
    const passes = [...this.open].filter(([name]) => collector === undefined || name === collector);
    return Math.max(0, ...passes.map(([, { classifier }]) => classifier.collector.clock));
  }

  /** Saves every collector, calls `commit`, and removes the files that the database no longer names. */
  async checkpoint(commit: () => void): Promise<void> {
    this.closedUpdates = this.updates;
    await Promise.all([...this.open.values()].map((pass) => pass.close()));
    this.open.clear();
    commit();
    pruneCheckpoints(this.db.name, checkpointNames(this.db));
  }
}
