import { CR, LF } from './cursor.js';

/** Twice the longest line that a tool can make of the longest BGP message. */
export const LONGEST_LINE = 1 << 20;
/** Room that is never written costs nothing, while each growth copies all that is held. */
const GROWTH = 6;

/** Lines count from 1, and positions from 0 in characters. */
export interface LineHandler {
  /** A line that is not empty, by its range in the splitter's `bytes`. */
  line(start: number, end: number, line: number): void;
  unreadable(cause: string, line: number, position: number): void;
  /** The position of the first line that is still needed, if any is. */
  firstNeeded(): number;
}

/** Finds the lines of a text that arrives in chunks, and keeps their bytes. Lines end in LF, CRLF or CR. */
export class LineSplitter {
  bytes = Buffer.allocUnsafeSlow(0);
  /** The position in the text of the first of the bytes. */
  base = 0;
  private filled = 0;
  private lineStart = 0;
  private line = 1;
  private isTooLong = false;
  private followsReturn = false;

  constructor(private readonly handler: LineHandler) {}

  push(chunk: Buffer): void {
    this.makeRoom(chunk.length + 1);
    const from = this.filled;
    this.bytes.set(chunk, from);
    this.filled += chunk.length;
    let lineFeed = chunk.indexOf(LF);
    let carriageReturn = chunk.indexOf(CR);
    while (lineFeed >= 0 || carriageReturn >= 0) {
      if (carriageReturn < 0 || (lineFeed >= 0 && lineFeed < carriageReturn)) {
        this.finishLine(from + lineFeed, false);
        lineFeed = chunk.indexOf(LF, lineFeed + 1);
      } else {
        this.finishLine(from + carriageReturn, true);
        carriageReturn = chunk.indexOf(CR, carriageReturn + 1);
      }
    }
    if (this.isOverLimit(this.filled)) this.lineStart = this.filled;
  }

  /** `isCut` says that the input broke off. A last line without its line end is then dropped: /24 may read as /2. */
  end(isCut: boolean): void {
    if (isCut) this.lineStart = this.filled;
    if (this.filled === this.lineStart && !this.isTooLong) return;
    // Scanners count on a line end after the last digit.
    this.bytes[this.filled] = LF;
    this.finishLine(this.filled, false);
    this.lineStart = this.filled;
  }

  private finishLine(end: number, isReturn: boolean): void {
    const isRestOfCrLf = this.followsReturn && !isReturn && end === this.lineStart && !this.isTooLong;
    if (!this.isOverLimit(end) && end > this.lineStart) this.handler.line(this.lineStart, end, this.line);
    if (!isRestOfCrLf) this.line++;
    this.lineStart = end + 1;
    this.isTooLong = false;
    this.followsReturn = isReturn;
  }

  private isOverLimit(end: number): boolean {
    if (!this.isTooLong && end - this.lineStart > LONGEST_LINE) {
      this.isTooLong = true;
      this.handler.unreadable(`the line is over ${LONGEST_LINE >> 20} MiB long`, this.line, this.base + this.lineStart);
    }
    return this.isTooLong;
  }

  /** Reuses the start of the bytes whenever little is needed of them, since fresh memory is slow to touch. */
  private makeRoom(size: number): void {
    const keptFrom = Math.min(this.handler.firstNeeded() - this.base, this.lineStart);
    const kept = this.bytes.subarray(keptFrom, this.filled);
    const fits = this.filled + size <= this.bytes.length;
    if (fits && kept.length >= keptFrom) return;
    const needed = kept.length + size;
    const isFarTooLarge = this.bytes.length > GROWTH * Math.max(2 * needed, LONGEST_LINE);
    if (kept.length + needed > this.bytes.length || isFarTooLarge) this.bytes = Buffer.allocUnsafeSlow(GROWTH * needed);
    this.bytes.set(kept);
    this.base += keptFrom;
    this.lineStart -= keptFrom;
    this.filled = kept.length;
  }
}
