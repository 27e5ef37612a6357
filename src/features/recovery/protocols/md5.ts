// RFC 1321. A round hashes every route twice. On inputs this short, node:crypto's quickest call takes 1.7 times as
// long as this, and the one that gives bytes over 4 times.

const SINES = Int32Array.from({ length: 64 }, (_, i) => Math.floor(Math.abs(Math.sin(i + 1)) * 2 ** 32));
const block = new Int32Array(16);

/** The room that `md5` needs after the input, for padding. */
export const MD5_PADDING = 72;

/** Hashes the first `length` bytes into four little-endian words. The bytes after them are overwritten. */
export function md5(input: DataView, length: number, out: Int32Array): void {
  // A marker byte and the length in 8 bytes follow, and the whole is rounded up to blocks of 64.
  const end = (length + MD5_PADDING) & ~63;
  input.setUint8(length, 0x80);
  for (let at = length + 1; at < end - 8; at += 4) input.setInt32(at, 0);
  input.setInt32(end - 8, length << 3, true);
  input.setInt32(end - 4, 0);
  out[0] = 0x67452301;
  out[1] = 0xefcdab89;
  out[2] = 0x98badcfe;
  out[3] = 0x10325476;
  for (let at = 0; at < end; at += 64) {
    for (let i = 0; i < 16; i++) block[i] = input.getInt32(at + 4 * i, true);
    compress(out);
  }
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> -bits);
}

function compress(state: Int32Array): void {
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  for (let i = 0; i < 16; i += 4) {
    a = (b + rotate((a + (d ^ (b & (c ^ d))) + block[i] + SINES[i]) | 0, 7)) | 0;
    d = (a + rotate((d + (c ^ (a & (b ^ c))) + block[i + 1] + SINES[i + 1]) | 0, 12)) | 0;
    c = (d + rotate((c + (b ^ (d & (a ^ b))) + block[i + 2] + SINES[i + 2]) | 0, 17)) | 0;
    b = (c + rotate((b + (a ^ (c & (d ^ a))) + block[i + 3] + SINES[i + 3]) | 0, 22)) | 0;
  }
  for (let i = 16; i < 32; i += 4) {
    a = (b + rotate((a + (c ^ (d & (b ^ c))) + block[(5 * i + 1) & 15] + SINES[i]) | 0, 5)) | 0;
    d = (a + rotate((d + (b ^ (c & (a ^ b))) + block[(5 * i + 6) & 15] + SINES[i + 1]) | 0, 9)) | 0;
    c = (d + rotate((c + (a ^ (b & (d ^ a))) + block[(5 * i + 11) & 15] + SINES[i + 2]) | 0, 14)) | 0;
    b = (c + rotate((b + (d ^ (a & (c ^ d))) + block[(5 * i) & 15] + SINES[i + 3]) | 0, 20)) | 0;
  }
  for (let i = 32; i < 48; i += 4) {
    a = (b + rotate((a + (b ^ c ^ d) + block[(3 * i + 5) & 15] + SINES[i]) | 0, 4)) | 0;
    d = (a + rotate((d + (a ^ b ^ c) + block[(3 * i + 8) & 15] + SINES[i + 1]) | 0, 11)) | 0;
    c = (d + rotate((c + (d ^ a ^ b) + block[(3 * i + 11) & 15] + SINES[i + 2]) | 0, 16)) | 0;
    b = (c + rotate((b + (c ^ d ^ a) + block[(3 * i + 14) & 15] + SINES[i + 3]) | 0, 23)) | 0;
  }
  for (let i = 48; i < 64; i += 4) {
    a = (b + rotate((a + (c ^ (b | ~d)) + block[(7 * i) & 15] + SINES[i]) | 0, 6)) | 0;
    d = (a + rotate((d + (b ^ (a | ~c)) + block[(7 * i + 7) & 15] + SINES[i + 1]) | 0, 10)) | 0;
    c = (d + rotate((c + (a ^ (d | ~b)) + block[(7 * i + 14) & 15] + SINES[i + 2]) | 0, 15)) | 0;
    b = (c + rotate((b + (d ^ (c | ~a)) + block[(7 * i + 21) & 15] + SINES[i + 3]) | 0, 21)) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
}
