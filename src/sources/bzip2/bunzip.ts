import type { Chunk, Fault } from '../chunk.js';
import type { Bzip2Pool } from './pool.js';
import { BLOCK_MAGIC, END_MAGIC, joinSegments, MAGIC_BITS, readBits, type Segment, splitBlocks } from './segments.js';

const HEADER_BITS = 32;
const TRAILER_BITS = MAGIC_BITS + 32;

interface Job {
  segment: Segment;
  block: Promise<Buffer | undefined> | undefined;
}

const bad = (what: string, { offset }: Segment): Fault => ({
  kind: 'bad_compression',
  detail: `bzip2: ${what}, at byte ${offset} of the compressed file`,
});

/**
 * Decompresses every stream of a bzip2 file, several blocks at a time. A damaged block costs only itself.
 * `firstBlock` spares the work on one that is at hand already.
 */
export async function* bunzip(raw: AsyncIterable<Buffer>, pool: Bzip2Pool, firstBlock?: Buffer): AsyncGenerator<Chunk> {
  const segments = splitBlocks(raw);
  const jobs: Job[] = [];
  let known = firstBlock;
  /** Starts jobs until there are this many, or no more; the last is started when it is known to be followed. */
  const fill = async (count: number): Promise<void> => {
    while (jobs.length < count) {
      const { done, value: segment } = await segments.next();
      if (done) return;
      const last = jobs.at(-1);
      if (last?.segment.magic === BLOCK_MAGIC && !last.block) {
        last.block = known ? Promise.resolve(known) : pool.decompress(last.segment);
        known = undefined;
      }
      jobs.push({ segment, block: undefined });
    }
  };

  let checksum: number | undefined = 0;
  try {
    // The first block goes alone, since a look at the first record may be all that is wanted.
    for (let depth = 2; ; ) {
      await fill(depth);
      const job = jobs.shift();
      if (!job) return;
      const { segment } = job;
      const isLast = jobs.length === 0;
      const bits = segment.end - segment.start;
      if (isLast && (segment.magic !== END_MAGIC || bits < TRAILER_BITS)) {
        const block = segment.magic === BLOCK_MAGIC ? await lastWholeBlock(segment, pool) : undefined;
        if (block) yield block;
        yield { kind: 'cut_file', detail: 'the bzip2 data ends early' };
      } else if (segment.magic === BLOCK_MAGIC) {
        let block = await job.block;
        // Compressed data may hold a magic number by chance, about once in 17 TB.
        block ??= await pool.decompress(joinSegments(segment, jobs[0].segment)).then(async (joined) => {
          if (joined) {
            await fill(2);
            jobs.shift();
          }
          return joined;
        });
        const own = readBits(segment.bytes, segment.start + MAGIC_BITS, 32);
        checksum = block && checksum !== undefined ? (((checksum << 1) | (checksum >>> 31)) ^ own) >>> 0 : undefined;
        yield block ?? bad('a block is damaged', segment);
        depth = pool.size + 2;
      } else if (segment.magic === END_MAGIC) {
        const stated = readBits(segment.bytes, segment.start + MAGIC_BITS, 32);
        if (checksum !== undefined && checksum !== stated) yield bad("the stream's checksum is wrong", segment);
        const rest = segment.bytes.subarray((segment.start + TRAILER_BITS + 7) >> 3);
        if (isLast ? rest.some((byte) => byte !== 0) : rest.length * 8 !== HEADER_BITS)
          yield bad('other data follows a stream', segment);
        checksum = 0;
      } else if (bits !== HEADER_BITS) {
        checksum = undefined;
        yield bad('no block starts here', segment);
      }
    }
  } finally {
    await segments.return(undefined);
  }
}

/** A file may be cut inside the magic number that follows a whole block. */
async function lastWholeBlock(segment: Segment, pool: Bzip2Pool): Promise<Buffer | undefined> {
  for (let kept = Math.min(MAGIC_BITS - 1, segment.end - segment.start - TRAILER_BITS); kept >= 0; kept--) {
    const tail = readBits(segment.bytes, segment.end - kept, kept);
    if (![BLOCK_MAGIC, END_MAGIC].some((magic) => Math.floor(magic / 2 ** (MAGIC_BITS - kept)) === tail)) continue;
    const block = await pool.decompress({ ...segment, end: segment.end - kept });
    if (block) return block;
  }
  return undefined;
}
