import type { Prefix } from '../../../formats/bgp/address.js';

// A prefix is four address words, then its tag: the length, plus IPV6_TAG for IPv6.
const WORDS = 5;
const TAG = 4;
const IPV6_TAG = 64;

/** Where an address's byte is in its word, which is big-endian. */
const shiftOf = (byte: number): number => 24 - 8 * (byte & 3);

/** The bytes that a prefix of this length takes on the wire (RFC 4271 §4.3). */
export function nlriBytes(length: number): number {
  return 1 + ((length + 7) >> 3);
}

/** A growing list of IPv4 and IPv6 prefixes. Their order is IPv4 first, then by address, then shortest first. */
export class PrefixList {
  constructor(
    public words: Uint32Array = new Uint32Array(16 * WORDS),
    public size = 0,
  ) {}

  static withRoom(prefixes: number): PrefixList {
    return new PrefixList(new Uint32Array(prefixes * WORDS));
  }

  isIpv6(i: number): boolean {
    return this.words[i * WORDS + TAG] >= IPV6_TAG;
  }

  length(i: number): number {
    const tag = this.words[i * WORDS + TAG];
    return tag >= IPV6_TAG ? tag - IPV6_TAG : tag;
  }

  wireBytes(i: number): number {
    return nlriBytes(this.length(i));
  }

  at(i: number): Prefix {
    const address = Uint8Array.from({ length: this.isIpv6(i) ? 16 : 4 }, (_, byte) => this.addressByte(i, byte));
    return { address, length: this.length(i) };
  }

  /** Appends the prefix whose address starts at an offset, with its host bits cleared. */
  push(ipv6: boolean, length: number, bytes: Uint8Array, at: number): void {
    const to = this.claim();
    for (let byte = 0; byte * 8 < length; byte++) {
      const networkBits = 0xff00 >> Math.min(8, length - byte * 8);
      this.words[to + (byte >> 2)] |= (bytes[at + byte] & networkBits) << shiftOf(byte);
    }
    this.words[to + TAG] = ipv6 ? length + IPV6_TAG : length;
  }

  copy(from: PrefixList, i: number): void {
    const to = this.claim();
    for (let word = 0; word < WORDS; word++) this.words[to + word] = from.words[i * WORDS + word];
  }

  /** Appends the lower (0) or upper (1) half of a prefix that is not a host route. */
  copyHalf(from: PrefixList, i: number, half: number): void {
    const length = from.length(i);
    this.copy(from, i);
    const to = (this.size - 1) * WORDS;
    this.words[to + (length >> 5)] |= half << (31 - (length & 31));
    this.words[to + TAG]++;
  }

  /** Writes a prefix as NLRI and returns where it ends. */
  writeNlri(i: number, bytes: Uint8Array, at: number): number {
    const size = this.wireBytes(i);
    bytes[at] = this.length(i);
    for (let byte = 1; byte < size; byte++) bytes[at + byte] = this.addressByte(i, byte - 1);
    return at + size;
  }

  /** Appends the NLRI at an offset and returns where it ends. */
  readNlri(ipv6: boolean, bytes: Uint8Array, at: number): number {
    this.push(ipv6, bytes[at], bytes, at + 1);
    return at + nlriBytes(bytes[at]);
  }

  /** As `writeNlri`, but the length byte also tells the family, so that one list can hold both. */
  writeTagged(i: number, bytes: Uint8Array, at: number): number {
    const end = this.writeNlri(i, bytes, at);
    bytes[at] = this.words[i * WORDS + TAG];
    return end;
  }

  readTagged(bytes: Uint8Array, at: number): number {
    const ipv6 = bytes[at] >= IPV6_TAG;
    const length = ipv6 ? bytes[at] - IPV6_TAG : bytes[at];
    this.push(ipv6, length, bytes, at + 1);
    return at + nlriBytes(length);
  }

  compare(i: number, other: PrefixList, j: number): number {
    const ipv6 = this.isIpv6(i);
    if (ipv6 !== other.isIpv6(j)) return ipv6 ? 1 : -1;
    for (let word = 0; word < WORDS; word += ipv6 ? 1 : TAG) {
      const ours = this.words[i * WORDS + word];
      const theirs = other.words[j * WORDS + word];
      if (ours !== theirs) return ours < theirs ? -1 : 1;
    }
    return 0;
  }

  /** In a sorted list, how many prefixes come before the other's prefix; `inclusive` counts an equal one too. */
  rank(other: PrefixList, j: number, inclusive = false): number {
    let low = 0;
    let high = this.size;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.compare(middle, other, j) < (inclusive ? 1 : 0)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Where a sorted list has the other's prefix, or -1. */
  indexOf(other: PrefixList, j: number): number {
    const i = this.rank(other, j);
    return i < this.size && this.compare(i, other, j) === 0 ? i : -1;
  }

  private addressByte(i: number, byte: number): number {
    return (this.words[i * WORDS + (byte >> 2)] >>> shiftOf(byte)) & 0xff;
  }

  private claim(): number {
    const at = this.size++ * WORDS;
    if (at === this.words.length) {
      const larger = new Uint32Array(2 * at + WORDS);
      larger.set(this.words);
      this.words = larger;
    }
    return at;
  }
}
