import { Classifier } from '../../engine/classifier.js';
import { Collector, DEFAULT_OPTIONS } from '../../engine/collector.js';
import { type ReadOptions, type ReadResult, readTrace } from '../../engine/reading/read-trace.js';
import { DumpSink } from './dump-sink.js';
import { Printer, type PrintOptions } from './printer.js';
import { warnOnce } from './warn-once.js';

/** Prints the records of the inputs, with each update's class if asked. */
export async function dump(
  { inferResets, ...reading }: ReadOptions & { inferResets: boolean },
  options: PrintOptions,
  classify: boolean,
): Promise<ReadResult> {
  const { filters } = options;
  const printer = new Printer(options, classify);
  const sinks = new Map<string, DumpSink>();
  const warn = warnOnce(reading.onWarning);
  const newSink = (collector: string): DumpSink =>
    new DumpSink(
      collector,
      filters,
      printer,
      classify ? new Classifier(new Collector({ ...DEFAULT_OPTIONS, inferResets })) : undefined,
      warn,
    );
  const flush = async (): Promise<boolean> => {
    await printer.flush();
    return !printer.isDone;
  };
  const range = { start: filters.start, end: filters.end && Math.ceil(filters.end) };
  const result = await readTrace({ ...reading, ...range }, sinks, newSink, flush);
  for (const { classifier } of sinks.values()) classifier?.finish();
  await flush();
  return result;
}
