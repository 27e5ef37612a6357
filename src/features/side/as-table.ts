/** Sorted rows that start with an AS number, for organisations and names. */
import { lastUpTo } from '../../sources/rpki/rows.js';

const key = new Uint32Array(1);

/** Where the row of an AS starts; undefined if it has none. */
export function rowOf(rows: Uint32Array, width: number, asn: number): number | undefined {
  key[0] = asn;
  const at = lastUpTo(rows, width, key, 1);
  return at >= 0 && rows[at] === asn ? at : undefined;
}

/** Two letters as one word, and no country as 0. */
export const countryWord = (country = ''): number => (country.charCodeAt(0) << 8) | country.charCodeAt(1);

export const countryIn = (word: number): string | undefined =>
  word === 0 ? undefined : String.fromCharCode(word >> 8, word & 0xff);
