const GOLDEN = 0x9e3779b9;

/** MurmurHash3's finalizer: a permutation of 32-bit words in which each input bit moves every output bit. */
export function mix(word: number): number {
  const a = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

/** The word at a position in the stream that a 64-bit key names. Streams need no state, and do not overlap. */
export function randomWord(high: number, low: number, position: number): number {
  return mix(mix((high + Math.imul(position, GOLDEN)) | 0) ^ low);
}

/** The same, as a fraction strictly between 0 and 1. */
export function randomFraction(high: number, low: number, position: number): number {
  return ((randomWord(high, low, position) >>> 0) + 0.5) / 2 ** 32;
}
