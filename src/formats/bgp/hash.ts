/** Hashes for tables in memory. They are fast, and no defence against chosen input. */

/** A product keeps the zeros that an address ends in, so the high bits are folded down before each next step. */
export function mixPair(a: number, b: number): number {
  const first = Math.imul(a, 0x9e3779b1);
  const mixed = Math.imul(first ^ (first >>> 16) ^ b, 0x85ebca6b);
  const hash = Math.imul(mixed ^ (mixed >>> 16), 0xc2b2ae35);
  return hash ^ (hash >>> 15);
}

export function hashWords(words: Int32Array, start: number, end: number): number {
  let even = 0;
  let odd = 0;
  let i = start;
  for (; i + 1 < end; i += 2) {
    even = Math.imul(even ^ words[i], 0x9e3779b1);
    odd = Math.imul(odd ^ words[i + 1], 0x85ebca6b);
    even ^= even >>> 15;
    odd ^= odd >>> 13;
  }
  const hash = Math.imul(Math.imul(i < end ? even ^ words[i] : even, 0xc2b2ae35) + odd, 0x27d4eb2f);
  return hash ^ (hash >>> 16);
}

const FEWEST_SLOTS = 64;

/** The length of a hash table that has at least this much room: a power of two. */
export const slotsFor = (room: number): number => Math.max(FEWEST_SLOTS, 2 ** Math.ceil(Math.log2(room + 1)));

/**
 * The words of an empty hash table. A search reads before it writes, and a fresh page that is read first faults twice,
 * the second time stopping every core; so they are written here.
 */
export const emptySlots = (length: number): Int32Array<ArrayBuffer> => new Int32Array(length).fill(0);

/** A table of twice the size, for one whose slots are pairs of a hash and a value that is not 0. */
export function doubledSlots(old: Int32Array): Int32Array<ArrayBuffer> {
  const slots = emptySlots(old.length * 2);
  const mask = slots.length - 2;
  for (let from = 0; from < old.length; from += 2) {
    if (old[from + 1] === 0) continue;
    let at = old[from] & mask;
    while (slots[at + 1] !== 0) at = (at + 2) & mask;
    slots[at] = old[from];
    slots[at + 1] = old[from + 1];
  }
  return slots;
}
