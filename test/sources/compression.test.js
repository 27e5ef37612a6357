import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../fixtures/random.js';
import { ByteStream } from '../../src/sources/byte-stream.js';
import { Bzip2Pool } from '../../src/sources/bzip2/pool.js';
import { bgptrace, tempFile } from '../support/run.js';
import { hasTool } from '../support/tools.js';

const random = seeded(1);
const CONTENT = Buffer.from(Uint8Array.from({ length: 450_000 }, () => random() * 64));
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const twice = Buffer.concat([CONTENT, CONTENT]);

async function read(stored) {
  const pool = new Bzip2Pool(2);
  const stream = new ByteStream({ name: 'test', once: false }, tempFile(stored), { bzip2: pool });
  stream.readAhead();
  const chunks = [];
  for (let chunk = await stream.next(); chunk; chunk = await stream.next()) chunks.push(chunk);
  await pool.close();
  expect(stream.sha256()).toBe(sha256(stored));
  return {
    content: sha256(Buffer.concat(chunks.filter(Buffer.isBuffer))),
    faults: chunks.flatMap(({ kind }) => kind ?? []),
  };
}

const gives = (content, ...faults) => ({ content: sha256(content), faults });
const flipped = (bytes, at) =>
  Buffer.from(bytes).fill(
    bytes.at(at) ^ 0x10,
    (bytes.length + at) % bytes.length,
    ((bytes.length + at) % bytes.length) + 1,
  );

describe('gzip', () => {
  const stored = gzipSync(CONTENT);

  test('every member is read, and zero padding is no fault', async () => {
    expect(await read(Buffer.concat([stored, gzipSync(''), stored, Buffer.alloc(200_000)]))).toEqual(gives(twice));
  });

  test('a file cut anywhere gives all that was in it, and says so', async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 5, max: stored.length - 1 }), async (size) => {
        const cut = stored.subarray(0, size);
        expect(await read(cut)).toEqual(gives(gunzipSync(cut, { finishFlush: constants.Z_SYNC_FLUSH }), 'cut_file'));
      }),
      { numRuns: 15 },
    );
  });

  test.each([
    ['a wrong checksum', flipped(stored, -6)],
    ['garbage after the last member', Buffer.concat([stored, Buffer.from('garbage')])],
    ['data after zero padding', Buffer.concat([stored, Buffer.alloc(9), stored])],
  ])('%s is reported, and costs nothing before it', async (_, damaged) => {
    expect(await read(damaged)).toEqual(gives(CONTENT, 'bad_compression'));
  });
});

describe.runIf(hasTool('bzip2'))('bzip2', () => {
  const bzip2 = (bytes, level = '-1') => execFileSync('bzip2', [level], { input: bytes });

  test('every block of every stream is read', async () => {
    expect(await read(Buffer.concat([bzip2(CONTENT), bzip2(''), bzip2(CONTENT, '-9')]))).toEqual(gives(twice));
  });

  test('a command that stops early ends, though blocks are still being read ahead', async () => {
    const stored = bzip2(gunzipSync(readFileSync('fixtures/demo/synthetic.rib.20240305.0000.gz')));
    const file = tempFile(Buffer.concat(Array(10).fill(stored)));
    expect(await bgptrace(['dump', file, '--limit', '1'], { timeout: 60_000 })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  test('a block of one long run is read', async () => {
    expect(await read(bzip2(Buffer.alloc(40e6), '-9'))).toEqual(gives(Buffer.alloc(40e6)));
  });

  test('a file cut in its last bytes keeps its last block', async () => {
    const stored = bzip2(CONTENT.subarray(0, 1000));
    for (const lost of [1, 5, 7, 9])
      expect(await read(stored.subarray(0, -lost))).toEqual(gives(CONTENT.subarray(0, 1000), 'cut_file'));
  });

  test('a damaged or cut block costs only itself', async () => {
    const parts = [0, 1, 2].map((i) => CONTENT.subarray(i * 5000, (i + 1) * 5000));
    const [a, b, c] = parts.map((part) => bzip2(part));
    expect(await read(Buffer.concat([a, flipped(b, 2000), c]))).toEqual(
      gives(Buffer.concat([parts[0], parts[2]]), 'bad_compression'),
    );
    expect(await read(Buffer.concat([a, b.subarray(0, 2000)]))).toEqual(gives(parts[0], 'cut_file'));
  });

  test('a wrong stream checksum, or data after the stream, is reported', async () => {
    expect(await read(flipped(bzip2(CONTENT), -3))).toEqual(gives(CONTENT, 'bad_compression'));
    expect(await read(Buffer.concat([bzip2(CONTENT), Buffer.from('more')]))).toEqual(gives(CONTENT, 'bad_compression'));
  });
});
