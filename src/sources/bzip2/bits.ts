/** Thrown for a block that breaks the format. */
export class BadBlock extends Error {}

/** At least 25 bits from a bit offset, as the high bits of a word. */
export const bitsAt = (view: DataView, at: number): number => view.getInt32(at >> 3) << (at & 7);

/** A cursor over bits, the highest of each byte first. */
export class Bits {
  readonly view: DataView;

  constructor(
    bytes: Uint8Array,
    public at: number,
    readonly end: number,
    /** Zero bits after the end, so that a reader need not check for it at every step. */
    padding: number,
  ) {
    const padded = new Uint8Array(bytes.length + (padding >> 3) + 8);
    padded.set(bytes);
    this.view = new DataView(padded.buffer);
  }

  /** From 1 to 24 bits. */
  take(count: number): number {
    if (this.at + count > this.end) throw new BadBlock();
    this.at += count;
    return bitsAt(this.view, this.at - count) >>> (32 - count);
  }
}
