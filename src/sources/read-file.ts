import type { FileHandle } from 'node:fs/promises';

/** The first read is small, since a look at the first record may be all that is wanted. */
const FIRST_READ = 1 << 15;
const READ = 1 << 19;

/** A range of an open file, or with no `start` the rest of it, which also works for a pipe. */
export async function* readOpenFile(file: FileHandle, start?: number, length = Infinity): AsyncGenerator<Buffer> {
  for (let done = 0; done < length; ) {
    const size = Math.min(length - done, done === 0 ? FIRST_READ : READ);
    const position = start === undefined ? null : start + done;
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafeSlow(size), 0, size, position);
    if (bytesRead === 0) return;
    yield buffer.subarray(0, bytesRead);
    done += bytesRead;
  }
}
