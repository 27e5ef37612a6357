export const NO_BYTES: DataView = new DataView(new ArrayBuffer(0));

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** A range of a view, not copied. */
export function bytesOf(view: DataView, start: number, end: number): Buffer {
  return Buffer.from(view.buffer, view.byteOffset + start, end - start);
}

/** The first `bits` bits at an offset as the high bits of a word. */
export function leadingBits(view: DataView, at: number, bits: number): number {
  if (bits <= 0) return 0;
  if (bits >= 32) return view.getInt32(at);
  let word = bits > 8 ? view.getUint16(at) << 16 : view.getUint8(at) << 24;
  if (bits > 16) word |= bits > 24 ? view.getUint16(at + 2) : view.getUint8(at + 2) << 8;
  return word & ~(-1 >>> bits);
}

/** The first `size` bytes of big-endian words. */
export function wordBytes(words: Int32Array, at: number, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let i = 0; i < size; i++) bytes[i] = words[at + (i >> 2)] >>> (24 - 8 * (i & 3));
  return bytes;
}

export const u8 = (value: number): Buffer => Buffer.of(value);
export const u16 = (value: number): Buffer => Buffer.of(value >>> 8, value);
export const u32 = (value: number): Buffer => Buffer.of(value >>> 24, value >>> 16, value >>> 8, value);
export const join = (...parts: Uint8Array[]): Buffer => Buffer.concat(parts);
