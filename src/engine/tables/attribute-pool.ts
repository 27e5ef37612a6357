import { BgptraceError } from '../../base/errors.js';
import { grown } from '../../base/grow.js';
import { copyWords, sameWords } from '../../base/words.js';
import { SIZE } from '../../formats/bgp/canonical-form.js';
import { emptySlots, hashWords, slotsFor } from '../../formats/bgp/hash.js';

/** Gives an id's value after a collection, and keeps its set alive. 0 stays 0. */
export type Move = (id: number) => number;

/** Whoever holds ids of a pool: it must pass each through `move` and keep the result. */
export interface AttributeHolder {
  moveAttributes(move: Move): void;
}

const MIN_SLACK = 1 << 13;
/** Up to here a pool may hold much more garbage than live sets, which makes collections rare. */
const AMPLE_SLACK = 1 << 19;
const LARGE_POOL = 3 * AMPLE_SLACK;
/** A set of this many words spans two cache lines. */
const USUAL_SIZE = 16;
/** An id must leave two bits of a word free. */
const MAX_POOL_WORDS = 1 << 29;

/** How far a pool with this many live words may fill before it is collected. */
const limitFor = (used: number): number => used + Math.max(MIN_SLACK, used >> 1, Math.min(3 * used, AMPLE_SLACK));

function place(slots: Int32Array, hash: number, id: number): void {
  const mask = slots.length - 2;
  let at = hash & mask;
  while (slots[at + 1] !== 0) at = (at + 2) & mask;
  slots[at] = hash;
  slots[at + 1] = id;
}

/** Where a collection gathers the survivors; shared, so that it is touched only once. */
let survivors: Int32Array = new Int32Array(0);

/**
 * One peer's attribute sets in canonical form, each stored once, so that equal ids mean identical
 * attributes. An id is the set's offset in `words`. There are no reference counts to update for each
 * route: when the pool is full, the sets that its holder still names are kept and the rest released.
 */
export class AttributePool {
  words: Int32Array = new Int32Array(1);
  /** Offset 0 stays unused, so that id 0 can mean none. */
  private used = 1;
  private limit = MIN_SLACK;
  /** Pairs of hash and id. */
  private slots: Int32Array = new Int32Array(2 * 32);
  private count = 0;

  /** A pool of the sets that `sets` gave. They keep their ids. */
  static of(sets: Int32Array): AttributePool {
    const pool = new AttributePool();
    pool.words = sets;
    pool.used = sets.length;
    pool.limit = limitFor(sets.length);
    for (let id = 1; id < sets.length; id += sets[id + SIZE]) pool.count++;
    pool.slots = emptySlots(slotsFor(3 * pool.count));
    for (let id = 1; id < sets.length; id += sets[id + SIZE])
      place(pool.slots, hashWords(sets, id, id + sets[id + SIZE]), id);
    return pool;
  }

  /** An unused word, then every set, one after another. */
  sets(): Int32Array {
    return this.words.subarray(0, this.used);
  }

  /** Brings a set into the processor's cache. The result means nothing. */
  touch(id: number): number {
    const { words } = this;
    return words[id] ^ words[Math.min(id + USUAL_SIZE, words.length - 1)];
  }

  /** The id that a set with this hash has if it is here, most of the time; else 0, most of the time. */
  likelyId(hash: number): number {
    const { slots } = this;
    const at = hash & (slots.length - 2);
    const allOnesIfEqual = 0 - Number(slots[at] === hash);
    return slots[at + 1] & allOnesIfEqual;
  }

  /** The id of the set at an offset, given `hashWords` of it. It may change every other id, through the holder. */
  intern(from: Int32Array, set: number, hash: number, holder: AttributeHolder): number {
    const size = from[set + SIZE];
    if (this.used + size > this.limit) this.collect(holder);
    const { slots } = this;
    const mask = slots.length - 2;
    let at = hash & mask;
    for (let id = slots[at + 1]; id !== 0; id = slots[at + 1]) {
      if (slots[at] === hash && this.equals(id, from, set, size)) return id;
      at = (at + 2) & mask;
    }
    const id = this.used;
    if (id + size > this.words.length) this.reserve(id + size);
    copyWords(from, set, this.words, id, size);
    this.used += size;
    slots[at] = hash;
    slots[at + 1] = id;
    if (++this.count * 3 > slots.length) this.rehash(slots.length * 2, (same) => same);
    return id;
  }

  /** Call before `intern` while every set is in use. It puts off a collection that would free nothing. */
  makeRoom(size: number): void {
    if (this.used + size > this.limit) this.limit = limitFor(this.used + size);
  }

  /** A large pool is at most a third garbage, and that is quicker to write to a file than to collect. */
  get mayBeMostlyGarbage(): boolean {
    return this.limit < LARGE_POOL;
  }

  /** Releases every set that the holder does not name. */
  collect(holder: AttributeHolder): void {
    const { words } = this;
    survivors = survivors.length < this.used ? new Int32Array(this.used * 2) : survivors;
    const kept = survivors;
    let used = 1;
    let count = 0;
    holder.moveAttributes((id) => {
      if (id === 0) return 0;
      const size = words[id + SIZE];
      // A set that has moved leaves its new id, negated, in place of its size.
      if (size < 0) return -size;
      const moved = used;
      copyWords(words, id, kept, moved, size);
      words[id + SIZE] = -moved;
      used += size;
      count++;
      return moved;
    });
    this.limit = limitFor(used);
    this.count = count;
    this.used = used;
    this.rehash(this.slots.length, (id) => Math.max(-words[id + SIZE], 0));
    if (count > 0) words.set(kept.subarray(0, used));
  }

  private reserve(length: number): void {
    if (length > MAX_POOL_WORDS)
      throw new BgptraceError("one peer's attributes take more than 2 GB, which is past the limit", { code: 'limit' });
    if (this.limit <= MIN_SLACK) {
      this.words = grown(this.words, length);
      return;
    }
    // It is collected at its limit, so room beyond that would never be used.
    const words = new Int32Array(Math.max(length, this.limit));
    words.set(this.sets());
    this.words = words;
  }

  private equals(id: number, from: Int32Array, set: number, size: number): boolean {
    const { words } = this;
    return words[id + SIZE] === size && sameWords(words, id, from, set, size);
  }

  private rehash(length: number, move: Move): void {
    const old = this.slots;
    const slots = emptySlots(length);
    for (let from = 0; from < old.length; from += 2) {
      const id = old[from + 1] === 0 ? 0 : move(old[from + 1]);
      if (id !== 0) place(slots, old[from], id);
    }
    this.slots = slots;
  }
}
