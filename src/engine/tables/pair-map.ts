import { emptySlots, mixPair, slotsFor } from '../../formats/bgp/hash.js';

const STRIDE = 3;

/** A hash map from two 32-bit integers to a non-zero one. */
export class PairMap {
  private slots: Int32Array = new Int32Array(16 * STRIDE);
  private mask = 15;
  size = 0;

  /** A map of what `triples` gave. */
  static of(triples: Int32Array): PairMap {
    const map = new PairMap();
    // Filled in another table's order, a table that has to grow would crowd its keys into one end.
    map.mask = slotsFor(triples.length / 2) - 1;
    map.slots = emptySlots((map.mask + 1) * STRIDE);
    for (let at = 0; at < triples.length; at += STRIDE) map.set(triples[at], triples[at + 1], triples[at + 2]);
    return map;
  }

  /** Each entry's two keys and its value, in no order. */
  triples(): Int32Array {
    const { slots } = this;
    const triples = new Int32Array(this.size * STRIDE);
    for (let from = 0, to = 0; from < slots.length; from += STRIDE) {
      if (slots[from + 2] !== 0) for (let i = 0; i < STRIDE; i++) triples[to++] = slots[from + i];
    }
    return triples;
  }

  /** 0 if there is none. */
  get(a: number, b: number): number {
    return this.slots[this.find(a, b) + 2];
  }

  set(a: number, b: number, value: number): void {
    const { slots } = this;
    const at = this.find(a, b);
    if (slots[at + 2] === 0) this.size++;
    slots[at] = a;
    slots[at + 1] = b;
    slots[at + 2] = value;
    if (this.size * 3 > this.mask * 2) this.rehash();
  }

  delete(a: number, b: number): void {
    const { slots, mask } = this;
    let hole = this.find(a, b);
    if (slots[hole + 2] === 0) return;
    slots[hole + 2] = 0;
    this.size--;
    // The entries behind it are put in again, so that no search stops at the hole.
    for (let slot = (hole / STRIDE + 1) & mask; slots[slot * STRIDE + 2] !== 0; slot = (slot + 1) & mask) {
      const value = slots[slot * STRIDE + 2];
      slots[slot * STRIDE + 2] = 0;
      hole = this.find(slots[slot * STRIDE], slots[slot * STRIDE + 1]);
      slots.copyWithin(hole, slot * STRIDE, slot * STRIDE + 2);
      slots[hole + 2] = value;
    }
  }

  private find(a: number, b: number): number {
    const { slots, mask } = this;
    for (let slot = mixPair(a, b) & mask; ; slot = (slot + 1) & mask) {
      const at = slot * STRIDE;
      if (slots[at + 2] === 0 || (slots[at] === a && slots[at + 1] === b)) return at;
    }
  }

  private rehash(): void {
    const old = this.slots;
    this.slots = emptySlots(old.length * 2);
    this.mask = this.mask * 2 + 1;
    this.size = 0;
    for (let at = 0; at < old.length; at += STRIDE) if (old[at + 2] !== 0) this.set(old[at], old[at + 1], old[at + 2]);
  }
}
