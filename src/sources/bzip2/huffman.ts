import { BadBlock, type Bits } from './bits.js';

export const LONGEST_CODE = 20;
/** Codes up to this long are found by one lookup. */
const QUICK_BITS = 10;

/** What `decode` gives is a symbol above five bits of length. */
export const symbolOf = (decoded: number): number => decoded >> 5;
export const lengthOf = (decoded: number): number => decoded & 31;

/** One of a block's canonical Huffman codes. */
export class HuffmanCode {
  private readonly quick: Int32Array = new Int32Array(1 << QUICK_BITS);
  /** By length: the first code past those of that length, and what leads from a code to its place in `symbols`. */
  private readonly limits = new Int32Array(LONGEST_CODE + 1);
  private readonly offsets = new Int32Array(LONGEST_CODE + 1);
  private readonly symbols: number[] = [];

  /** Reads each symbol's length, given as steps up or down from the one before. */
  constructor(bits: Bits, symbolCount: number) {
    const byLength = Array.from({ length: LONGEST_CODE + 1 }, (): number[] => []);
    for (let symbol = 0, length = bits.take(5); symbol < symbolCount; symbol++) {
      while (bits.take(1)) length += bits.take(1) ? -1 : 1;
      if (length < 1 || length > LONGEST_CODE) throw new BadBlock();
      byLength[length].push(symbol);
    }
    for (let length = 1, code = 0; length <= LONGEST_CODE; length++, code *= 2) {
      this.offsets[length] = this.symbols.length - code;
      for (const symbol of byLength[length]) {
        if (code >= 1 << length) throw new BadBlock();
        const free = QUICK_BITS - length;
        if (free >= 0) this.quick.fill((symbol << 5) | length, code << free, (code + 1) << free);
        this.symbols.push(symbol);
        code++;
      }
      this.limits[length] = code;
    }
  }

  /** The code at the top of a word. */
  decode(word: number): number {
    return this.quick[word >>> (32 - QUICK_BITS)] || this.decodeLong(word);
  }

  private decodeLong(word: number): number {
    for (let length = QUICK_BITS + 1; length <= LONGEST_CODE; length++) {
      const code = word >>> (32 - length);
      if (code < this.limits[length]) return (this.symbols[code + this.offsets[length]] << 5) | length;
    }
    throw new BadBlock();
  }
}
