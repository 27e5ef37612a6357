import { formatPrefix, type Prefix } from '../../../formats/bgp/address.js';
import { viewOf, wordBytes } from '../../../formats/bgp/bytes.js';
import { addressSize, IPV4, IPV6 } from '../../../formats/bgp/family.js';
import { NO_FAMILY } from '../format/layout.js';

/** A prefix of one family. Equal prefixes from different blocks are different objects. */
export class StoredPrefix implements Prefix {
  private cachedText: string | undefined = undefined;

  /** The words of the address are signed. */
  constructor(
    readonly family: number,
    readonly length: number,
    readonly first: number,
    private readonly second: number,
    private readonly third: number,
    private readonly fourth: number,
  ) {}

  static of({ address, length }: Prefix): StoredPrefix {
    const view = viewOf(address);
    const word = (i: number): number => (4 * i < address.length ? view.getInt32(4 * i) : 0);
    return new StoredPrefix(address.length === 4 ? IPV4 : IPV6, length, word(0), word(1), word(2), word(3));
  }

  static ofFields([family, length, first, second, third, fourth]: number[]): StoredPrefix {
    return new StoredPrefix(family, length, first | 0, second | 0, third | 0, fourth | 0);
  }

  /** 0 for IPv4, 1 for IPv6, and NO_FAMILY for the place of session events. */
  get space(): number {
    return this.family & (NO_FAMILY | 1);
  }

  /** Of two prefixes, the one with the lower rank comes first. Only `compare` orders those of one rank. */
  get roughRank(): number {
    return this.space * 2 ** 32 + (this.first >>> 0);
  }

  get words(): Int32Array {
    return Int32Array.of(this.first, this.second, this.third, this.fourth);
  }

  get address(): Uint8Array {
    return wordBytes(this.words, 0, addressSize(this.family));
  }

  get text(): string {
    const { first } = this;
    this.cachedText ??=
      this.space === IPV6
        ? formatPrefix(this)
        : `${first >>> 24}.${(first >> 16) & 0xff}.${(first >> 8) & 0xff}.${first & 0xff}/${this.length}`;
    return this.cachedText;
  }

  word(index: number): number {
    return index === 0 ? this.first : index === 1 ? this.second : index === 2 ? this.third : this.fourth;
  }

  /** By IP version, address and length, so that a prefix comes just before its more-specifics. */
  compareNetworks(other: StoredPrefix): number {
    let order = this.space - other.space;
    for (let i = 0; i < 4 && order === 0; i++) order = (this.word(i) >>> 0) - (other.word(i) >>> 0);
    return order || this.length - other.length;
  }

  /** The order of the files: unicast comes before multicast. */
  compare(other: StoredPrefix): number {
    return this.compareNetworks(other) || this.family - other.family;
  }

  /** How many leading bits the addresses share. */
  sharedBits(other: StoredPrefix): number {
    for (let i = 0; i < 4; i++)
      if (this.word(i) !== other.word(i)) return 32 * i + Math.clz32(this.word(i) ^ other.word(i));
    return 128;
  }

  contains(inner: StoredPrefix): boolean {
    return this.space === inner.space && this.length <= inner.length && this.sharedBits(inner) >= this.length;
  }
}
