import type { Prefix } from './address.js';
import { leadingBits, NO_BYTES, wordBytes } from './bytes.js';
import { addressSize, IPV4 } from './family.js';

const USUAL_IPV4 = { lengths: [8, 24], firstBytes: [1, 223] };
const USUAL_IPV6 = { lengths: [16, 64], firstBytes: [0x20, 0x3f] };

/** A run of prefixes on the wire, and a reusable cursor over it. */
export class Nlri {
  view = NO_BYTES;
  start = 0;
  end = 0;
  family = IPV4;
  addPath = false;

  /** The current prefix: its address as four words with the host bits cleared, its length and its path id. */
  readonly address = new Int32Array(4);
  length = 0;
  pathId = 0;
  private at = 0;

  locate(view: DataView, start: number, end: number, family: number): void {
    // Storing an object costs V8 a write barrier, and the view seldom changes.
    if (this.view !== view) this.view = view;
    this.start = start;
    this.at = start;
    this.end = end;
    this.family = family;
  }

  get size(): number {
    return this.end - this.start;
  }

  get isEmpty(): boolean {
    return this.start === this.end;
  }

  rewind(): void {
    this.at = this.start;
  }

  /** Moves to the next prefix. The run must end at `wholeUntil`. */
  next(): boolean {
    let at = this.at;
    if (at >= this.end) return false;
    this.pathId = 0;
    if (this.addPath) {
      this.pathId = this.view.getInt32(at);
      at += 4;
    }
    const length = this.view.getUint8(at);
    this.read(at + 1, length);
    this.at = at + 1 + ((length + 7) >> 3);
    return true;
  }

  /** Makes the bits at an offset the current prefix. */
  read(at: number, length: number): void {
    const { view, address } = this;
    this.length = length;
    address[0] = leadingBits(view, at, length);
    address[1] = length > 32 ? leadingBits(view, at + 4, length - 32) : 0;
    address[2] = length > 64 ? leadingBits(view, at + 8, length - 64) : 0;
    address[3] = length > 96 ? leadingBits(view, at + 12, length - 96) : 0;
  }

  prefix(): Prefix {
    return { address: wordBytes(this.address, 0, addressSize(this.family)), length: this.length };
  }

  /** Whether the run, read without path ids, is of prefixes such as the Internet routes. It must be whole that way. */
  looksPlain(): boolean {
    const { view } = this;
    const { lengths, firstBytes } = addressSize(this.family) === 4 ? USUAL_IPV4 : USUAL_IPV6;
    const isWithin = (value: number, [least, most]: number[]): boolean => value >= least && value <= most;
    for (let at = this.start; at < this.end; ) {
      const length = view.getUint8(at);
      if (!isWithin(length, lengths) || !isWithin(view.getUint8(at + 1), firstBytes)) return false;
      at += 1 + ((length + 7) >> 3);
      const hostBits = view.getUint8(at - 1) & (0xff >> (length & 7 || 8));
      if (hostBits !== 0) return false;
    }
    return true;
  }

  /** Where the whole prefixes end, in a reading with or without path ids. A plain reading may end at a second /0. */
  wholeUntil(addPath: boolean, oneDefault: boolean): number {
    const { view, end } = this;
    const longest = addressSize(this.family) * 8;
    const skip = addPath ? 4 : 0;
    let defaults = 0;
    let at = this.start;
    while (at + skip < end) {
      const length = view.getUint8(at + skip);
      const next = at + skip + 1 + ((length + 7) >> 3);
      if (length > longest || next > end) break;
      if (length === 0 && oneDefault && !addPath && ++defaults > 1) break;
      at = next;
    }
    return at;
  }
}
