/** This folder is AssemblyScript: TypeScript's syntax with WebAssembly's types. */

/** The batch's words, by their place. */
export function word(at: i32): i32 {
  return load<i32>(at << 2);
}

export function setWord(at: i32, value: i32): void {
  store<i32>(at << 2, value);
}

/** Numbers on the wire, by the place of their first byte. */
export function wire8(at: i32): i32 {
  return load<u8>(at);
}

export function wire16(at: i32): i32 {
  return (wire8(at) << 8) | wire8(at + 1);
}

export function wire32(at: i32): i32 {
  return bswap<i32>(load<i32>(at));
}

/** Four big-endian words at once. */
export function wire128(at: i32): v128 {
  const bytes = v128.load(at);
  return i8x16.shuffle(bytes, bytes, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
}

/** Copies big-endian words to the batch, and returns where they end. It may overwrite three words after that. */
export function copyWire(from: i32, count: i32, to: i32): i32 {
  let i = 0;
  do {
    v128.store((to + i) << 2, wire128(from + 4 * i));
    i += 4;
  } while (i < count);
  return to + count;
}

/** What a function gives in place of its result if the bytes are not plain. */
export const NOT_PLAIN = -1;
