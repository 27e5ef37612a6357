/** Fresh memory is dear to touch, so a reader that is done leaves its buffer to the thread's next one. */

/** Enough for the usual chunks. */
const LARGEST_SPARE = 4 << 20;
let spare: Buffer | undefined;

/** It has at least this size, and may hold anything. */
export function takeBuffer(size: number): Buffer {
  const buffer = spare;
  if (buffer === undefined || buffer.length < size) return Buffer.allocUnsafeSlow(2 * size);
  spare = undefined;
  return buffer;
}

export function leaveBuffer(buffer: Buffer): void {
  if (buffer.length > (spare?.length ?? 0) && buffer.length <= LARGEST_SPARE) spare = buffer;
}
