import { viewOf } from '../../formats/bgp/bytes.js';
import { BadBlock, Bits } from './bits.js';
import { blockCrc } from './crc.js';
import { GROUP_BITS, LARGEST_BLOCK, readRuns } from './runs.js';
import { MAGIC_BITS, type Segment } from './segments.js';
import { unsort } from './unsort.js';

/** This many equal bytes are followed by a count of how many more there are. */
const RUN = 4;

/** Pages cost memory only once they are used, and usual blocks come to a megabyte. */
const expanded = new Uint8Array((LARGEST_BLOCK / (RUN + 1)) * (RUN + 255) + RUN);

function expandRuns(bytes: Uint8Array): Uint8Array {
  const { length } = bytes;
  const from = viewOf(bytes);
  const to = viewOf(expanded);
  let at = 0;
  let out = 0;
  while (at + RUN < length) {
    const word = from.getInt32(at, true);
    to.setInt32(out, word, true);
    // A byte of this is zero where the word's byte equals the one after it. No run starts before the last that is not.
    const changes = (word ^ (word >>> 8)) & 0xffffff;
    if (changes !== 0) {
      const plain = 4 - (Math.clz32(changes) >> 3);
      at += plain;
      out += plain;
      continue;
    }
    const end = out + RUN + bytes[at + RUN];
    for (out += RUN; out < end; out += 4) to.setInt32(out, word, true);
    out = end;
    at += RUN + 1;
  }
  expanded.set(bytes.subarray(at), out);
  return expanded.subarray(0, out + length - at);
}

/** Valid until the next call. Undefined if the block is damaged, or does not end where the segment does. */
export function decodeBlock({ bytes, start, end }: Segment): Uint8Array | undefined {
  const bits = new Bits(bytes, start + MAGIC_BITS, end, GROUP_BITS);
  try {
    const crc = (bits.take(16) << 16) | bits.take(16);
    // The flag of a randomised block, an obsolete form.
    if (bits.take(1)) return undefined;
    const firstRow = bits.take(24);
    const runs = readRuns(bits);
    if (bits.at !== end) return undefined;
    const block = expandRuns(unsort(runs, firstRow));
    return blockCrc(block) === crc ? block : undefined;
  } catch (error) {
    if (error instanceof BadBlock) return undefined;
    throw error;
  }
}
