/** Undoing compression, which is told by the first bytes and never by a name. */
import type { Bzip2Pool } from './bzip2/pool.js';
import type { Chunk, Fault } from './chunk.js';
import { gunzip } from './gunzip.js';

export type Compression = 'gzip' | 'bzip2' | 'xz' | 'zstd';

const MAGIC_SIZE = 8;
/** In hexadecimal. */
const MAGICS: [Compression, RegExp][] = [
  ['gzip', /^1f8b/],
  // An MRT record stamped 2005-04-11 12:06 begins with the same letters, and then a zero.
  ['bzip2', /^425a683[1-9](?!00)/],
  ['xz', /^fd377a585a00/],
  // pzstd puts a skippable frame of four bytes first.
  ['zstd', /^28b52ffd|^502a4d1804000000/],
];
/** Web servers and backup tools compress files that are compressed already. */
const MOST_LAYERS = 3;

export function compressionOf(head: Buffer): Compression | undefined {
  const magic = head.toString('hex', 0, MAGIC_SIZE);
  return MAGICS.find(([, pattern]) => pattern.test(magic))?.[0];
}

export interface Decompression {
  /** For messages. */
  name: string;
  bzip2: Bzip2Pool;
  /** Filled with what is undone, outermost first. */
  layers: Compression[];
  /** The same stored bytes once more, if they can be had. */
  reopen?: () => AsyncIterable<Buffer>;
  /** The content's first bzip2 block, if it is at hand. */
  firstBlock?: Buffer;
}

/** The content of some bytes, however they are compressed. */
export async function* decompress(stored: AsyncIterable<Chunk>, how: Decompression): AsyncGenerator<Chunk> {
  const source = stored[Symbol.asyncIterator]();
  try {
    const first: Chunk[] = [];
    const head = (): Buffer =>
      Buffer.concat(first.filter(Buffer.isBuffer).map((bytes) => bytes.subarray(0, MAGIC_SIZE)));
    while (head().length < MAGIC_SIZE) {
      const { done, value } = await source.next();
      if (done) break;
      first.push(value);
    }
    const compression = how.layers.length < MOST_LAYERS ? compressionOf(head()) : undefined;
    async function* all(): AsyncGenerator<Chunk> {
      yield* first.splice(0);
      for (let next = await source.next(); !next.done; next = await source.next()) yield next.value;
    }
    if (!compression) return yield* all();

    // Compressed data is of no use after a hole in it.
    let outerFault: Fault | undefined;
    async function* beforeFault(): AsyncGenerator<Buffer> {
      for await (const chunk of all()) {
        if (!Buffer.isBuffer(chunk)) {
          outerFault = chunk;
          return;
        }
        yield chunk;
      }
    }
    how.layers.push(compression);
    yield* decompress(await undo(compression, beforeFault(), how), {
      ...how,
      reopen: undefined,
      firstBlock: undefined,
    });
    if (outerFault) yield outerFault;
  } finally {
    await source.return?.();
  }
}

async function undo(
  compression: Compression,
  bytes: AsyncIterable<Buffer>,
  how: Decompression,
): Promise<AsyncIterable<Chunk>> {
  if (compression === 'gzip') return gunzip(bytes, how.reopen);
  if (compression === 'bzip2') return (await import('./bzip2/bunzip.js')).bunzip(bytes, how.bzip2, how.firstBlock);
  return (await import('./system-decompressor.js')).decompressWith(compression, bytes, how.name);
}
