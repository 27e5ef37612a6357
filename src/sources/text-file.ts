import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { BgptraceError, messageOf } from '../base/errors.js';
import { detectEncoding } from '../formats/text/encoding.js';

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

const OTHER_FORMATS: [RegExp, string][] = [
  [/^504b0304|^d0cf11e0/, 'it is a spreadsheet or a zip archive; save it as plain text or CSV'],
  [/^425a683[1-9]314159|^fd377a58|^28b52ffd/, 'it is compressed, and not with gzip; decompress it first'],
];

/** The text of a file that a user wrote, gzipped or not, in any usual encoding, with every line end as `\n`. */
export function readTextFile(path: string): string {
  try {
    return decode(unzip(readFileSync(path))).replace(/\r+\n|\r/g, '\n');
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new BgptraceError(`cannot read ${path}: ${cause}`, { cause: error });
  }
}

function unzip(bytes: Buffer): Buffer {
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes, { maxOutputLength: MOST_BYTES }) : bytes;
}

function decode(bytes: Buffer): string {
  if (bytes.length > MOST_BYTES) throw new Error(CAUSES.ERR_BUFFER_TOO_LARGE);
  for (const [magic, cause] of OTHER_FORMATS) if (magic.test(bytes.toString('hex', 0, 8))) throw new Error(cause);
  const { name, mark } = detectEncoding(bytes);
  if (name === 'utf-32') throw new Error('it is in UTF-32; save it as UTF-8');
  const body = bytes.subarray(mark);
  // Addresses and numbers are ASCII in every code page, so a wrong guess can only misspell a label.
  const text = new TextDecoder(name === 'utf-8' && !isUtf8(body) ? 'windows-1252' : name).decode(body);
  if (text.includes('\0')) throw new Error('it is not text, or mixes encodings; save it as UTF-8');
  // Files joined with cat keep their marks, and DOS ends a file with Ctrl-Z.
  const joined = text.replaceAll('\ufeff', '');
  return joined.endsWith('\x1a') ? joined.slice(0, -1) : joined;
}
