import { ThreadPool } from '../../base/thread-pool.js';
import type { Segment } from './segments.js';

/** Decompresses bzip2 blocks on worker threads. */
export class Bzip2Pool extends ThreadPool<Segment, Uint8Array | undefined> {
  constructor(size: number) {
    super('sources/bzip2/worker.js', size);
  }

  /** Undefined if the block is damaged. */
  decompress(segment: Segment): Promise<Buffer | undefined> {
    // A view would take all the memory under it along.
    const block = this.run({ ...segment, bytes: new Uint8Array(segment.bytes) }).then(
      (bytes) => bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
    );
    block.catch(() => {});
    return block;
  }
}
