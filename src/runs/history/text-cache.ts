import { mixPair } from '../../formats/bgp/hash.js';
import { AsciiWriter } from '../dump/ascii-writer.js';

const KEY_WORDS = 5;
/** A slot is a key, and where its text begins and ends. An end of 0 marks a free slot. */
const START = KEY_WORDS;
const END = KEY_WORDS + 1;
const SLOT_WORDS = 8;
const SLOTS = 1 << 14;
/** With this much text it begins anew, so that it stays in the processor's cache. */
const MOST_BYTES = 2 << 20;

/** Pieces of output that were written lately, each under a key of five words. A newer one may push an older one out. */
export class TextCache {
  private readonly slots = new Int32Array(SLOTS * SLOT_WORDS);
  private readonly texts = new AsciiWriter();
  private missed = 0;

  /** Writes the key's text, if it has one. If not, write that text, and call `keep`. */
  copy(out: AsciiWriter, a: number, b: number, c: number, d: number, e: number): boolean {
    const { slots } = this;
    const slot = (mixPair(b + (a << 24), d + e + (c << 16)) & (SLOTS - 1)) * SLOT_WORDS;
    const isSame =
      slots[slot] === a &&
      slots[slot + 1] === b &&
      slots[slot + 2] === c &&
      slots[slot + 3] === d &&
      slots[slot + 4] === e;
    if (isSame && slots[slot + END] !== 0) {
      out.append(this.texts, slots[slot + START], slots[slot + END]);
      return true;
    }
    if (this.texts.at > MOST_BYTES) {
      slots.fill(0);
      this.texts.at = 0;
    }
    slots[slot] = a;
    slots[slot + 1] = b;
    slots[slot + 2] = c;
    slots[slot + 3] = d;
    slots[slot + 4] = e;
    slots[slot + END] = 0;
    this.missed = slot;
    return false;
  }

  /** The text of the key that was last missed is what `out` has from `start` on. */
  keep(out: AsciiWriter, start: number): void {
    const { slots, texts, missed } = this;
    slots[missed + START] = texts.at;
    texts.append(out, start, out.at);
    slots[missed + END] = texts.at;
  }
}
