/** A prefix as six words, for tables and batches: a key to hash it by, its family and length, and its address. */
import { IPV4 } from './family.js';
import { mixPair } from './hash.js';
import type { Nlri } from './nlri.js';

export const KEY = 0;
/** The family above a byte of length. */
export const KIND = 1;
export const ADDRESS = 2;
export const PREFIX_WORDS = 6;

/** A one-bit after the network bits makes an IPv4 prefix shorter than /32 its own key. Other keys are hashes. */
export const hasExactKey = (kind: number): boolean => kind < ((IPV4 << 8) | 32);

/** The key of a prefix whose four words of address lie at an offset. */
export function keyOf(kind: number, address: Int32Array, at: number): number {
  if (hasExactKey(kind)) return address[at] | (1 << (31 - (kind & 0xff)));
  return mixPair(mixPair(mixPair(address[at], address[at + 1]), mixPair(address[at + 2], address[at + 3])), kind);
}

/** Writes the cursor's current prefix. */
export function writePrefix({ address, length, family }: Nlri, out: Int32Array, at: number): void {
  const kind = (family << 8) | length;
  out[at + KEY] = keyOf(kind, address, 0);
  out[at + KIND] = kind;
  out[at + ADDRESS] = address[0];
  out[at + ADDRESS + 1] = address[1];
  out[at + ADDRESS + 2] = address[2];
  out[at + ADDRESS + 3] = address[3];
}

/** Whether the cursor's current prefix is the one that `writePrefix` put at the start of the words. */
export const isPrefix = ({ address, length, family }: Nlri, words: Int32Array): boolean =>
  words[KIND] === ((family << 8) | length) &&
  words[ADDRESS] === address[0] &&
  words[ADDRESS + 1] === address[1] &&
  words[ADDRESS + 2] === address[2] &&
  words[ADDRESS + 3] === address[3];
