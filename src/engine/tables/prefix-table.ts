import { grown } from '../../base/grow.js';
import { formatPrefix, type Prefix } from '../../formats/bgp/address.js';
import { wordBytes } from '../../formats/bgp/bytes.js';
import { addressSize, IPV4, IPV6 } from '../../formats/bgp/family.js';
import { emptySlots, mixPair } from '../../formats/bgp/hash.js';
import { ADDRESS, hasExactKey, KEY, KIND, keyOf, PREFIX_WORDS } from '../../formats/bgp/prefix-words.js';

/** A record is the family and length, then four words of address. */
export const PREFIX_RECORD = 5;
const STRIDE = PREFIX_RECORD;

const keyed = new Int32Array(PREFIX_WORDS);

function keyedRecord(records: Int32Array, at: number): Int32Array {
  keyed[KEY] = keyOf(records[at], records, at + 1);
  for (let i = 0; i < STRIDE; i++) keyed[KIND + i] = records[at + i];
  return keyed;
}

function recordOf({ address, length }: Prefix): Int32Array {
  const record = new Int32Array(STRIDE);
  record[0] = ((address.length === addressSize(IPV4) ? IPV4 : IPV6) << 8) | length;
  for (const [i, byte] of address.entries()) record[1 + (i >> 2)] |= byte << (24 - 8 * (i & 3));
  return record;
}

/** Gives each prefix of each family a small integer, from 1 up, for good. */
export class PrefixTable {
  /** One more than the highest id. */
  size = 1;
  private records: Int32Array = new Int32Array(64 * STRIDE);
  /** Pairs of key and id. The id is negative where the key is only a hash, and the record must be compared. */
  private slots: Int32Array = new Int32Array(2 * 1024);

  /** A table of the prefixes that `allRecords` gave. They keep their ids. */
  static of(records: Int32Array): PrefixTable {
    const table = new PrefixTable();
    for (let at = STRIDE; at < records.length; at += STRIDE) table.internRecord(records, at);
    return table;
  }

  /** The record of each id, from the unused id 0 on. */
  allRecords(): Int32Array {
    return this.records.subarray(0, this.size * STRIDE);
  }

  copyRecord(id: number, out: Int32Array, at: number): void {
    for (let i = 0; i < STRIDE; i++) out[at + i] = this.records[id * STRIDE + i];
  }

  /** The id of the prefix whose record lies at an offset. */
  internRecord(records: Int32Array, at: number): number {
    return this.intern(keyedRecord(records, at), 0);
  }

  /** The id of a unicast prefix. It is slow. */
  add(prefix: Prefix): number {
    return this.internRecord(recordOf(prefix), 0);
  }

  /** The same, but 0 for one that the table lacks. */
  find(prefix: Prefix): number {
    const { slots } = this;
    const words = keyedRecord(recordOf(prefix), 0);
    const mask = slots.length - 2;
    for (let at = mixPair(words[KEY], 0) & mask; slots[at + 1] !== 0; at = (at + 2) & mask)
      if (this.matches(Math.abs(slots[at + 1]), words, 0)) return Math.abs(slots[at + 1]);
    return 0;
  }

  /** Brings a key's place into the processor's cache. The result means nothing. */
  touch(key: number): number {
    return this.slots[mixPair(key, 0) & (this.slots.length - 2)];
  }

  /** The id of the prefix that `writePrefix` put at an offset. */
  intern(words: Int32Array, prefix: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    const key = words[prefix + KEY];
    const exact = hasExactKey(words[prefix + KIND]);
    let at = mixPair(key, 0) & mask;
    for (let id = slots[at + 1]; id !== 0; id = slots[at + 1]) {
      if (slots[at] === key) {
        if (exact && id > 0) return id;
        if (!exact && id < 0 && this.matches(-id, words, prefix)) return -id;
      }
      at = (at + 2) & mask;
    }
    slots[at] = key;
    slots[at + 1] = exact ? this.size : -this.size;
    return this.append(words, prefix);
  }

  family(id: number): number {
    return this.records[id * STRIDE] >> 8;
  }

  length(id: number): number {
    return this.records[id * STRIDE] & 0xff;
  }

  /** One of the four big-endian words of the address. */
  word(id: number, index: number): number {
    return this.records[id * STRIDE + 1 + index];
  }

  prefix(id: number): Prefix {
    return { address: wordBytes(this.records, id * STRIDE + 1, addressSize(this.family(id))), length: this.length(id) };
  }

  text(id: number): string {
    if (addressSize(this.family(id)) > 4) return formatPrefix(this.prefix(id));
    const word = this.word(id, 0);
    return `${word >>> 24}.${(word >> 16) & 0xff}.${(word >> 8) & 0xff}.${word & 0xff}/${this.length(id)}`;
  }

  /** Orders by family, then address, then length. */
  compare(a: number, b: number): number {
    let order = this.family(a) - this.family(b);
    for (let i = 0; i < 4 && order === 0; i++) order = (this.word(a, i) >>> 0) - (this.word(b, i) >>> 0);
    return order || this.length(a) - this.length(b);
  }

  private matches(id: number, words: Int32Array, prefix: number): boolean {
    const { records } = this;
    const at = id * STRIDE;
    if (records[at] !== words[prefix + KIND]) return false;
    for (let i = 0; i < 4; i++) if (records[at + 1 + i] !== words[prefix + ADDRESS + i]) return false;
    return true;
  }

  private append(words: Int32Array, prefix: number): number {
    const id = this.size++;
    this.records = grown(this.records, this.size * STRIDE);
    this.records[id * STRIDE] = words[prefix + KIND];
    for (let i = 0; i < 4; i++) this.records[id * STRIDE + 1 + i] = words[prefix + ADDRESS + i];
    if (this.size * 4 > this.slots.length) this.rehash();
    return id;
  }

  private rehash(): void {
    const old = this.slots;
    const slots = emptySlots(old.length * 2);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = mixPair(old[from], 0) & mask;
      while (slots[at + 1] !== 0) at = (at + 2) & mask;
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
