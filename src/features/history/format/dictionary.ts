import { grown } from '../../../base/grow.js';
import { hashWords } from '../../../formats/bgp/hash.js';

/** Before an entry's words come its length, and a word that is its user's. */
const LENGTH = -1;
const NOTE = -2;
const ENTRY_HEAD = 2;

/** Lists of words, each stored once. An entry is the offset of its words, and is never 0. */
export class Dictionary {
  words: Int32Array = new Int32Array(0);
  used = 0;
  private count = 0;
  /** Pairs of hash and entry. */
  private slots = new Int32Array(2 * 64);

  intern(from: Int32Array, start: number, end: number): number {
    const { slots } = this;
    const hash = hashWords(from, start, end);
    const mask = slots.length - 2;
    let at = hash & mask;
    for (let entry = slots[at + 1]; entry !== 0; entry = slots[at + 1]) {
      if (slots[at] === hash && this.equals(entry, from, start, end)) return entry;
      at = (at + 2) & mask;
    }
    const entry = this.append(from, start, end);
    slots[at] = hash;
    slots[at + 1] = entry;
    if (++this.count * 4 > slots.length) this.rehash();
    return entry;
  }

  length(entry: number): number {
    return this.words[entry + LENGTH];
  }

  /** 0 until it is set. */
  note(entry: number): number {
    return this.words[entry + NOTE];
  }

  setNote(entry: number, note: number): void {
    this.words[entry + NOTE] = note;
  }

  clear(): void {
    this.used = 0;
    this.count = 0;
    this.slots.fill(0);
  }

  private append(from: Int32Array, start: number, end: number): number {
    const entry = this.used + ENTRY_HEAD;
    this.used = entry + end - start;
    if (this.used > this.words.length) this.words = grown(this.words, this.used);
    const { words } = this;
    words[entry + NOTE] = 0;
    words[entry + LENGTH] = end - start;
    for (let i = start, to = entry; i < end; i++) words[to++] = from[i];
    return entry;
  }

  private equals(entry: number, from: Int32Array, start: number, end: number): boolean {
    const { words } = this;
    if (words[entry + LENGTH] !== end - start) return false;
    for (let i = start, at = entry; i < end; i++) if (words[at++] !== from[i]) return false;
    return true;
  }

  private rehash(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = old[from] & mask;
      while (slots[at + 1] !== 0) at = (at + 2) & mask;
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
