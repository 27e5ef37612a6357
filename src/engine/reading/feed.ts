import { setImmediate } from 'node:timers/promises';
import type { Upcoming } from '../../formats/record-reader.js';
import type { Chunk } from '../../sources/chunk.js';
import type { Input } from '../../sources/input.js';
import type { Reading, ReadingSpec } from './reading.js';

/** Awaited between chunks, and now and then while a pipe is silent. False stops the reading. */
export type Pace = () => Promise<boolean>;

/** How to read any input of a run. */
export type ReadingOptions = Partial<Pick<ReadingSpec, 'strict' | 'bmpView'>>;

const SILENCE_MS = 250;

export async function specOf(input: Input, { strict = false, bmpView }: ReadingOptions): Promise<ReadingSpec> {
  const { name, collector, size } = input.source;
  const head = await input.head();
  return {
    name,
    collector,
    strict,
    bmpView,
    ...head,
    plainBytes: input.stream?.layers.length === 0 ? size : undefined,
  };
}

export function give(reading: Reading, chunk: Chunk | undefined): void {
  if (chunk === undefined) reading.end();
  else if (Buffer.isBuffer(chunk)) reading.push(chunk);
  else reading.fault(chunk);
}

/** An input on its way into a reading. */
export class Feed {
  /** The record in front of which the last `advance` stopped. */
  upcoming: Upcoming | undefined;
  /** Every record has been delivered. */
  isDone = false;
  private hasEnded = false;

  constructor(
    readonly input: Input,
    readonly reading: Reading,
  ) {}

  /** Delivers the records before a time. False if `pace` stopped it first. */
  async advance(until: number, pace: Pace): Promise<boolean> {
    for (;;) {
      this.upcoming = this.reading.drain(until);
      this.isDone = this.hasEnded && !this.upcoming;
      if (this.upcoming || this.isDone) return true;
      if (!(await pace())) return false;
      // Lets the decompressors be given their next piece before this thread is busy again.
      await setImmediate();
      const next = this.input.next();
      while (this.input.source.once && !(await settlesSoon(next))) if (!(await pace())) return false;
      const chunk = await next;
      this.hasEnded = chunk === undefined;
      give(this.reading, chunk);
    }
  }
}

function settlesSoon(work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, SILENCE_MS, false);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(settled, settled);
  });
}
