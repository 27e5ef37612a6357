import { InputLog } from '../../formats/input-log.js';
import type { TraceSink } from '../../formats/sink.js';
import { type InputOptions, InputSet } from '../../sources/gather.js';
import { readSequence } from '../../sources/sequence.js';
import { type RunHooks, RunLog } from './run-log.js';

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
  const inputs = new InputSet(options);
  const sinkFor = (collector: string): Sink => {
    if (!sinks.has(collector)) sinks.set(collector, newSink(collector));
    return sinks.get(collector) as Sink;
  };
  let goOn = true;
  try {
    const groups = await inputs.gather();
    run.expect(groups.flat());
    for (const group of groups) {
      if (!goOn) break;
      await readSequence(group, options.end ?? Number.POSITIVE_INFINITY, Math.max(1, inputs.jobs >> 1), {
        async begin(input, survey) {
          if (survey) run.begin(input);
          else run.miss(input);
          return survey && new InputLog(input.source.name, input.source.collector, sinkFor, options.strict);
        },
        async pace() {
          options.signal?.throwIfAborted();
          run.progress([...sinks.values()].reduce((sum, { updates }) => sum + updates, 0));
          goOn &&= await between();
          return goOn ? undefined : 0;
        },
        async end(input, log) {
          log.endDump();
          goOn &&= await between();
          run.end(input, log);
        },
        between: async () => goOn,
      });
    }
    run.sumUp('');
    return { damage: run.damage, missing: run.missing + inputs.gaps.length };
  } finally {
    await inputs.close();
  }
}
