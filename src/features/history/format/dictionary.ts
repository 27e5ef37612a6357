import { grown } from '../../../base/grow.js';
import { doubledSlots, hashWords } from '../../../formats/bgp/hash.js';

/** Before an entry's words come its number and its length. */
const NUMBER = -2;
const LENGTH = -1;
const ENTRY_HEAD = 2;

/** Lists of words, each stored once. Entries are numbered from 1. */
export class Dictionary {
  words: Int32Array = new Int32Array(0);
  used = 0;
  count = 0;
  /** By entry, the offset of its words. */
  private starts: Int32Array = new Int32Array(0);
  /** Pairs of hash and offset. */
  private slots = new Int32Array(2 * 64);

  intern(from: Int32Array, start: number, end: number): number {
    const { slots } = this;
    const hash = hashWords(from, start, end);
    const mask = slots.length - 2;
    let at = hash & mask;
    for (let offset = slots[at + 1]; offset !== 0; offset = slots[at + 1]) {
      if (slots[at] === hash && this.equals(offset, from, start, end)) return this.words[offset + NUMBER];
      at = (at + 2) & mask;
    }
    slots[at] = hash;
    slots[at + 1] = this.append(from, start, end);
    if (this.count * 3 > slots.length) this.slots = doubledSlots(this.slots);
    return this.count;
  }

  start(entry: number): number {
    return this.starts[entry];
  }

  end(entry: number): number {
    return entry === this.count ? this.used : this.starts[entry + 1] - ENTRY_HEAD;
  }

  clear(): void {
    this.used = 0;
    this.count = 0;
    this.slots.fill(0);
  }

  private append(from: Int32Array, start: number, end: number): number {
    const offset = this.used + ENTRY_HEAD;
    this.used = offset + end - start;
    if (this.used > this.words.length) this.words = grown(this.words, this.used);
    const { words } = this;
    words[offset + NUMBER] = ++this.count;
    if (this.count >= this.starts.length) this.starts = grown(this.starts, this.count + 1);
    this.starts[this.count] = offset;
    words[offset + LENGTH] = end - start;
    for (let i = start, to = offset; i < end; i++) words[to++] = from[i];
    return offset;
  }

  private equals(offset: number, from: Int32Array, start: number, end: number): boolean {
    const { words } = this;
    if (words[offset + LENGTH] !== end - start) return false;
    for (let i = start, at = offset; i < end; i++) if (words[at++] !== from[i]) return false;
    return true;
  }
}
