/** The digits of each number below 10,000, zero-padded, as a big-endian word. */
const DIGITS = Int32Array.from({ length: 10_000 }, (_, n) => Buffer.from(String(n).padStart(4, '0')).readInt32BE());

/** The text of each byte and a dot, as a big-endian word. */
const OCTETS = Int32Array.from({ length: 256 }, (_, n) => Buffer.from(`${n}.  `).readInt32BE());
const OCTET_SIZES = Uint8Array.from({ length: 256 }, (_, n) => `${n}.`.length);

/** The bytes that `append` copies at once. So many are always spare at the end. */
const STEP = 8;

/** Builds ASCII text as bytes, with no strings on the way. Call `reserve` before writing. */
export class AsciiWriter {
  at = 0;
  private bytes = Buffer.alloc(1 << 16);
  private view = new DataView(this.bytes.buffer);

  reserve(more: number): void {
    if (this.at + more + STEP <= this.bytes.length) return;
    const larger = Buffer.alloc(2 * (this.at + more + STEP));
    this.bytes.copy(larger, 0, 0, this.at);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }

  byte(code: number): void {
    this.bytes[this.at++] = code;
  }

  text(text: string): void {
    const { bytes } = this;
    let { at } = this;
    for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
    this.at = at;
  }

  /** An unsigned 32-bit number. It may scribble on the three bytes after it. */
  number(value: number): void {
    if (value < 10_000) {
      const zeros = value < 100 ? (value < 10 ? 3 : 2) : value < 1000 ? 1 : 0;
      this.view.setInt32(this.at, DIGITS[value] << (8 * zeros));
      this.at += 4 - zeros;
      return;
    }
    const high = (value / 10_000) | 0;
    this.number(high);
    this.view.setInt32(this.at, DIGITS[(value - high * 10_000) | 0]);
    this.at += 4;
  }

  /** It may scribble on the three bytes after it. */
  ipv4(word: number): void {
    const { view } = this;
    let { at } = this;
    for (let shift = 24; shift >= 0; shift -= 8) {
      const octet = (word >>> shift) & 0xff;
      view.setInt32(at, OCTETS[octet]);
      at += OCTET_SIZES[octet];
    }
    this.at = at - 1;
  }

  /** Writes again what it has written in a range. */
  repeat(start: number, end: number): void {
    this.bytes.copyWithin(this.at, start, end);
    this.at += end - start;
  }

  /** Writes a range of what another has written. Copying by words is quicker than a call for so little, and may run over. */
  append(other: AsciiWriter, start: number, end: number): void {
    this.reserve(end - start);
    const { view } = this;
    const source = other.view;
    const shift = this.at - start;
    // Eight bytes of ASCII are never a NaN, whose bits might change.
    for (let at = start; at < end; at += STEP) view.setFloat64(at + shift, source.getFloat64(at, true), true);
    this.at = end + shift;
  }

  /** All that was written, valid until the next write. */
  take(): Buffer {
    const taken = this.bytes.subarray(0, this.at);
    this.at = 0;
    return taken;
  }
}
