import { expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { AsciiWriter } from '../../../src/runs/dump/ascii-writer.js';
import { TextCache } from '../../../src/runs/history/text-cache.js';

test('a key gives its own text, while keys share slots and the cache fills and begins anew', () => {
  const random = seeded(1);
  const [cache, out] = [new TextCache(), new AsciiWriter()];
  const wrong = [];
  let hits = 0;
  for (let i = 0; i < 60_000; i++) {
    const key = Array.from({ length: 5 }, () => Math.floor(8 * random()));
    const text = key.join().repeat(1 + 5 * key[0]);
    if (cache.copy(out, ...key)) hits++;
    else {
      out.reserve(text.length);
      out.text(text);
      cache.keep(out, 0);
    }
    if (out.take().toString('latin1') !== text) wrong.push(key);
  }
  expect(wrong).toEqual([]);
  expect(hits).toBeGreaterThan(1000);
});
