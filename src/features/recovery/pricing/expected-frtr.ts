import { endianness } from 'node:os';
import { falsePositiveRate, routesPerDigest } from '../protocols/bloom-digest.js';
import { DIGEST_HEAD_BYTES, PREFIX_HEAD_BYTES } from '../protocols/frtr.js';
import { MAX_MESSAGE_BYTES } from '../protocols/messages.js';
import { nlriBytes } from '../protocols/prefix-list.js';
import { DEFAULT_DIGEST_BYTES } from '../schemes.js';

/** What became of a route. The sender's table has those up to ADDED. */
export const UNCHANGED = 0;
export const CHANGED = 1;
export const ADDED = 2;
export const GONE = 3;

const DIGEST_MESSAGE_BYTES = DIGEST_HEAD_BYTES + DEFAULT_DIGEST_BYTES;
const FATE_BITS = 2;
const LENGTH_BITS = 8;
const [HIGH, LOW] = endianness() === 'LE' ? [1, 0] : [0, 1];

export interface FrtrCost {
  /** Digest and Prefix messages. */
  bytes: number;
  digestBytes: number;
  /** The chance that any Prefix message is sent. */
  repairChance: number;
}

/**
 * What one FRTR round is expected to cost, without hashing. Changes cluster in the address space and a group
 * pays once however many it has, so the routes are put in order. To sort fast, each is one 64-bit number:
 * family, 53 bits of address, length, fate. Longer IPv6 prefixes may be out of order among themselves.
 */
export class FrtrModel {
  private words = new Uint32Array(1024);
  private size = 0;
  private sorted = false;

  /** `high` and `low` are the address's first two words. */
  add(ipv6: boolean, high: number, low: number, length: number, fate: number): void {
    if (2 * this.size === this.words.length) {
      const larger = new Uint32Array(4 * this.words.length);
      larger.set(this.words);
      this.words = larger;
    }
    this.words[2 * this.size + HIGH] = (Number(ipv6) << 31) | (high >>> 1);
    const addressRest = (high << 31) | ((low >>> (1 + LENGTH_BITS + FATE_BITS)) << (LENGTH_BITS + FATE_BITS));
    this.words[2 * this.size + LOW] = addressRest | (length << FATE_BITS) | fate;
    this.size++;
    this.sorted = false;
  }

  cost(encodingRatio: number): FrtrCost {
    const { words, size } = this;
    if (!this.sorted) new BigUint64Array(words.buffer, 0, size).sort();
    this.sorted = true;
    const most = routesPerDigest(encodingRatio);
    const cost = { bytes: 0, digestBytes: 0, repairChance: 0 };
    let group = new Group();
    for (let route = 0; route < size; route++) {
      const word = words[2 * route + LOW];
      const fate = word & ((1 << FATE_BITS) - 1);
      const length = (word >> FATE_BITS) & ((1 << LENGTH_BITS) - 1);
      group.add(fate, nlriBytes(length));
      if (group.routes === most) {
        group.charge(cost);
        group = new Group();
      }
    }
    if (group.routes > 0 || cost.bytes === 0) group.charge(cost);
    return cost;
  }
}

class Group {
  /** The sender's. */
  routes = 0;
  private missing = 0;
  private rightBytes = 0;
  private wrongBytes = 0;
  private firstBytes = 1;
  private lastBytes = 1;

  add(fate: number, prefixBytes: number): void {
    if (fate === UNCHANGED) this.rightBytes += prefixBytes;
    else if (fate === CHANGED || (fate === GONE && this.routes > 0)) this.wrongBytes += prefixBytes;
    if (fate === GONE) return;
    if (fate !== UNCHANGED) this.missing++;
    if (this.routes++ === 0) this.firstBytes = prefixBytes;
    this.lastBytes = prefixBytes;
  }

  charge(cost: FrtrCost): void {
    const falsePositive = falsePositiveRate(this.routes);
    // A missing route goes unnoticed if other routes set all its bits; a wrong one is listed if it matches by chance.
    const noticed = 1 - falsePositive ** this.missing;
    const listBytes = this.rightBytes + falsePositive * this.wrongBytes;
    const rangeBytes = this.firstBytes + this.lastBytes;
    const headBytes = PREFIX_HEAD_BYTES + rangeBytes;
    const messages = Math.max(1, Math.ceil(listBytes / (MAX_MESSAGE_BYTES - headBytes)));
    cost.digestBytes += DIGEST_MESSAGE_BYTES + rangeBytes;
    cost.bytes += DIGEST_MESSAGE_BYTES + rangeBytes + noticed * (listBytes + messages * headBytes);
    cost.repairChance += (1 - cost.repairChance) * noticed;
  }
}
