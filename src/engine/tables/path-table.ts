import { grown } from '../../base/grow.js';
import { copyWords, sameWords } from '../../base/words.js';
import { pathEnd, pathStart } from '../../formats/bgp/attribute-set.js';
import { doubledSlots, hashWords } from '../../formats/bgp/hash.js';

/** Churn keeps to few paths. Numbering all those of fifty full tables would take half a gigabyte. */
const NUMBER_BITS = 14;
const MOST_PATHS = (1 << NUMBER_BITS) - 1;
const FIRST_SLOTS = 16;
/** A set has over four words, so two ids differ in more than these low bits. */
const ID_BITS_UNUSED = 2;

/** An entry is these words, and then the path as an attribute set has it, with its prepending and its AS_SETs. */
const NUMBER = 0;
const FAMILY = 1;
const LENGTH = 2;
const ENTRY_HEAD = 3;

/**
 * Numbers one peer's AS paths of each family, from 1 up, so that what is known of a path costs one lookup. It is a
 * cache, and is not saved: a full one is cleared, and the numbers are then given out again.
 */
export class PathTable {
  /** The highest number. */
  size = 0;
  private entries: Int32Array = new Int32Array(1);
  private used = 1;
  /** Pairs of a hash and the offset of an entry. */
  private slots: Int32Array = new Int32Array(2 * FIRST_SLOTS);
  /** By attribute id, a family above the number that the set's path has in it; 0 if that was never asked. */
  private bySet = new Uint16Array(0);

  hasRoomFor(paths: number): boolean {
    return this.size + paths <= MOST_PATHS;
  }

  clear(): void {
    this.size = 0;
    this.used = 1;
    this.slots.fill(0);
    this.forgetSets();
  }

  /** Call when the attribute ids change. */
  forgetSets(): void {
    this.bySet.fill(0);
  }

  /** The number of the path of an attribute set. A new path gets `size`. */
  numberOf(words: Int32Array, set: number, family: number): number {
    const place = set >> ID_BITS_UNUSED;
    const noted = place < this.bySet.length ? this.bySet[place] : 0;
    return noted !== 0 && noted >> NUMBER_BITS === family ? noted & MOST_PATHS : this.note(words, set, family);
  }

  private note(words: Int32Array, set: number, family: number): number {
    const place = set >> ID_BITS_UNUSED;
    if (place >= this.bySet.length) {
      const longer = new Uint16Array((words.length >> ID_BITS_UNUSED) + 1);
      longer.set(this.bySet);
      this.bySet = longer;
    }
    const number = this.lookUp(words, set, family);
    this.bySet[place] = (family << NUMBER_BITS) | number;
    return number;
  }

  private lookUp(words: Int32Array, set: number, family: number): number {
    const from = pathStart(words, set);
    const length = pathEnd(words, set) - from;
    const hash = hashWords(words, from, from + length) ^ family;
    const { slots, entries } = this;
    const mask = slots.length - 2;
    let at = hash & mask;
    for (let entry = slots[at + 1]; entry !== 0; entry = slots[at + 1]) {
      const isAlike = slots[at] === hash && entries[entry + LENGTH] === length && entries[entry + FAMILY] === family;
      if (isAlike && sameWords(entries, entry + ENTRY_HEAD, words, from, length)) return entries[entry + NUMBER];
      at = (at + 2) & mask;
    }
    slots[at] = hash;
    slots[at + 1] = this.used;
    return this.add(words, from, length, family);
  }

  private add(words: Int32Array, from: number, length: number, family: number): number {
    const entry = this.used;
    this.used += ENTRY_HEAD + length;
    if (this.used > this.entries.length) this.entries = grown(this.entries, this.used);
    const { entries } = this;
    entries[entry + NUMBER] = ++this.size;
    entries[entry + FAMILY] = family;
    entries[entry + LENGTH] = length;
    copyWords(words, from, entries, entry + ENTRY_HEAD, length);
    if (this.size * 4 > this.slots.length) this.slots = doubledSlots(this.slots);
    return this.size;
  }
}
