import { isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { gunzipSync } from 'node:zlib';
import { BgptraceError, messageOf } from '../base/errors.js';
import { overLimit } from '../base/text-limits.js';
import { detectEncoding } from '../formats/text/encoding.js';
import type { ArchiveOptions } from './archive/archive.js';
import { isUrl } from './archive/layout.js';
import { Bzip2Pool } from './bzip2/pool.js';
import { compressionOf, decompress } from './decompress.js';

/** After decompression. CAIDA's organisations, the largest list that we know, are under half of this. */
const MOST_MEBIBYTES = 128;
const PIECE = 1 << 16;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  Z_BUF_ERROR: 'its gzip data is cut short',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

const SPREADSHEET = /^504b0304|^d0cf11e0/;
const [CR, LF, CTRL_Z] = Buffer.from('\r\n\x1a');
const MARK = Buffer.from('\ufeff');

/** The text of a file that a user wrote, compressed or not, in any usual encoding, with every line end as `\n`. */
export function readTextFile(path: string, mostMebibytes = MOST_MEBIBYTES): string {
  if (isUrl(path))
    throw new BgptraceError(`cannot read ${path}: only a local file is read here, so download it first`, {
      code: 'unreadable_input',
    });
  const mostBytes = mostMebibytes << 20;
  try {
    return decode(decompressNow(readNow(path, mostBytes), mostBytes), mostBytes);
  } catch (error) {
    throw unreadable(path, error, mostMebibytes);
  }
}

/** As `readTextFile`, for a path or a URL, in gzip, bzip2, xz or zstd. A download goes through the cache. */
export const loadTextFile = (
  location: string,
  options: ArchiveOptions = {},
  mostMebibytes = MOST_MEBIBYTES,
): Promise<string> => wholeText(contentOf(location, options), location, mostMebibytes);

/** The bytes at a path or a URL, decompressed, a piece at a time. */
export async function* contentOf(location: string, options: ArchiveOptions): AsyncGenerator<Buffer> {
  const archive = isUrl(location) ? new (await import('./archive/archive.js')).Archive(options) : undefined;
  const remote = archive?.urls([location])[0];
  const bzip2 = new Bzip2Pool(availableParallelism());
  try {
    const path = remote ? await remote.local() : location;
    if (path === undefined)
      throw new BgptraceError(`${location} is not on the server; check the address`, { code: 'unreadable_input' });
    for await (const chunk of decompress(createReadStream(path), { name: location, bzip2, layers: [] })) {
      options.signal?.throwIfAborted();
      if (!Buffer.isBuffer(chunk)) {
        await remote?.distrust();
        throw new BgptraceError(`cannot read ${location}: ${chunk.detail}`, { code: 'bad_input' });
      }
      yield chunk;
    }
  } catch (error) {
    options.signal?.throwIfAborted();
    throw unreadable(location, error);
  } finally {
    await Promise.all([bzip2.close(), archive?.close()]);
  }
}

/** The text of what `contentOf` gives. */
export async function wholeText(
  content: AsyncIterable<Buffer>,
  location: string,
  mostMebibytes = MOST_MEBIBYTES,
): Promise<string> {
  const mostBytes = mostMebibytes << 20;
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of content) {
    size += chunk.length;
    if (size > mostBytes) throw unreadable(location, tooLarge(), mostMebibytes);
    parts.push(chunk);
  }
  try {
    return decode(Buffer.concat(parts.splice(0)), mostBytes);
  } catch (error) {
    throw unreadable(location, error, mostMebibytes);
  }
}

/** As zlib says it. */
const TOO_LARGE = 'ERR_BUFFER_TOO_LARGE';
const tooLarge = (): Error => Object.assign(new Error(), { code: TOO_LARGE });

