/** A bzip2 stream is blocks that each decompress alone, and that start at any bit with a 48-bit magic number. */
export const BLOCK_MAGIC = 0x314159265359;
export const END_MAGIC = 0x177245385090;
export const MAGIC_BITS = 48;
/** No block compresses to this much, so a longer stretch without a magic number is damage. */
const LONGEST_SEGMENT = 4 << 20;

/** The bits from one magic number to the next. */
export interface Segment {
  /** Undefined for a stretch that starts with none, such as the stream's header. */
  magic: number | undefined;
  bytes: Uint8Array;
  /** In bits from the start of `bytes`. */
  start: number;
  end: number;
  /** Where `bytes` starts in the file. */
  offset: number;
}

/** Up to 48 bits from a bit offset; zeros past the end. */
export function readBits(bytes: Uint8Array, from: number, count: number): number {
  let value = 0;
  for (let bit = from; bit < from + count; bit++) value = value * 2 + (((bytes[bit >> 3] ?? 0) >> (7 - (bit & 7))) & 1);
  return value;
}

/** Each pair of whole bytes that a magic number has at some alignment. It spans four such pairs or more. */
const PAIRS = new Uint8Array(1 << 16);
for (const magic of [BLOCK_MAGIC, END_MAGIC]) {
  for (let shift = 0; shift <= MAGIC_BITS - 16; shift++) PAIRS[Math.floor(magic / 2 ** shift) % 0x10000] = 1;
}

/** The bit offset of the first magic number that starts at `from` or later and lies wholly in the bytes, or -1. */
function findMagic(bytes: Uint8Array, from: number): number {
  for (let at = (from >> 3) + 1; at + 1 < bytes.length; at += 4) {
    if (PAIRS[(bytes[at] << 8) | bytes[at + 1]] === 0) continue;
    for (let bit = Math.max(from, at * 8 - 32); bit <= at * 8 && bit + MAGIC_BITS <= bytes.length * 8; bit++) {
      const top = readBits(bytes, bit, 8);
      if ((top === 0x31 || top === 0x17) && [BLOCK_MAGIC, END_MAGIC].includes(readBits(bytes, bit, MAGIC_BITS)))
        return bit;
    }
  }
  return -1;
}

export async function* splitBlocks(raw: AsyncIterable<Buffer>): AsyncGenerator<Segment> {
  let open: Segment = { magic: undefined, bytes: new Uint8Array(0), start: 0, end: 0, offset: 0 };
  const cutAt = (bit: number, magic: number | undefined): Segment => {
    const closed = { ...open, bytes: open.bytes.subarray(0, (bit + 7) >> 3), end: bit };
    open = { magic, bytes: open.bytes.subarray(bit >> 3), start: bit & 7, end: 0, offset: open.offset + (bit >> 3) };
    return closed;
  };
  for await (const bytes of raw) {
    const searched = Math.max(open.start + 1, open.bytes.length * 8 - MAGIC_BITS + 1);
    open.bytes = Buffer.concat([open.bytes, bytes]);
    for (let bit = findMagic(open.bytes, searched); bit >= 0; bit = findMagic(open.bytes, open.start + 1)) {
      yield cutAt(bit, readBits(open.bytes, bit, MAGIC_BITS));
    }
    if (open.bytes.length > LONGEST_SEGMENT) yield cutAt(open.bytes.length * 8 - MAGIC_BITS, undefined);
  }
  yield { ...open, end: open.bytes.length * 8 };
}

/** Two neighbouring segments as one. */
export function joinSegments(a: Segment, b: Segment): Segment {
  const head = a.bytes.subarray(0, b.offset - a.offset);
  return { ...a, bytes: Buffer.concat([head, b.bytes]), end: head.length * 8 + b.end };
}
