/** A block's canonical Huffman codes. Each is known by where its tables are. */
import { CODES, DAMAGED } from '../layout.js';
import { take } from './bits.js';

const LONGEST_CODE = 20;
/** Codes up to this long are found by one lookup. */
const QUICK_BITS = 10;
const MOST_SYMBOLS = 258;

/** By length: the first code past those of that length, and what leads from a code to its place in the symbols. */
const LIMITS = 2 << QUICK_BITS;
const OFFSETS = LIMITS + 4 * (LONGEST_CODE + 1);
/** In the order of their codes. */
const SYMBOLS = OFFSETS + 4 * (LONGEST_CODE + 1);
const LENGTHS = SYMBOLS + 2 * MOST_SYMBOLS;
const CODE_BYTES = 1 << 12;

export function codeAt(index: i32): i32 {
  return CODES + index * CODE_BYTES;
}

/** What decoding gives is a symbol above five bits of length. */
export function symbolOf(decoded: i32): i32 {
  return decoded >> 5;
}

export function lengthOf(decoded: i32): i32 {
  return decoded & 31;
}

/** Reads each symbol's length, given as steps up or down from the one before. False if they make no code. */
export function readCode(code: i32, symbolCount: i32): bool {
  for (let symbol = 0, length = take(5); symbol < symbolCount; symbol++) {
    while (take(1)) length += take(1) ? -1 : 1;
    if (length < 1 || length > LONGEST_CODE) return false;
    store<u8>(code + symbol, length, LENGTHS);
  }
  memory.fill(code, 0, LIMITS);
  for (let length = 1, next = 0, count = 0; length <= LONGEST_CODE; length++, next *= 2) {
    store<i32>(code + 4 * length, count - next, OFFSETS);
    for (let symbol = 0; symbol < symbolCount; symbol++) {
      if (i32(load<u8>(code + symbol, LENGTHS)) !== length) continue;
      if (next >= 1 << length) return false;
      const free = QUICK_BITS - length;
      if (free >= 0)
        for (let i = 0; i < 1 << free; i++) store<u16>(code + 2 * ((next << free) + i), (symbol << 5) | length);
      store<u16>(code + 2 * count++, symbol, SYMBOLS);
      next++;
    }
    store<i32>(code + 4 * length, next, LIMITS);
  }
  return true;
}

/** The code at the top of a word, if it is short; else 0. */
export function decodeShort(code: i32, word: i32): i32 {
  return load<u16>(code + 2 * (word >>> (32 - QUICK_BITS)));
}

export function decodeLong(code: i32, word: i32): i32 {
  for (let length = QUICK_BITS + 1; length <= LONGEST_CODE; length++) {
    const bits = word >>> (32 - length);
    if (bits >= load<i32>(code + 4 * length, LIMITS)) continue;
    return (i32(load<u16>(code + 2 * (bits + load<i32>(code + 4 * length, OFFSETS)), SYMBOLS)) << 5) | length;
  }
  return DAMAGED;
}
