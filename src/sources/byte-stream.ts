import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bzip2Pool } from './bzip2/pool.js';
import type { Chunk } from './chunk.js';
import { type Compression, decompress } from './decompress.js';
import { ReadAhead } from './read-ahead.js';
import { readOpenFile } from './read-file.js';
import { explainFileError, explainFoundFile, type Source, STDIN } from './sources.js';

const AHEAD = 8 << 20;
/** Ctrl-C also ends the program that writes to our pipe, and we may hear of that first. */
const SIGNAL_LAG_MS = 20;

/** What the inputs of a run share. */
export interface Services {
  bzip2: Bzip2Pool;
  signal?: AbortSignal;
}

interface Item {
  chunk: Chunk;
  position: number;
}

async function* readRaw({ name, isFound }: Source, path: string): AsyncGenerator<Buffer> {
  try {
    if (path === STDIN) {
      yield* process.stdin;
      return;
    }
    const file = await open(path);
    try {
      yield* readOpenFile(file);
    } finally {
      await file.close();
    }
  } catch (error) {
    throw (isFound ? explainFoundFile : explainFileError)(name, error);
  }
}

function unlessAborted<T>(begin: () => Promise<T>, signal: AbortSignal): Promise<T> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    begin()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

/** One reading of a source: its bytes, decompressed as their first bytes say, ahead of whoever takes them. */
export class ByteStream {
  /** Outermost first. It is known after the first chunk. */
  readonly layers: Compression[] = [];
  /** Of the bytes as they are stored: how many have been read, and how many lie behind the chunks taken. */
  rawBytes = 0;
  position = 0;
  private readonly hash = createHash('sha256');
  private readonly chunks: ReadAhead<Item>;

  constructor(
    private readonly source: Source,
    private readonly path: string,
    private readonly services: Services,
    firstBlock?: Buffer,
  ) {
    this.chunks = new ReadAhead(this.content(firstBlock), ({ chunk }) => ('kind' in chunk ? 0 : chunk.length));
  }

  readAhead(): void {
    this.chunks.start(AHEAD);
  }

  /** A pipe may stay silent for ever, so for one the signal's reason is thrown. */
  async next(): Promise<Chunk | undefined> {
    const { chunks } = this;
    const { signal } = this.services;
    const next = await (signal && this.source.once ? unlessAborted(() => chunks.next(), signal) : chunks.next());
    if (signal && this.source.once && !Buffer.isBuffer(next?.chunk)) {
      await sleep(SIGNAL_LAG_MS);
      signal.throwIfAborted();
    }
    this.position = next?.position ?? this.rawBytes;
    return next?.chunk;
  }

  /** Of the stored bytes; only after the last chunk. */
  sha256(): string {
    return this.hash.copy().digest('hex');
  }

  close(): void {
    this.chunks.close();
    if (this.path === STDIN) process.stdin.destroy();
  }

  private async *content(firstBlock?: Buffer): AsyncGenerator<Item> {
    const { name, once, fault } = this.source;
    const read = (): AsyncGenerator<Buffer> => this.source.generate?.() ?? readRaw(this.source, this.path);
    const file = read();
    const take = async (): Promise<Buffer | undefined> => {
      const { done, value } = await file.next();
      if (done) return undefined;
      this.hash.update(value);
      this.rawBytes += value.length;
      return value;
    };
    async function* stored(): AsyncGenerator<Chunk> {
      for (let bytes = await take(); bytes; bytes = await take()) yield bytes;
      if (fault) yield fault;
    }
    const reopen = once ? undefined : read;
    const { layers, services } = this;
    try {
      for await (const chunk of decompress(stored(), { name, bzip2: services.bzip2, layers, reopen, firstBlock })) {
        yield { chunk, position: this.rawBytes };
      }
      // After a fault, the rest still belongs to the size and the hash.
      while (await take());
    } finally {
      await file.return(undefined);
    }
  }
}
