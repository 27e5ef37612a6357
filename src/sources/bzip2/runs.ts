/** The first stage of a block: from Huffman codes, through a move-to-front list, to runs of equal bytes. */
import { BadBlock, type Bits, bitsAt } from './bits.js';
import { HuffmanCode, LONGEST_CODE, lengthOf, symbolOf } from './huffman.js';

export const LARGEST_BLOCK = 900_000;
/** Symbols that share a Huffman code. */
const GROUP = 50;
export const GROUP_BITS = GROUP * LONGEST_CODE;
/** Symbols 0 and 1 are the digits of a run's length. The others are places in the list, plus one. */
const LAST_DIGIT = 1;

/** Each run is its length above its byte. */
const runs = new Int32Array(LARGEST_BLOCK + GROUP + 1);
/** The move-to-front list, four bytes to a word and the front lowest, so that a move shifts whole words. */
const list = new Int32Array(64);

/** Fills the list with the bytes that the block uses, and returns their number. */
function readAlphabet(bits: Bits): number {
  let count = 0;
  list.fill(0);
  for (let high = 0, rows = bits.take(16); high < 16; high++) {
    const row = rows & (0x8000 >> high) ? bits.take(16) : 0;
    for (let low = 0; low < 16; low++) {
      if (row & (0x8000 >> low)) list[count >> 2] |= (16 * high + low) << (8 * (count++ & 3));
    }
  }
  return count;
}

/** The code of each group of symbols in turn. */
function readCodes(bits: Bits, symbolCount: number): HuffmanCode[] {
  const order = Array.from({ length: bits.take(3) }, (_, i) => i);
  const chosen = new Array<number>(bits.take(15));
  for (let group = 0; group < chosen.length; group++) {
    let place = 0;
    while (bits.take(1)) place++;
    if (place >= order.length) throw new BadBlock();
    chosen[group] = order[place];
    for (; place > 0; place--) order[place] = order[place - 1];
    order[0] = chosen[group];
  }
  const codes = order.map(() => new HuffmanCode(bits, symbolCount));
  return chosen.map((index) => codes[index]);
}

function moveToFront(place: number): number {
  const last = place >> 2;
  const shift = 8 * (place & 3);
  const word = list[last];
  const byte = (word >> shift) & 0xff;
  let carry = byte;
  for (let i = 0; i < last; i++) {
    const moved = list[i];
    list[i] = (moved << 8) | carry;
    carry = moved >>> 24;
  }
  const stays = -256 << shift;
  list[last] = (word & stays) | (((word << 8) | carry) & ~stays);
  return byte;
}

/** The block's runs, valid until the next call. */
export function readRuns(bits: Bits): Int32Array {
  const endOfBlock = readAlphabet(bits) + 1;
  const codes = readCodes(bits, endOfBlock + 1);
  const { view } = bits;
  let { at } = bits;
  let count = 0;
  let run = list[0] & 0xff;
  let digit = 8;
  for (let group = 0; group < codes.length && at <= bits.end && count <= LARGEST_BLOCK; group++) {
    const code = codes[group];
    for (let i = 0; i < GROUP; i++) {
      const decoded = code.decode(bitsAt(view, at));
      const symbol = symbolOf(decoded);
      at += lengthOf(decoded);
      if (symbol <= LAST_DIGIT) {
        if (digit > 8 + 20) throw new BadBlock();
        run += (symbol + 1) << digit++;
        continue;
      }
      runs[count++] = run;
      if (symbol === endOfBlock) {
        bits.at = at;
        return runs.subarray(0, count);
      }
      run = 0x100 | moveToFront(symbol - 1);
      digit = 8;
    }
  }
  throw new BadBlock();
}
