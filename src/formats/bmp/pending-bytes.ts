import { NO_BYTES, viewOf } from '../bgp/bytes.js';
import { COMMON_HEADER, lengthOf } from './message.js';

/** The bytes of a stream that have arrived and are not decoded yet. They run from `at` to `filled` in `view`. */
export class PendingBytes {
  view = NO_BYTES;
  at = 0;
  filled = 0;
  private buffer = Buffer.allocUnsafeSlow(0);
  /** The offset in the stream of the buffer's first byte. */
  private base = 0;

  /** The offset of `at` in the stream. */
  get offset(): number {
    return this.base + this.at;
  }

  push(chunk: Buffer): void {
    if (this.filled + chunk.length > this.buffer.length) this.makeRoom(chunk.length);
    this.buffer.set(chunk, this.filled);
    this.filled += chunk.length;
  }

  hasHeader(at = this.at): boolean {
    return at + COMMON_HEADER <= this.filled;
  }

  /** Where the message at an offset ends, which may be past `filled`. */
  messageEnd(at = this.at): number {
    return at + lengthOf(this.view, at);
  }

  private makeRoom(more: number): void {
    const rest = this.buffer.subarray(this.at, this.filled);
    if (2 * (rest.length + more) > this.buffer.length) {
      this.buffer = Buffer.allocUnsafeSlow(4 * (rest.length + more));
      this.view = viewOf(this.buffer);
    }
    this.buffer.set(rest);
    this.base += this.at;
    this.at = 0;
    this.filled = rest.length;
  }
}
