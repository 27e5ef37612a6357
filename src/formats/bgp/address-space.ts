import { contains, type Prefix } from './address.js';
import { viewOf } from './bytes.js';

const ADDRESS_WORDS = 4;
/** A member is its address and then its length. */
const MEMBER_WORDS = ADDRESS_WORDS + 1;
/** Most prefixes are told from the members by so many leading bits. */
export const GLANCE_BITS = 16;

function wordsOf({ address }: Prefix): Int32Array {
  const view = viewOf(address);
  return new Int32Array(ADDRESS_WORDS).map((_, i) => (4 * i < address.length ? view.getInt32(4 * i) : 0));
}

const inOrder = (a: Prefix, b: Prefix): number =>
  a.address.length - b.address.length || Buffer.compare(a.address, b.address) || a.length - b.length;

/** Those that no other contains, each once, in order. */
export function outermostOf(prefixes: Prefix[]): Prefix[] {
  const found: Prefix[] = [];
  for (const prefix of prefixes.toSorted(inOrder))
    if (found.length === 0 || !contains(found[found.length - 1], prefix)) found.push(prefix);
  return found;
}

/** Prefixes of one IP version that do not overlap, in order. */
class Members {
  /** By an address's leading bits, whether a member has any address that begins so. */
  readonly glance = new Uint8Array(1 << GLANCE_BITS);
  private readonly words: Int32Array;

  constructor(prefixes: Prefix[]) {
    this.words = Int32Array.from(prefixes.flatMap((prefix) => [...wordsOf(prefix), prefix.length]));
    for (const { address, length } of prefixes) {
      const first = (address[0] << 8) | address[1];
      this.glance.fill(1, first, first + (1 << Math.max(GLANCE_BITS - length, 0)));
    }
  }

  /** The length of a member that holds the prefix or is inside it; -1 if there is none. */
  overlap(address: Int32Array, length: number): number {
    let low = 0;
    for (let high = this.words.length / MEMBER_WORDS; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.beginsAfter(middle * MEMBER_WORDS, address)) high = middle;
      else low = middle + 1;
    }
    const next = low * MEMBER_WORDS;
    for (let at = Math.max(next - MEMBER_WORDS, 0); at <= next && at < this.words.length; at += MEMBER_WORDS) {
      const own = this.words[at + ADDRESS_WORDS];
      if (this.sharesBits(at, address, Math.min(own, length))) return own;
    }
    return -1;
  }

  private beginsAfter(at: number, address: Int32Array): boolean {
    for (let i = 0; i < ADDRESS_WORDS; i++)
      if (this.words[at + i] !== address[i]) return this.words[at + i] >>> 0 > address[i] >>> 0;
    return false;
  }

  private sharesBits(at: number, address: Int32Array, bits: number): boolean {
    for (let i = 0; 32 * i < bits; i++)
      if (Math.clz32(this.words[at + i] ^ address[i]) < Math.min(bits - 32 * i, 32)) return false;
    return true;
  }
}

/** The addresses of some prefixes. Asking about a prefix on the wire makes no object. A family's low bit says IPv6. */
export class AddressSpace {
  private readonly byVersion: Members[];

  constructor(prefixes: Prefix[]) {
    const outermost = outermostOf(prefixes);
    this.byVersion = [4, 16].map((size) => new Members(outermost.filter(({ address }) => address.length === size)));
  }

  /** By a prefix's first `GLANCE_BITS` bits, 0 if it surely does not overlap. */
  glance(family: number): Uint8Array {
    return this.byVersion[family & 1].glance;
  }

  /** Whether the prefix is one of them, inside one or around one. Its address is four words. */
  meets({ family, address, length }: { family: number; address: Int32Array; length: number }): boolean {
    return this.byVersion[family & 1].overlap(address, length) >= 0;
  }

  /** `around` is for a prefix of which only a part is in the space. */
  placeOf(prefix: Prefix): 'inside' | 'around' | 'outside' {
    const length = this.byVersion[Number(prefix.address.length > 4)].overlap(wordsOf(prefix), prefix.length);
    return length < 0 ? 'outside' : length <= prefix.length ? 'inside' : 'around';
  }
}
