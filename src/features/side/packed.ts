/**
 * How side data is stored: a few arrays, which are used as they are read. In 32-bit little-endian words, there come the
 * version, the number of arrays, the length of each in bytes, and then the arrays, each filled up to a whole word.
 */
import { BgptraceError } from '../../base/errors.js';

const VERSION = 1;
const WORD = 4;
const HEAD_WORDS = 2;
const MOST_ARRAYS = 64;

const filledUp = (bytes: number): number => Math.ceil(bytes / WORD) * WORD;

export function pack(arrays: (Uint32Array | Uint8Array)[]): Uint8Array {
  const parts = [Uint32Array.of(VERSION, arrays.length, ...arrays.map((array) => array.byteLength)), ...arrays];
  const bytes = new Uint8Array(parts.reduce((size, part) => size + filledUp(part.byteLength), 0));
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of parts) {
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += filledUp(byteLength);
  }
  return bytes;
}

export const wordsOf = ({ buffer, byteOffset, length }: Uint8Array): Uint32Array =>
  new Uint32Array(buffer, byteOffset, Math.floor(length / WORD));

/** There must be at least `count` arrays. `name` stands in the error. */
export function unpack(stored: Uint8Array, count: number, name: string): Uint8Array[] {
  const bytes = stored.byteOffset % WORD === 0 ? stored : new Uint8Array(stored);
  const [version, storedCount] = wordsOf(bytes);
  const lengths = [...wordsOf(bytes).subarray(HEAD_WORDS, HEAD_WORDS + Math.min(storedCount, MOST_ARRAYS))];
  let at = (HEAD_WORDS + storedCount) * WORD;
  const arrays = lengths.map((length) => {
    const start = at;
    at += filledUp(length);
    return bytes.subarray(start, start + length);
  });
  if (version === VERSION && storedCount >= count && at === bytes.length) return arrays;
  throw new BgptraceError(`${name} is damaged; attach its file again`, { code: 'bad_database' });
}
