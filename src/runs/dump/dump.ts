import { Classifier } from '../../engine/classifier.js';
import { Collector, DEFAULT_OPTIONS } from '../../engine/collector.js';
import { type ReadOptions, type ReadResult, readTrace } from '../../engine/reading/read-trace.js';
import type { Filters } from '../../query/filters.js';
import { DumpSink } from './dump-sink.js';
import { type DumpFormat, Printer } from './printer.js';
import { DUMP_COLUMNS } from './route-row.js';

export interface PrintOptions {
  filters: Filters;
  format: DumpFormat;
  limit?: number;
  inferResets: boolean;
  /** Must be done with the bytes when it settles. */
  write(output: string | Buffer): Promise<void>;
}

/** Prints the records of the inputs, with each update's class if asked. */
export async function dump(
  reading: ReadOptions,
  { filters, format, limit, inferResets, write }: PrintOptions,
  classify: boolean,
): Promise<ReadResult> {
  const printer = new Printer(format, DUMP_COLUMNS, classify, limit);
  const sinks = new Map<string, DumpSink>();
  const newSink = (collector: string): DumpSink =>
    new DumpSink(
      collector,
      filters,
      printer,
      classify ? new Classifier(new Collector({ ...DEFAULT_OPTIONS, inferResets })) : undefined,
    );
  const flush = async (): Promise<boolean> => {
    await write(printer.take());
    return !printer.isDone;
  };
  const range = { start: filters.start, end: filters.end && Math.ceil(filters.end) };
  const result = await readTrace({ ...reading, ...range }, sinks, newSink, flush);
  for (const { classifier } of sinks.values()) classifier?.finish();
  await flush();
  await write(printer.end());
  return result;
}
