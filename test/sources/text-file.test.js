import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readTextFile } from '../../src/sources/text-file.js';
import { tempDir } from '../support/data.js';

const TEXT = '# Zürich\n192.0.2.0/24\n\n2001:db8::/32\n';

function read(bytes) {
  const path = join(tempDir(), 'list.txt');
  writeFileSync(path, bytes);
  return readTextFile(path);
}

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(TEXT, 'utf16le').swap16()],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['a legacy code page', Buffer.from(TEXT, 'latin1')],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['a closing Ctrl-Z', `${TEXT}\x1a`],
  ['gzipped UTF-16', gzipSync(Buffer.from(`\ufeff${TEXT}`, 'utf16le'))],
])('reads %s', (_, bytes) => {
  expect(read(bytes)).toBe(TEXT);
});

test.each([
  [gzipSync(TEXT).subarray(0, 20), /list\.txt: its gzip data is cut short/],
  [Buffer.from('PK\x03\x04rest'), /spreadsheet/],
  [Buffer.from('BZh91AY&SY'), /not with gzip/],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), /UTF-32/],
  [Buffer.concat([Buffer.from(TEXT), Buffer.from('10/8', 'utf16le')]), /mixes encodings/],
])('names the cause when it cannot read a file (%#)', (bytes, message) => {
  expect(() => read(bytes)).toThrow(message);
});

test('names a missing file and a folder', () => {
  expect(() => readTextFile(join(tempDir(), 'none'))).toThrow(/none: there is no such file/);
  expect(() => readTextFile(tempDir())).toThrow(/it is a folder/);
});
