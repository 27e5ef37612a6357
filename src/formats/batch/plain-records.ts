/**
 * Nearly all records of an archive are plain: sound, and without ADD-PATH, AS sets or another rarity. WebAssembly
 * decodes those several times as fast. It declines all others, and so never has to report or guess anything.
 */
import { NO_BYTES } from '../bgp/bytes.js';
import { STOPPED_AT, WINDOW, WINDOW_BYTES } from './layout.js';
import { batch, type PlainDecoder, windowBytes } from './memory.js';

/** The window moves on when it has less than this left, so that it seldom ends a row of records early. */
const LEAST_AHEAD = 1 << 10;

/** Shows WebAssembly the bytes that a reader has in hand. Offsets are the reader's. */
export class PlainRecords {
  /** The range in hand. Adding or skipping messages moves its end to that of the last of them. */
  start = 0;
  end = 0;
  private bytes = NO_BYTES;
  private filled = 0;
  private windowStart = 0;
  private windowEnd = 0;

  constructor(private readonly decoder: PlainDecoder) {}

  /** Call whenever the bytes have changed, or another reader has had its turn. */
  useBytes(bytes: DataView, filled: number): void {
    this.bytes = bytes;
    this.filled = filled;
    this.windowEnd = 0;
  }

  /** Hops over the record in hand and the next ones of its session and second, and returns their number. May be 0. */
  skipMessages(): number {
    if (!this.show()) return 0;
    return this.noteEnd(this.decoder.skipMessages(this.inWindow(this.start), this.inWindow(this.windowEnd)));
  }

  /** Likewise, but adds them to the batch, which must not be full, for as long as they are plain UPDATEs. */
  addMessages(): number {
    if (!this.show()) return 0;
    return this.noteEnd(this.decoder.addMessages(this.inWindow(this.start), this.inWindow(this.windowEnd)));
  }

  /** Does what `writeEntry` does, if the range in hand has plain attributes of a RIB entry. */
  writeEntry(asWidth: number, family: number): boolean {
    if (!this.show()) return false;
    return this.decoder.writeEntry(this.inWindow(this.start), this.inWindow(this.end), asWidth, family) !== 0;
  }

  private inWindow(offset: number): number {
    return WINDOW + offset - this.windowStart;
  }

  private noteEnd(count: number): number {
    if (count > 0) this.end = batch[STOPPED_AT] - WINDOW + this.windowStart;
    return count;
  }

  /** False if the range is too long for the window. Ranges must come in order. */
  private show(): boolean {
    const { start, end } = this;
    if (Math.min(end + LEAST_AHEAD, this.filled) > this.windowEnd) {
      const { buffer, byteOffset } = this.bytes;
      this.windowStart = start;
      this.windowEnd = Math.min(start + WINDOW_BYTES, this.filled);
      windowBytes.set(new Uint8Array(buffer, byteOffset + start, this.windowEnd - start));
    }
    return end <= this.windowEnd;
  }
}
