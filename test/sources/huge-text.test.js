import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { listVerifier } from '../../src/features/path-filter/built-in-verifiers.js';
import { readWatchFile } from '../../src/features/path-filter/watch-list.js';
import { readNetwork } from '../../src/features/restart/input/read-network.js';
import { readSideFiles } from '../../src/features/side/side-files.js';
import { readRpki } from '../../src/sources/rpki/text.js';
import { loadTextFile, readTextFile } from '../../src/sources/text-file.js';
import { tempFile } from '../support/run.js';

const MIB = 1 << 20;
const READERS = {
  relationships: (asRel) => readSideFiles({ asRel }),
  organisations: (asOrg) => readSideFiles({ asOrg }),
  'AS names': (asNames) => readSideFiles({ asNames }),
  'VRPs with ASPAs': (vrpFile) => readSideFiles({ vrpFile }),
  VRPs: async (path) => readRpki(path),
  'a watch file': async (path) => readWatchFile(path),
  'allowed routes': async (path) => listVerifier(path),
  'a topology': (path) => readNetwork([path], {}),
};

/** A small gzip file that holds so many MiB of a text, repeated. */
const repeated = (text, mebibytes) =>
  tempFile(Buffer.concat(Array(mebibytes).fill(gzipSync(Buffer.alloc(MIB, text)))), 'huge.gz');
const overLimit = (message) => ({ code: 'limit', message: expect.stringMatching(message) });

describe.each(Object.entries(READERS))('%s', (_, read) => {
  test('of millions of blank lines: the error names the limit', async () => {
    await expect(read(repeated('\r\n', 9))).rejects.toMatchObject(overLimit(/huge\.gz has over [\d,]+ lines/));
  });

  test('of one huge line: the error names the line', async () => {
    await expect(read(repeated('1|', 9))).rejects.toMatchObject(overLimit(/huge\.gz, line 1, has over [\d,]+ char/));
  });
});

test('150 MB of blank lines as AS relationships', async () => {
  await expect(READERS.relationships(repeated('\n', 150))).rejects.toMatchObject(overLimit(/over 128 MiB of text/));
});

test.each([
  ['VRPs', '[', 11],
  ['a topology', '<a>', 5],
])('%s of millions of tiny values', async (name, value, mebibytes) => {
  await expect(READERS[name](repeated(value, mebibytes))).rejects.toMatchObject(overLimit(/over [\d,]+ values/));
});

test('a size is counted after decoding, which may make it greater', async () => {
  const path = tempFile(Buffer.alloc(MIB - 1, 0xe9));
  expect(() => readTextFile(path, 1)).toThrow(/over 1 MiB of text/);
  expect(readTextFile(path, 2)).toHaveLength(MIB - 1);
});

test.runIf(process.platform === 'linux')('a file that never ends', async () => {
  expect(() => readTextFile('/dev/zero', 1)).toThrow(/over 1 MiB of text/);
  await expect(loadTextFile('/dev/zero', {}, 1)).rejects.toThrow(/over 1 MiB of text/);
});
