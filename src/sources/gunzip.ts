import { createGunzip } from 'node:zlib';
import type { Chunk } from './chunk.js';

const OUTPUT_SIZE = 1 << 20;
/** What one write may hold; at the format's greatest ratio it inflates to 130 MB. */
const PIECE_SIZE = 1 << 17;
const FINER = 512;

interface Failure {
  error: NodeJS.ErrnoException;
  /** The offset of the compressed piece that failed. */
  at: number;
}

/**
 * Inflates every member of a gzip stream, on libuv's worker threads. Node discards the output of a write
 * that fails, so given `reopen`, the stream is read again in ever smaller writes to get all before the fault.
 */
export async function* gunzip(raw: AsyncIterable<Buffer>, reopen?: () => AsyncIterable<Buffer>): AsyncGenerator<Chunk> {
  const progress = { delivered: 0 };
  let failure = yield* inflate(raw, progress, 0, PIECE_SIZE);
  for (const size of [FINER, 1]) {
    if (failure && reopen && failure.error.code !== 'Z_BUF_ERROR')
      failure = yield* inflate(reopen(), progress, failure.at, size);
  }
  if (failure?.error.code === 'Z_BUF_ERROR') yield { kind: 'cut_file', detail: 'the gzip data ends early' };
  else if (failure) {
    yield {
      kind: 'bad_compression',
      detail: `gzip: ${failure.error.message}, near byte ${failure.at} of the compressed file`,
    };
  }
}

/** From `fineFrom` on, writes have `fineSize` bytes. Output that an earlier pass delivered is left out. */
async function* inflate(
  raw: AsyncIterable<Buffer>,
  progress: { delivered: number },
  fineFrom: number,
  fineSize: number,
): AsyncGenerator<Buffer, Failure | undefined> {
  const stream = createGunzip({ chunkSize: OUTPUT_SIZE });
  const output: Buffer[] = [];
  let produced = 0;
  let error: NodeJS.ErrnoException | undefined;
  let wake = (): void => {};
  stream.on('data', (bytes: Buffer) => {
    produced += bytes.length;
    if (produced > progress.delivered)
      output.push(bytes.subarray(Math.max(0, bytes.length - (produced - progress.delivered))));
    progress.delivered = Math.max(progress.delivered, produced);
  });
  stream.on('error', (cause) => {
    error = cause;
  });
  stream.on('close', () => wake());
  const step = (begin: () => void): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      if (stream.closed) resolve();
      else begin();
    });

  let at = 0;
  try {
    for await (const bytes of raw) {
      for (let from = 0; from < bytes.length; ) {
        const piece = bytes.subarray(from, from + (at < fineFrom ? Math.min(PIECE_SIZE, fineFrom - at) : fineSize));
        // zlib stops for good at a zero byte after a member, which is fine only if all that follows is padding.
        if (stream.bytesWritten === at) await step(() => stream.write(piece, (failed) => failed || wake()));
        yield* output.splice(0);
        const unread = piece.subarray(Math.max(0, stream.bytesWritten - at));
        if (!error && unread.some((byte) => byte !== 0)) error = new Error('data follows the padding after a member');
        if (error) return { error, at };
        from += piece.length;
        at += piece.length;
      }
    }
    if (stream.bytesWritten === at) await step(() => stream.end());
    yield* output;
    return error && { error, at };
  } finally {
    stream.destroy();
  }
}
