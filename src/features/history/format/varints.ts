/** Unsigned LEB128 numbers of up to 32 bits. Words are signed in memory, and only their bits matter. */

export const LONGEST_VARINT = 5;

/** Makes a small difference of either sign a small number. */
export const zigzag = (value: number): number => (value << 1) ^ (value >> 31);
export const unzigzag = (value: number): number => (value >>> 1) ^ -(value & 1);

/** The words in a range as varints. `bytes` must have room for the longest. Returns how many bytes they took. */
export function packWords(words: Int32Array, count: number, bytes: Uint8Array): number {
  let at = 0;
  for (let i = 0; i < count; i++) {
    let value = words[i];
    while (value & ~0x7f) {
      bytes[at++] = value | 0x80;
      value >>>= 7;
    }
    bytes[at++] = value;
  }
  return at;
}

export function unpackWords(bytes: Uint8Array, most = bytes.length): Int32Array {
  const words = new Int32Array(most);
  let count = 0;
  for (let at = 0; at < bytes.length && count < most; ) {
    let byte = bytes[at++];
    let value = byte & 0x7f;
    for (let shift = 7; byte >= 0x80; shift += 7) {
      byte = bytes[at++];
      value |= (byte & 0x7f) << shift;
    }
    words[count++] = value;
  }
  return count === words.length ? words : words.slice(0, count);
}
