import { Classifier } from '../classifier.js';
import { Collector, DEFAULT_OPTIONS } from '../collector.js';
import { type ReadOptions, type ReadResult, readTrace } from './read-trace.js';

export interface Tables extends ReadResult {
  collectors: Map<string, Collector>;
}

/** Each collector's tables after every record stamped `at` or earlier; without `at`, after the last record. */
export async function tablesAt(options: ReadOptions & { inferResets?: boolean }, at?: number): Promise<Tables> {
  const { inferResets = DEFAULT_OPTIONS.inferResets } = options;
  const classifiers = new Map<string, Classifier>();
  const range = at === undefined ? {} : { start: at, end: Math.floor(at) + 1 };
  const result = await readTrace(
    { ...options, ...range },
    classifiers,
    () => new Classifier(new Collector({ ...DEFAULT_OPTIONS, inferResets })),
  );
  for (const classifier of classifiers.values()) classifier.finish();
  return { ...result, collectors: new Map([...classifiers].map(([name, { collector }]) => [name, collector])) };
}
