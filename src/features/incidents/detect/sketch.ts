/**
 * The links and ASes that one origin has been seen behind, as a Bloom filter of a fixed size. It may take a new
 * link for a known one, and never the reverse. Sketches are joined by OR, so the order of learning does not matter.
 */

export const SKETCH_WORDS = 64;
/** In place of a link's receiver: the sender, on whatever link. */
export const ANY_RECEIVER = 0;
/** A word with this many bits set shows that the sketch is too full to tell links apart. */
const FULL_WORD = 26;

/** Checkpoints hold the bits that this hash chose, so it is part of their format: a change needs a new version. */
function hashOf(receiver: number, sender: number): number {
  const mixed = Math.imul(Math.imul(receiver, 0x9e3779b1) ^ sender, 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
}

const wordOf = (hash: number): number => hash >>> 26;
const bitsOf = (hash: number): number => (1 << (hash >>> 21)) | (1 << (hash >>> 16));

function bitCount(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

export function sketchHas(words: Int32Array, sketch: number, receiver: number, sender: number): boolean {
  const hash = hashOf(receiver, sender);
  return (~words[sketch + wordOf(hash)] & bitsOf(hash)) === 0;
}

export function addToSketch(words: Int32Array, sketch: number, receiver: number, sender: number): void {
  const link = hashOf(receiver, sender);
  const as = hashOf(ANY_RECEIVER, sender);
  words[sketch + wordOf(link)] |= bitsOf(link);
  words[sketch + wordOf(as)] |= bitsOf(as);
}

/** Empties a sketch that has no room left for this link. Origins fill up at different times, so that raises no surge. */
export function makeRoom(words: Int32Array, sketch: number, receiver: number, sender: number): void {
  if (bitCount(words[sketch + wordOf(hashOf(receiver, sender))]) >= FULL_WORD)
    words.fill(0, sketch, sketch + SKETCH_WORDS);
}
