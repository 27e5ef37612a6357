/** Whether one content is the beginning of another. */
import { crc32 } from 'node:zlib';
import type { Input } from './input.js';

const LINE_FEED = 10;

/** What an input holds up to some offset. */
export interface Beginning {
  /** Fewer than were asked for, if the input is shorter. */
  bytes: number;
  crc: number;
  /** The offset after its last line feed. */
  lineStart: number;
  /** Undefined if the input ends here. */
  nextByte: number | undefined;
}

/** Takes the input's first `bytes`, or all of it. */
export async function beginningOf(input: Input, bytes = Number.POSITIVE_INFINITY): Promise<Beginning> {
  const found: Beginning = { bytes: 0, crc: 0, lineStart: 0, nextByte: undefined };
  await input.readAhead();
  for (let chunk = await input.next(); chunk; chunk = await input.next()) {
    if (!Buffer.isBuffer(chunk)) continue;
    const part = chunk.subarray(0, bytes - found.bytes);
    const lineFeed = part.lastIndexOf(LINE_FEED);
    if (lineFeed >= 0) found.lineStart = found.bytes + lineFeed + 1;
    if (part.length > 0) found.crc = crc32(part, found.crc);
    found.bytes += part.length;
    found.nextByte = chunk.at(part.length);
    if (found.nextByte !== undefined) break;
  }
  return found;
}
