import { detectFormat } from '../../formats/detect.js';
import { type Damage, InputLog, type Span } from '../../formats/input-log.js';
import type { Upcoming } from '../../formats/record-reader.js';
import { Discard, type TraceSink } from '../../formats/sink.js';
import type { Fault } from '../../sources/chunk.js';

export type SinkFor = (collector: string) => TraceSink;

/** All that it takes to read one input. It is plain data, so that another thread can make the same reading. */
export interface ReadingSpec {
  name: string;
  collector: string;
  strict: boolean;
  /** The first bytes after decompression, which show the format, and whether the input has no others. */
  head: Uint8Array;
  isAll: boolean;
}

/** What an input has held so far. Records that were passed over are in it too. */
export interface InputAccount {
  /** By collector. */
  spans: Map<string, Span>;
  /** The first places that could not be read, and the number of all. */
  damage: Damage[];
  damageCount: number;
  skipped: Map<string, number>;
  caveats: Set<string>;
  dumps: number;
}

/** How far a reading has come. Readings that have the same mark have met the same records. */
export interface Mark {
  records: number;
  /** Of the records' times, in their order. */
  checksum: number;
}

/**
 * The one way from an input's bytes to the sinks. Every argument and result is plain data. The same calls in the
 * same order give the same results, whichever records the sinks take; only the accounts differ.
 */
export interface Reading {
  /** The chunk must not change afterwards. */
  push(chunk: Buffer): void;
  /** Bytes were lost here. */
  fault(fault: Fault): void;
  end(): void;
  /**
   * Delivers whole records until more bytes are needed, or until one is stamped `until` or later, which it
   * returns. It never stops for time inside a RIB dump.
   */
  drain(until: number): Upcoming | undefined;
  /** The next so many records go to no sink, since an earlier run counted them. */
  passOver(records: number): void;
  /** Forgets the sinks, which a checkpoint ends, and asks for them again. Not inside a RIB dump. */
  dropSinks(): void;
  readonly isInDump: boolean;
  readonly mark: Mark;
  /** The mark after the last record that was passed over, and whether the next one belongs to the same RIB dump. */
  readonly passed: Mark & { splitsDump: boolean };
  account(): Promise<InputAccount>;
  /** Ends a RIB dump that is still open. No call may follow. */
  close(): Promise<InputAccount>;
}

const CHECKSUM_FACTOR = 31;

/** A log that counts its records, and can keep the first of them from the sinks. */
class MarkingLog extends InputLog {
  readonly mark: Mark = { records: 0, checksum: 0 };
  readonly passed = { records: 0, checksum: 0, splitsDump: false };
  /** While records are passed over: how many are left, and the sinks for those that follow. */
  private passing: { left: number; sinkFor: SinkFor } | undefined;

  passOver(records: number, sinkFor: SinkFor): void {
    if (!this.passing) this.redirect(discards());
    this.passing = { left: records, sinkFor };
  }

  dropSinks(sinkFor: SinkFor): void {
    if (!this.passing) this.redirect(sinkFor);
  }

  override record(...args: Parameters<InputLog['record']>): ReturnType<InputLog['record']> {
    const [time, isDump] = args;
    const { mark, passing } = this;
    if (passing?.left === 0) {
      this.passed.splitsDump = this.continuesDump(time, isDump);
      this.passing = undefined;
      this.redirect(passing.sinkFor);
    }
    mark.records++;
    mark.checksum = (Math.imul(mark.checksum, CHECKSUM_FACTOR) + time) | 0;
    if (this.passing) {
      this.passing.left--;
      Object.assign(this.passed, mark);
    }
    return super.record(...args);
  }
}

/** Sinks that keep nothing, one for each collector, as readers expect. */
export function discards(): SinkFor {
  const sinks = new Map<string, TraceSink>();
  return (collector) => {
    const sink = sinks.get(collector) ?? new Discard();
    sinks.set(collector, sink);
    return sink;
  };
}

export async function openReading(spec: ReadingSpec, sinkFor: SinkFor): Promise<Reading> {
  const { name, collector, strict, head, isAll } = spec;
  const format = await detectFormat(name, Buffer.from(head.buffer, head.byteOffset, head.length), isAll);
  const log = new MarkingLog(name, collector, sinkFor, strict);
  const reader = format.reader(log);
  let bytes = 0;
  const account = async (): Promise<InputAccount> => {
    const { spans, damage, damageCount, skipped, caveats, dumps } = log;
    return structuredClone({ spans, damage, damageCount, skipped, caveats, dumps });
  };
  return {
    push(chunk) {
      bytes += chunk.length;
      reader.push(chunk);
    },
    fault({ kind, detail }) {
      log.report(kind, bytes, 0, detail);
      reader.end(true);
    },
    end: () => reader.end(false),
    drain: (until) => reader.drain(until),
    passOver: (records) => log.passOver(records, sinkFor),
    dropSinks: () => log.dropSinks(sinkFor),
    get isInDump() {
      return log.isInDump;
    },
    mark: log.mark,
    passed: log.passed,
    account,
    close() {
      log.endDump();
      return account();
    },
  };
}
