import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyWords, sameWords } from '../../src/base/words.js';

const words = fc.int32Array({ maxLength: 13 });

test('a copy has the words of its range, and leaves those around it', () => {
  fc.assert(
    fc.property(words, (range) => {
      const to = new Int32Array(range.length + 3).fill(7);
      copyWords(Int32Array.of(1, ...range, 1), 1, to, 2, range.length);
      expect(to).toEqual(Int32Array.of(7, 7, ...range, 7));
    }),
  );
});

test('ranges differ by any one word in them, and by none beside them', () => {
  fc.assert(
    fc.property(words, (range) => {
      const [a, b] = [Int32Array.of(1, ...range, 1), Int32Array.of(2, 2, ...range, 2)];
      expect(sameWords(a, 1, b, 2, range.length)).toBe(true);
      for (const i of range.keys()) expect(sameWords(a.with(1 + i, ~range[i]), 1, b, 2, range.length)).toBe(false);
    }),
  );
});