function unreadable(location: string, error: unknown, mostMebibytes = MOST_MEBIBYTES): BgptraceError {
  if (error instanceof BgptraceError) return error;
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (code === TOO_LARGE) return overLimit(location, mostMebibytes, 'MiB of text');
  return new BgptraceError(`cannot read ${location}: ${CAUSES[code] ?? messageOf(error)}`, {
    code: syscall ? 'unreadable_input' : 'bad_input',
    cause: error,
  });
}

/** A pipe or a device states no size, and may never end. */
function readNow(path: string, mostBytes: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const parts: Buffer[] = [];
    const room = Buffer.allocUnsafe(PIECE);
    for (let size = 0; size <= mostBytes; ) {
      const count = readSync(file, room);
      if (count === 0) return Buffer.concat(parts);
      parts.push(Buffer.from(room.subarray(0, count)));
      size += count;
    }
    throw tooLarge();
  } finally {
    closeSync(file);
  }
}

/** Our own bzip2 works on threads, which cannot be waited for here; so all but gzip go to the system's programs. */
function decompressNow(bytes: Buffer, mostBytes: number): Buffer {
  const compression = compressionOf(bytes);
  if (!compression) return bytes;
  if (compression === 'gzip') return gunzipSync(bytes, { maxOutputLength: mostBytes });
  const { error, status, stdout } = spawnSync(compression, ['-dc'], { input: bytes, maxBuffer: mostBytes });
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code === 'ENOBUFS') throw tooLarge();
  if (code === 'ENOENT') throw new Error(`the program ${compression} is not installed; decompress the file first`);
  if (status !== 0) throw new Error(`its ${compression} data is damaged or cut short`);
  return stdout;
}

function decode(bytes: Buffer, mostBytes: number): string {
  if (SPREADSHEET.test(bytes.toString('hex', 0, 4)))
    throw new Error('it is a spreadsheet or a zip archive; save it as plain text or CSV');
  const { name, mark } = detectEncoding(bytes);
  if (name === 'utf-32') throw new Error('it is in UTF-32; save it as UTF-8');
  const body = bytes.subarray(mark);
  // Addresses and numbers are ASCII in every code page, so a wrong guess can only misspell a label.
  const encoding = name === 'utf-8' && !isUtf8(body) ? 'windows-1252' : name;
  const utf8 = encoding === 'utf-8' ? body : asUtf8(body, encoding, mostBytes);
  if (utf8.includes(0)) throw new Error('it is not text, or mixes encodings; save it as UTF-8');
  const plain = utf8.includes(CR) || utf8.includes(MARK) ? withPlainLines(utf8) : utf8;
  // DOS ends a file with Ctrl-Z.
  return plain.toString('utf8', 0, plain.length - Number(plain.at(-1) === CTRL_Z));
}

/** Piece by piece, since Node aborts when it decodes some hundred megabytes at once. */
function asUtf8(bytes: Buffer, encoding: string, mostBytes: number): Buffer {
  const decoder = new TextDecoder(encoding);
  const parts: Buffer[] = [];
  for (let at = 0, size = 0; at < bytes.length; at += PIECE) {
    const part = Buffer.from(decoder.decode(bytes.subarray(at, at + PIECE), { stream: at + PIECE < bytes.length }));
    size += part.length;
    if (size > mostBytes) throw tooLarge();
    parts.push(part);
  }
  return Buffer.concat(parts);
}

/**
 * Makes each line end one LF, and drops the marks that files keep when they are joined with cat. It works in place,
 * since `replace` takes memory for every match.
 */
function withPlainLines(bytes: Buffer): Buffer {
  let size = 0;
  for (let at = 0, returns = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === MARK[0] && bytes[at + 1] === MARK[1] && bytes[at + 2] === MARK[2]) {
      at += MARK.length - 1;
      continue;
    }
    // However many CRs stand before an LF, they end one line with it.
    if (byte === LF) size -= returns;
    returns = byte === CR ? returns + 1 : 0;
    bytes[size++] = byte === CR ? LF : byte;
  }
  return bytes.subarray(0, size);
}
