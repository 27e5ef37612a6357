import { grown } from '../../base/grow.js';

/** A set of small integers, at a bit each. */
export class BitSet {
  private words: Int32Array = new Int32Array(0);

  has(value: number): boolean {
    return value >> 5 < this.words.length && (this.words[value >> 5] & (1 << value)) !== 0;
  }

  add(value: number): void {
    if (value >> 5 >= this.words.length) this.words = grown(this.words, (value >> 5) + 1);
    this.words[value >> 5] |= 1 << value;
  }

  delete(value: number): void {
    if (this.has(value)) this.words[value >> 5] ^= 1 << value;
  }
}
