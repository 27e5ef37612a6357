import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../fixtures/random.js';
import { decodeBlock } from '../../src/sources/bzip2/block.js';
import { bunzip } from '../../src/sources/bzip2/bunzip.js';
import { hasTool } from '../support/tools.js';

const bzip2 = (input) => execFileSync('bzip2', ['-1'], { input });
const inThisThread = {
  size: 1,
  async decompress(segment) {
    const block = decodeBlock(segment);
    return block && Buffer.from(block);
  },
};

async function read(stored) {
  const chunks = [];
  const source = (async function* () {
    yield stored;
  })();
  for await (const chunk of bunzip(source, inThisThread)) chunks.push(chunk);
  return { content: Buffer.concat(chunks.filter(Buffer.isBuffer)), isWhole: chunks.every(Buffer.isBuffer) };
}

async function expectRoundTrip(bytes) {
  const { content, isWhole } = await read(bzip2(bytes));
  expect([content.equals(bytes), isWhole]).toEqual([true, true]);
}

describe.runIf(hasTool('bzip2'))('our decoder, on what the bzip2 program writes', () => {
  const RUN_LENGTHS = [1, 1, 2, 3, 4, 5, 8, 255, 256, 259, 260, 1000];
  const run = fc.tuple(fc.constantFrom(...RUN_LENGTHS), fc.constantFrom(0, 1, 4, 251, 255));

  test('runs of every length that matters', async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(run, { maxLength: 40 }), (runs) =>
        expectRoundTrip(Buffer.concat(runs.map(([length, byte]) => Buffer.alloc(length, byte)))),
      ),
      { numRuns: 150 },
    );
  });

  test('repeating data, whose sorted rotations form several cycles', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.uint8Array({ minLength: 1, maxLength: 9 }),
        fc.integer({ min: 1, max: 5000 }),
        (unit, times) => expectRoundTrip(Buffer.alloc(unit.length * times, unit)),
      ),
      { numRuns: 60 },
    );
  });

  test.each([1, 3, 12])('skewed bytes, with codes of all lengths (power %i)', async (power) => {
    const random = seeded(power);
    await expectRoundTrip(Buffer.from(Uint8Array.from({ length: 230_000 }, () => 256 * random() ** power)));
  });

  test('any one wrong bit gives the right bytes or a fault, and never other bytes', async () => {
    const random = seeded(2);
    const bytes = Buffer.from(Uint8Array.from({ length: 400 }, () => 20 * random() ** 3));
    const stored = bzip2(bytes);
    for (let bit = 32; bit < 8 * stored.length; bit++) {
      const damaged = Buffer.from(stored);
      damaged[bit >> 3] ^= 1 << (bit & 7);
      const { content, isWhole } = await read(damaged);
      expect(content.equals(bytes) || (content.length === 0 && !isWhole), `bit ${bit}`).toBe(true);
    }
  });
});
