import { startWasm } from '../../base/wasm.js';
import { DAMAGED, INPUT, LONGEST_SEGMENT, MEMORY_BYTES, OUTPUT } from './layout.js';
import { MAGIC_BITS, type Segment } from './segments.js';

type Decoder = { decodeBlock(start: number, end: number): number };

const { memory, functions } = startWasm<Decoder>('sources/bzip2/index.wasm', MEMORY_BYTES);
const bytesInMemory = new Uint8Array(memory);

/** Valid until the next call. Undefined if the block is damaged, or does not end where the segment does. */
export function decodeBlock({ bytes, start, end }: Segment): Uint8Array | undefined {
  if (bytes.length > LONGEST_SEGMENT) return undefined;
  bytesInMemory.set(bytes, INPUT);
  const size = functions.decodeBlock(start + MAGIC_BITS, end);
  return size === DAMAGED ? undefined : bytesInMemory.subarray(OUTPUT, OUTPUT + size);
}
