import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { MD5_PADDING, md5 } from '../../../src/features/recovery/protocols/md5.js';

test('agrees with OpenSSL at every length across the padding boundaries', () => {
  for (let length = 0; length < 300; length++) {
    const input = Uint8Array.from({ length: length + MD5_PADDING }, (_, i) => i * 37 + length);
    const wanted = createHash('md5').update(input.subarray(0, length)).digest();
    const words = new Int32Array(4);
    md5(new DataView(input.buffer), length, words);
    expect([...words]).toEqual([0, 4, 8, 12].map((at) => wanted.readInt32LE(at)));
  }
});
