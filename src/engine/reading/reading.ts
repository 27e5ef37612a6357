import type { BmpView } from '../../formats/bmp/views.js';
import { detectFormat } from '../../formats/detect.js';
import type { InputLog } from '../../formats/input-log.js';
import type { Upcoming } from '../../formats/record-reader.js';
import { Discard, type TraceSink } from '../../formats/sink.js';
import type { Fault } from '../../sources/chunk.js';
import type { InputAccount } from '../../store/inputs.js';
import { openLog } from '../clock/clock.js';

export type { InputAccount };
export type SinkFor = (collector: string) => TraceSink;

/** All that it takes to read one input. It is plain data, so that another thread can make the same reading. */
export interface ReadingSpec {
  name: string;
  collector: string;
  strict: boolean;
  bmpView?: BmpView;
  /** The first bytes after decompression, which show the format, and whether the input has no others. */
  head: Uint8Array;
  isAll: boolean;
  /** The size of a file that is not compressed. */
  plainBytes?: number;
}

/** How far a reading has come. Readings that have the same mark have met the same records. */
export interface Mark {
  records: number;
  /** Of the records' times, in their order. */
  checksum: number;
  /** The latest time of any record. */
  latest: number;
  /** The same, but a RIB dump counts for the time at which it began. */
  clock: number;
  /** The records before the last RIB dump that began. */
  beforeDump: number;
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
  readonly isInDump: boolean;
  readonly mark: Mark;
  /** The mark after the last record that was passed over, and whether the next one belongs to the same RIB dump. */
  readonly passed: Mark & { splitsDump: boolean };
  account(): Promise<InputAccount>;
  /** Ends a RIB dump that is still open. No call may follow. */
  close(): Promise<InputAccount>;
}

/** A sink that leaves every record undecoded. */
class Decline extends Discard {
  override takes(): boolean {
    return false;
  }
}

/** A BMP reader knows a peer only from its earlier messages, so every lane must decode those that are passed over. */
class Mute extends Discard {
  readonly isMute = true;
}

/** Makes each collector's sink when it is first asked for. */
export function sinksOf(newSink: (collector: string) => TraceSink): SinkFor {
  const sinks = new Map<string, TraceSink>();
  return (collector) => {
    const sink = sinks.get(collector) ?? newSink(collector);
    sinks.set(collector, sink);
    return sink;
  };
}

export const decliningSinks = (): SinkFor => sinksOf(() => new Decline());

const CHECKSUM_FACTOR = 31;

/** Keeps a log's mark, and keeps from the sinks the records that are to be passed over. */
class Marker {
  readonly mark: Mark = { records: 0, checksum: 0, latest: 0, clock: 0, beforeDump: 0 };
  readonly passed = { ...this.mark, splitsDump: false };
  /** Undefined while records go to the sinks. */
  private leftToPass: number | undefined;

  constructor(
    private readonly log: InputLog,
    private readonly sinkFor: SinkFor,
    private readonly passedSinkFor: SinkFor,
  ) {
    log.beforeRecord = (time, isDump, continuesDump) => this.count(time, isDump, continuesDump);
    // The sinks for records that are passed over take them one by one.
    log.onRepeat = (time, count) => this.add(time, count);
  }

  passOver(records: number): void {
    if (this.leftToPass === undefined) this.log.redirect(this.passedSinkFor);
    this.leftToPass = records;
  }

  private count(time: number, isDump: boolean, continuesDump: boolean): void {
    const { mark } = this;
    if (this.leftToPass === 0) {
      this.passed.splitsDump = continuesDump;
      this.leftToPass = undefined;
      this.log.redirect(this.sinkFor);
    }
    if (isDump && !continuesDump) mark.beforeDump = mark.records;
    if (time > mark.latest) mark.latest = time;
    if (time > mark.clock && !continuesDump) mark.clock = time;
    this.add(time, 1);
    if (this.leftToPass === undefined) return;
    this.leftToPass--;
    Object.assign(this.passed, mark);
  }

  private add(time: number, count: number): void {
    const { mark } = this;
    let { checksum } = mark;
    for (let i = 0; i < count; i++) checksum = (Math.imul(checksum, CHECKSUM_FACTOR) + time) | 0;
    mark.checksum = checksum;
    mark.records += count;
  }
}

export function accountOf(log: InputLog): InputAccount {
  const { spans, damage, damageCount, skipped, ofPeers, caveats, dumps, namesCollectors } = log;
  return structuredClone({ spans, damage, damageCount, skipped, ofPeers, caveats, dumps, namesCollectors });
}

/** Of the lanes that make the same reading, only one may check the records that are passed over for damage. */
export async function openReading(spec: ReadingSpec, sinkFor: SinkFor, checksPassed = true): Promise<Reading> {
  const { name, collector, strict, head, isAll } = spec;
  const format = await detectFormat(name, Buffer.from(head.buffer, head.byteOffset, head.length), isAll, spec);
  const log = openLog(name, collector, sinkFor, strict);
  const Unchecked = format.name === 'bmp' ? Mute : Decline;
  const marker = new Marker(
    log,
    sinkFor,
    sinksOf(() => (checksPassed ? new Discard() : new Unchecked())),
  );
  const reader = format.reader(log);
  reader.expect?.(spec.plainBytes ?? 0);
  let bytes = 0;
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
    drain(until) {
      const upcoming = reader.drain(until);
      // Another input's records may come before that one.
      if (upcoming) log.endDump();
      return upcoming;
    },
    passOver: (records) => marker.passOver(records),
    get isInDump() {
      return log.isInDump;
    },
    mark: marker.mark,
    passed: marker.passed,
    account: async () => accountOf(log),
    async close() {
      log.endDump();
      reader.close?.();
      return accountOf(log);
    },
  };
}
