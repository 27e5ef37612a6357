import { copyBytes, releaseRoom } from '../../base/shared-rooms.js';
import { ThreadPool } from '../../base/thread-pool.js';
import type { Segment } from './segments.js';

function outOfRoom(bytes: Uint8Array): Buffer {
  const copy = copyBytes(bytes, Buffer.allocUnsafeSlow(bytes.length));
  releaseRoom(bytes);
  return copy;
}

/** Decompresses bzip2 blocks on worker threads. */
export class Bzip2Pool extends ThreadPool<Segment, Uint8Array | undefined> {
  constructor(size: number) {
    super('sources/bzip2/worker.js', size);
  }

  /** Undefined if the block is damaged. */
  decompress(segment: Segment): Promise<Buffer | undefined> {
    // A view would take all the memory under it along.
    const block = this.run({ ...segment, bytes: new Uint8Array(segment.bytes) }).then(
      (bytes) => bytes && outOfRoom(bytes),
    );
    block.catch(() => {});
    return block;
  }
}
