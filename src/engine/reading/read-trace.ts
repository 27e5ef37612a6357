import type { TraceSink } from '../../formats/sink.js';
import type { InputOptions } from '../../sources/gather.js';
import { Feed, specOf } from './feed.js';
import { Plan } from './plan.js';
import { openReading } from './reading.js';
import { type RunHooks, RunLog } from './run-log.js';
import { readSequence, type SequenceHooks } from './sequence.js';

export interface ReadOptions extends InputOptions, RunHooks {
  /** Fail at the first damage. */
  strict?: boolean;
}

export interface ReadResult {
  /** Places that could not be read, and files that an archive lacks. */
  damage: number;
  missing: number;
}

/**
 * Reads inputs in time order into a sink for each collector, with no database. `sinks` is filled as
 * collectors appear. `between` is awaited after each chunk, and may hold the reading back, or end it by giving false.
 */
export async function readTrace<Sink extends TraceSink & { updates: number }>(
  options: ReadOptions,
  sinks: Map<string, Sink>,
  newSink: (collector: string) => Sink,
  between: () => Promise<boolean> = async () => true,
): Promise<ReadResult> {
  const run = new RunLog(options);
  const plan = new Plan(options, run);
  const sinkFor = (collector: string): Sink => {
    if (!sinks.has(collector)) sinks.set(collector, newSink(collector));
    return sinks.get(collector) as Sink;
  };
  const open = new Set<Feed>();
  const hooks: SequenceHooks = {
    async begin(input, survey) {
      if (!survey) {
        run.miss(input);
        return undefined;
      }
      const feed = new Feed(input, await openReading(await specOf(input, options), sinkFor));
      run.begin(input);
      open.add(feed);
      return feed;
    },
    pace() {
      options.signal?.throwIfAborted();
      run.progress([...sinks.values()].reduce((sum, { updates }) => sum + updates, 0));
      return between();
    },
    async end(feed) {
      open.delete(feed);
      await run.end(feed.input, await feed.reading.close());
    },
  };
  try {
    for (const group of await plan.groups()) {
      if (!(await readSequence(plan, group, options.end ?? Number.POSITIVE_INFINITY, hooks))) break;
    }
    for (const feed of open) if (feed.reading.mark.records > 0) await hooks.end(feed);
    run.sumUp('');
    return { damage: run.damage, missing: run.missing + plan.inputs.gaps.length };
  } finally {
    await plan.close();
  }
}
