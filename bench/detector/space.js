// Keeps the events' address space apart: no prefix of one event is, holds or lies in a prefix of another.
import { parsePrefix } from '../../dist/formats/bgp/address.js';

/** A prefix as its family and its bits, so that what holds it is what it starts with. */
function bitsOf(prefix) {
  const { address, length } = parsePrefix(prefix);
  const bits = Array.from(address.subarray(0, (length + 7) >> 3), (byte) => byte.toString(2).padStart(8, '0'));
  return (address.length === 4 ? '4' : '6') + bits.join('').slice(0, length);
}

const covers = (bits) => Array.from(bits, (_, i) => bits.slice(0, i + 1));

export class Space {
  #taken = new Set();
  #aboveTaken = new Set();
  #known;

  /** `prefixes` are all that the archive has. */
  constructor(prefixes) {
    this.#known = new Set(prefixes.map(bitsOf));
  }

  isFree(prefix) {
    const bits = bitsOf(prefix);
    return !this.#aboveTaken.has(bits) && !covers(bits).some((cover) => this.#taken.has(cover));
  }

  take(prefix) {
    const bits = bitsOf(prefix);
    this.#taken.add(bits);
    for (const cover of covers(bits)) this.#aboveTaken.add(cover);
  }

  /** Whether `inner` is new, and `outer` is the longest prefix that holds it. */
  isRightBelow(outer, inner) {
    return covers(bitsOf(inner)).findLast((cover) => this.#known.has(cover)) === bitsOf(outer);
  }
}
