import { crc32 } from 'node:zlib';
import { ByteStream, type Services } from './byte-stream.js';
import type { Chunk } from './chunk.js';
import { MissingFile, type Source } from './sources.js';

export const HEAD_BYTES = 1 << 16;

/** The first bytes after decompression, and whether there are no others. */
export interface Head {
  head: Buffer;
  isAll: boolean;
}

/** The content of one source. Its beginning can be looked at without being taken, even if it is a pipe. */
export class Input {
  /** Of the chunks taken so far. */
  contentBytes = 0;
  contentCrc = 0;
  stream: ByteStream | undefined;
  private path: Promise<string | undefined> | undefined;
  /** Chunks that were looked at, and not yet taken. */
  private held: Chunk[] = [];
  private firstBlock: Buffer | undefined;

  constructor(
    readonly source: Source,
    private readonly services: Services,
  ) {}

  /** Waits for its download, if it needs one. */
  async exists(): Promise<boolean> {
    this.path ??= this.source.path();
    return (await this.path) !== undefined;
  }

  /** It was removed before it could be opened. Only before a chunk is taken. */
  async hasVanished(): Promise<boolean> {
    if (!this.source.isGone?.()) return false;
    return this.peek(0).then(
      () => false,
      (error: unknown) => error instanceof MissingFile,
    );
  }

  /** A chunk that is still to be taken, counted from 0; undefined past the end. */
  async peek(index: number): Promise<Chunk | undefined> {
    while (this.held.length <= index) {
      const chunk = await (await this.open())?.next();
      if (!chunk) return undefined;
      this.held.push(chunk);
    }
    return this.held[index];
  }

  /** Only before a chunk is taken. */
  async head(): Promise<Head> {
    const parts: Buffer[] = [];
    let size = 0;
    for (let i = 0; size < HEAD_BYTES; i++) {
      const chunk = await this.peek(i);
      if (!chunk) break;
      if (!Buffer.isBuffer(chunk)) continue;
      parts.push(chunk);
      size += chunk.length;
    }
    return { head: Buffer.concat(parts, Math.min(size, HEAD_BYTES)), isAll: size < HEAD_BYTES };
  }

  async next(): Promise<Chunk | undefined> {
    const chunk = this.held.shift() ?? (await (await this.open())?.next());
    if (Buffer.isBuffer(chunk)) {
      this.contentBytes += chunk.length;
      this.contentCrc = crc32(chunk, this.contentCrc);
    }
    return chunk;
  }

  /** Starts decompressing in the background. */
  async readAhead(): Promise<void> {
    (await this.open())?.readAhead();
  }

  /** Runs through the rest, for its size and hashes. */
  async skipToEnd(): Promise<void> {
    await this.readAhead();
    while (await this.next());
  }

  /** Lends `use` the same content from its start. Not for a pipe. */
  async again<T>(use: (input: Input) => Promise<T>): Promise<T> {
    const input = new Input(this.source, this.services);
    input.path = this.path;
    return use(input).finally(() => input.close());
  }

  /** Frees a file that was only looked at. Keeping a bzip2 file's first block saves decompressing it twice. */
  putAside(keepFirstBlock: boolean): void {
    if (this.source.once) return;
    const [first] = this.held;
    if (keepFirstBlock && this.stream?.layers.join() === 'bzip2' && Buffer.isBuffer(first)) this.firstBlock = first;
    this.close();
  }

  close(): void {
    this.stream?.close();
    this.stream = undefined;
    this.held = [];
  }

  private async open(): Promise<ByteStream | undefined> {
    if (this.stream || !(await this.exists())) return this.stream;
    const path = (await this.path) as string;
    this.stream ??= new ByteStream(this.source, path, this.services, this.firstBlock);
    this.firstBlock = undefined;
    return this.stream;
  }
}
