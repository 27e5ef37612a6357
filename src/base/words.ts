/**
 * Ranges of 32-bit words. V8 checks the type of an array again in every round of a loop, which costs more than the
 * work; so these loops do four words in a round. The last round may repeat words of the one before.
 */
const ROUND = 4;

/** Whether `count` words from `at` equal those of `other` from `otherAt`. */
export function sameWords(words: Int32Array, at: number, other: Int32Array, otherAt: number, count: number): boolean {
  if (count < ROUND) {
    for (let i = 0; i < count; i++) if (words[at + i] !== other[otherAt + i]) return false;
    return true;
  }
  for (let done = 0; done < count; done += ROUND) {
    const a = at + Math.min(done, count - ROUND);
    const b = a - at + otherAt;
    const differences =
      (words[a] ^ other[b]) |
      (words[a + 1] ^ other[b + 1]) |
      (words[a + 2] ^ other[b + 2]) |
      (words[a + 3] ^ other[b + 3]);
    if (differences !== 0) return false;
  }
  return true;
}

/** Copies `count` words to a range that does not overlap them. */
export function copyWords(from: Int32Array, at: number, to: Int32Array, toAt: number, count: number): void {
  if (count < ROUND) {
    for (let i = 0; i < count; i++) to[toAt + i] = from[at + i];
    return;
  }
  for (let done = 0; done < count; done += ROUND) {
    const a = at + Math.min(done, count - ROUND);
    const b = a - at + toAt;
    to[b] = from[a];
    to[b + 1] = from[a + 1];
    to[b + 2] = from[a + 2];
    to[b + 3] = from[a + 3];
  }
}
