// The rateless IBLT of Yang, Gilad and Alizadeh, "Practical Rateless Set Reconciliation" (SIGCOMM 2024).
import { randomFraction, randomWord } from './random.js';

/** A coded symbol is the XOR of its items' 64-bit ids, the XOR of their 64-bit checksums, and their count. */
export const SUM_WORDS = 4;

export function checksumWord(high: number, low: number, word: 0 | 1): number {
  return word === 0 ? randomWord(high, low, -1) : randomWord(low, high, -2);
}

/** The leading symbols of a set's endless sequence. Symbol i holds each item with probability 1 / (1 + i/2). */
export class CodedSymbols {
  sums = new Int32Array(0);
  counts = new Int32Array(0);
  private readonly highs: number[] = [];
  private readonly lows: number[] = [];
  private readonly signs: number[] = [];
  /** For each item, the first symbol that it is in and that has not been made yet. */
  private readonly nexts: number[] = [];

  /** Puts an item in (1) or takes it out (-1), and reports each symbol that this changes. */
  add(high: number, low: number, sign: number, changed?: (symbol: number) => void): void {
    this.highs.push(high);
    this.lows.push(low);
    this.signs.push(sign);
    this.nexts.push(0);
    this.spread(this.nexts.length - 1, changed);
  }

  /** Makes sure that this many symbols exist. */
  extend(symbols: number): void {
    if (symbols <= this.counts.length) return;
    const { sums, counts } = this;
    // Each extension walks every item, so there should be few.
    this.counts = new Int32Array(4 * symbols);
    this.sums = new Int32Array(this.counts.length * SUM_WORDS);
    this.counts.set(counts);
    this.sums.set(sums);
    for (let item = 0; item < this.nexts.length; item++) this.spread(item);
  }

  isEmpty(symbol: number): boolean {
    const sums = this.sums.subarray(symbol * SUM_WORDS, (symbol + 1) * SUM_WORDS);
    return this.counts[symbol] === 0 && sums.every((sum) => sum === 0);
  }

  /** Whether exactly one item is left in a symbol, so that its sum is that item's id. */
  isPure(symbol: number): boolean {
    const { sums } = this;
    const at = symbol * SUM_WORDS;
    return (
      Math.abs(this.counts[symbol]) === 1 &&
      sums[at + 2] === checksumWord(sums[at], sums[at + 1], 0) &&
      sums[at + 3] === checksumWord(sums[at], sums[at + 1], 1)
    );
  }

  private spread(item: number, changed?: (symbol: number) => void): void {
    const { sums, counts } = this;
    const high = this.highs[item];
    const low = this.lows[item];
    const first = checksumWord(high, low, 0);
    const second = checksumWord(high, low, 1);
    let symbol = this.nexts[item];
    while (symbol < counts.length) {
      const at = symbol * SUM_WORDS;
      sums[at] ^= high;
      sums[at + 1] ^= low;
      sums[at + 2] ^= first;
      sums[at + 3] ^= second;
      counts[symbol] += this.signs[item];
      changed?.(symbol);
      // The gap to the item's next symbol, drawn by inverting its distribution.
      symbol += Math.ceil((symbol + 1.5) * (1 / Math.sqrt(randomFraction(high, low, symbol)) - 1));
    }
    this.nexts[item] = symbol;
  }
}
