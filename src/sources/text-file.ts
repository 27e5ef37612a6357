import { isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { createReadStream, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { gunzipSync } from 'node:zlib';
import { BgptraceError, messageOf } from '../base/errors.js';
import { detectEncoding } from '../formats/text/encoding.js';
import type { ArchiveOptions } from './archive/archive.js';
import { isUrl } from './archive/layout.js';
import { Bzip2Pool } from './bzip2/pool.js';
import { compressionOf, decompress } from './decompress.js';

/** A full set of validated ROA payloads as JSON is under half of this. */
const MOST_BYTES = 400 << 20;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ERR_FS_FILE_TOO_LARGE: `it holds over ${MOST_BYTES >> 20} MiB`,
  ERR_BUFFER_TOO_LARGE: `it holds over ${MOST_BYTES >> 20} MiB`,
  Z_BUF_ERROR: 'its gzip data is cut short',
  Z_DATA_ERROR: 'its gzip data is damaged',
};

const SPREADSHEET = /^504b0304|^d0cf11e0/;

/** The text of a file that a user wrote, compressed or not, in any usual encoding, with every line end as `\n`. */
export function readTextFile(path: string): string {
  try {
    return decode(decompressNow(readFileSync(path)));
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** As `readTextFile`, for a path or a URL, in gzip, bzip2, xz or zstd. A download goes through the cache. */
export async function loadTextFile(location: string, options: ArchiveOptions = {}): Promise<string> {
  const archive = isUrl(location) ? new (await import('./archive/archive.js')).Archive(options) : undefined;
  const remote = archive?.urls([location])[0];
  const bzip2 = new Bzip2Pool(availableParallelism());
  try {
    const path = remote ? await remote.local() : location;
    if (path === undefined)
      throw new BgptraceError(`${location} is not on the server; check the address`, { code: 'unreadable_input' });
    const parts: Buffer[] = [];
    let size = 0;
    for await (const chunk of decompress(createReadStream(path), { name: location, bzip2, layers: [] })) {
      options.signal?.throwIfAborted();
      if (!Buffer.isBuffer(chunk)) {
        await remote?.distrust();
        throw new BgptraceError(`cannot read ${location}: ${chunk.detail}`, { code: 'bad_input' });
      }
      size += chunk.length;
      if (size > MOST_BYTES) throw tooLarge();
      parts.push(chunk);
    }
    return decode(Buffer.concat(parts));
  } catch (error) {
    options.signal?.throwIfAborted();
    throw unreadable(location, error);
  } finally {
    await Promise.all([bzip2.close(), archive?.close()]);
  }
}

const tooLarge = (): Error => Object.assign(new Error(), { code: 'ERR_BUFFER_TOO_LARGE' });

function unreadable(location: string, error: unknown): BgptraceError {
  if (error instanceof BgptraceError) return error;
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  return new BgptraceError(`cannot read ${location}: ${CAUSES[code] ?? messageOf(error)}`, {
    code: code.endsWith('TOO_LARGE') ? 'limit' : syscall ? 'unreadable_input' : 'bad_input',
    cause: error,
  });
}

/** Our own bzip2 works on threads, which cannot be waited for here; so all but gzip go to the system's programs. */
function decompressNow(bytes: Buffer): Buffer {
  const compression = compressionOf(bytes);
  if (!compression) return bytes;
  if (compression === 'gzip') return gunzipSync(bytes, { maxOutputLength: MOST_BYTES });
  const { error, status, stdout } = spawnSync(compression, ['-dc'], { input: bytes, maxBuffer: MOST_BYTES });
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code === 'ENOBUFS') throw tooLarge();
  if (code === 'ENOENT') throw new Error(`the program ${compression} is not installed; decompress the file first`);
  if (status !== 0) throw new Error(`its ${compression} data is damaged or cut short`);
  return stdout;
}

function decode(bytes: Buffer): string {
  if (bytes.length > MOST_BYTES) throw tooLarge();
  if (SPREADSHEET.test(bytes.toString('hex', 0, 4)))
    throw new Error('it is a spreadsheet or a zip archive; save it as plain text or CSV');
  const { name, mark } = detectEncoding(bytes);
  if (name === 'utf-32') throw new Error('it is in UTF-32; save it as UTF-8');
  const body = bytes.subarray(mark);
  // Addresses and numbers are ASCII in every code page, so a wrong guess can only misspell a label.
  const text = new TextDecoder(name === 'utf-8' && !isUtf8(body) ? 'windows-1252' : name).decode(body);
  if (text.includes('\0')) throw new Error('it is not text, or mixes encodings; save it as UTF-8');
  // Files joined with cat keep their marks, and DOS ends a file with Ctrl-Z.
  const joined = text.replaceAll('\ufeff', '').replace(/\r+\n|\r/g, '\n');
  return joined.endsWith('\x1a') ? joined.slice(0, -1) : joined;
}
