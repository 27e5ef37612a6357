import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { detectFormat, type Format } from '../formats/detect.js';
import { InputLog } from '../formats/input-log.js';
import type { RecordReader, Upcoming } from '../formats/record-reader.js';
import { Discard } from '../formats/sink.js';
import { ByteStream } from './byte-stream.js';
import type { Bzip2Pool } from './bzip2/pool.js';
import type { Chunk } from './chunk.js';
import type { Source } from './sources.js';

const HEAD_BYTES = 1 << 16;
/** How far we look for an input's first record, to order it by. */
const SURVEY_LIMIT = 64 << 20;

/** What an input's beginning tells. */
export interface Survey {
  path: string;
  format: Format;
  /** Undefined if it has no record. */
  first: Upcoming | undefined;
  /** A hash of the first 64 kB after decompression, which copies share however they are compressed. */
  fingerprint: string;
}

/** Called between chunks. It may return a time at which to stop early. */
export type Pace = () => Promise<number | undefined>;

/** What the inputs of a run share. */
export interface Services {
  bzip2: Bzip2Pool;
  signal: AbortSignal | undefined;
}

/** One source, surveyed and then read, in as many goes as the caller likes. */
export class Input {
  /** Bytes so far, after decompression. */
  contentBytes = 0;
  stream: ByteStream | undefined;
  /** The signal stopped the reading of a pipe, after `contentBytes` and perhaps in the middle of a second. */
  isInterrupted = false;
  private surveyed: Promise<Survey | undefined> | undefined;
  /** Chunks that the survey took from the stream. */
  private held: Chunk[] = [];
  private firstBlock: Buffer | undefined;
  private reader: RecordReader | undefined;
  private ended = false;
  private followsFault = false;

  constructor(
    readonly source: Source,
    private readonly services: Services,
  ) {}

  /** Undefined if the source does not exist. */
  survey(): Promise<Survey | undefined> {
    this.surveyed ??= this.look();
    return this.surveyed;
  }

  /** Frees the file until it is read. Keeping a bzip2 file's first block saves decompressing it twice. */
  putAside(keepFirstBlock: boolean): void {
    if (this.source.once) return;
    const [first] = this.held;
    if (keepFirstBlock && this.stream?.compression === 'bzip2' && Buffer.isBuffer(first)) this.firstBlock = first;
    this.close();
  }

  /** Starts decompressing in the background. */
  async open(): Promise<void> {
    const survey = await this.survey();
    if (!survey || this.ended) return;
    this.stream ??= new ByteStream(this.source, survey.path, this.services, this.firstBlock);
    this.firstBlock = undefined;
    this.stream.readAhead();
  }

  /** Delivers records to the log's sink. Returns the time it stopped for, if a record that late is left. */
  async read(log: InputLog, until: number, pace: Pace): Promise<number | undefined> {
    const reader = await this.openReader(log);
    for (let stop = until; reader; stop = Math.min(stop, (await pace()) ?? stop)) {
      if (reader.drain(stop)) return stop;
      if (this.ended) break;
      // Lets the decompressors be given their next piece before this thread is busy again.
      await setImmediate();
      try {
        this.feed(reader, log, await this.nextChunk());
      } catch (error) {
        // Half a dump must not pass for a table, and a byte count cannot say whether a fault was passed.
        const stoppedAt =
          error === this.services.signal?.reason && !log.isInDump && !this.followsFault && (await pace());
        if (!stoppedAt) throw error;
        this.isInterrupted = true;
        return stoppedAt;
      }
    }
    log.endDump();
    return undefined;
  }

  /** Delivers the very records that a reading had when it was interrupted after this many bytes. */
  async readBytes(log: InputLog, bytes: number): Promise<void> {
    const reader = await this.openReader(log);
    while (reader && !this.ended && this.contentBytes < bytes) {
      this.feed(reader, log, await this.nextChunk(bytes - this.contentBytes));
      reader.drain(Number.POSITIVE_INFINITY);
    }
  }

  /** Runs through the rest without decoding it, for its size and hash. */
  async skipToEnd(): Promise<void> {
    await this.open();
    while (await this.nextChunk());
  }

  close(): void {
    this.stream?.close();
    this.stream = undefined;
    this.reader = undefined;
    this.held = [];
  }

  private async openReader(log: InputLog): Promise<RecordReader | undefined> {
    await this.open();
    this.reader ??= (await this.survey())?.format.reader(log);
    return this.reader;
  }

  private feed(reader: RecordReader, log: InputLog, chunk: Chunk | undefined): void {
    if (Buffer.isBuffer(chunk)) reader.push(chunk);
    else {
      if (chunk) log.report(chunk.kind, this.contentBytes, 0, chunk.detail);
      reader.end(chunk !== undefined);
    }
  }

  private async nextChunk(mostBytes = Number.POSITIVE_INFINITY): Promise<Chunk | undefined> {
    const held = this.held.shift();
    let chunk = held ?? (await this.stream?.next());
    if (Buffer.isBuffer(chunk)) {
      if (chunk.length > mostBytes) this.held.unshift(chunk.subarray(mostBytes));
      chunk = chunk.subarray(0, mostBytes);
      this.contentBytes += chunk.length;
    }
    this.followsFault = !Buffer.isBuffer(chunk);
    this.ended = chunk === undefined;
    return chunk;
  }

  private async look(): Promise<Survey | undefined> {
    const { source, held } = this;
    const path = await source.path();
    if (path === undefined) return undefined;
    const stream = new ByteStream(source, path, this.services);
    this.stream = stream;
    let size = 0;
    const pull = async (): Promise<boolean> => {
      const chunk = await stream.next();
      if (chunk) held.push(chunk);
      if (Buffer.isBuffer(chunk)) size += chunk.length;
      return chunk !== undefined;
    };
    while (size < HEAD_BYTES && (await pull()));
    const head = Buffer.concat(held.filter(Buffer.isBuffer), Math.min(size, HEAD_BYTES));
    const format = await detectFormat(source.name, head, size < HEAD_BYTES);

    const reader = format.reader(new InputLog(source.name, source.collector, () => new Discard()));
    let first: Upcoming | undefined;
    for (let i = 0, more = true; more && !first && size < SURVEY_LIMIT; i++) {
      more = i < held.length || (await pull());
      const chunk = held.at(i);
      if (Buffer.isBuffer(chunk)) reader.push(chunk);
      else reader.end(chunk !== undefined);
      first = reader.drain(Number.NEGATIVE_INFINITY);
    }
    return { path, format, first, fingerprint: createHash('sha256').update(head).digest('hex') };
  }
}
