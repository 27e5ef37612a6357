import { mixPair } from '../../formats/bgp/hash.js';

const STRIDE = 3;

/** A hash map from two 32-bit integers to a non-zero one. Nothing is ever removed. */
export class PairMap {
  private slots: Int32Array = new Int32Array(16 * STRIDE);
  private mask = 15;
  private size = 0;

  constructor(saved?: object) {
    Object.assign(this, saved);
  }

  save(): object {
    return { ...this };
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

  private find(a: number, b: number): number {
    const { slots, mask } = this;
    for (let slot = mixPair(a, b) & mask; ; slot = (slot + 1) & mask) {
      const at = slot * STRIDE;
      if (slots[at + 2] === 0 || (slots[at] === a && slots[at + 1] === b)) return at;
    }
  }

  private rehash(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    this.mask = this.mask * 2 + 1;
    this.size = 0;
    for (let at = 0; at < old.length; at += STRIDE) if (old[at + 2] !== 0) this.set(old[at], old[at + 1], old[at + 2]);
  }
}
