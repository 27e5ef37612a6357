import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadTextFile, readTextFile } from '../../src/sources/text-file.js';
import { startArchive } from '../support/archive-server.js';
import { tempDir } from '../support/data.js';
import { tempFile } from '../support/run.js';
import { hasTool } from '../support/tools.js';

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
  ['CR CR LF', TEXT.replaceAll('\n', '\r\r\n')],
  ['files with marks that were joined', TEXT.replace('192', '\ufeff192')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['a closing Ctrl-Z', `${TEXT}\x1a`],
  ['gzipped UTF-16', gzipSync(Buffer.from(`\ufeff${TEXT}`, 'utf16le'))],
])('reads %s', (_, bytes) => {
  expect(read(bytes)).toBe(TEXT);
});

test.each([
  [gzipSync(TEXT).subarray(0, 20), /list\.txt: its gzip data is cut short/],
  [Buffer.from('PK\x03\x04rest'), /spreadsheet/],
  [Buffer.from('BZh91AY&SY'), /bzip2/],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), /UTF-32/],
  [Buffer.concat([Buffer.from(TEXT), Buffer.from('10/8', 'utf16le')]), /mixes encodings/],
])('names the cause when it cannot read a file (%#)', (bytes, message) => {
  expect(() => read(bytes)).toThrow(message);
});

test('names a missing file and a folder', () => {
  expect(() => readTextFile(join(tempDir(), 'none'))).toThrow(/none: there is no such file/);
  expect(() => readTextFile(tempDir())).toThrow(/it is a folder/);
});

for (const program of ['gzip', 'bzip2', 'xz', 'zstd']) {
  test.runIf(hasTool(program))(`reads ${program} by path and by URL, and refuses it when it is cut`, async () => {
    const stored = execFileSync(program, ['-c'], { input: TEXT });
    const { url } = await startArchive({ '/list': stored });
    expect(read(stored)).toBe(TEXT);
    expect(await loadTextFile(tempFile(stored))).toBe(TEXT);
    expect(await loadTextFile(`${url}/list`, { cacheDir: tempDir() })).toBe(TEXT);
    await expect(loadTextFile(tempFile(stored.subarray(0, -6)))).rejects.toThrow(/ends early/);
  });
}
