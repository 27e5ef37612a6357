import { expect, test } from 'vitest';
import { addToSketch, SKETCH_WORDS } from '../../src/features/incidents/detect/sketch.js';

test('a link sets the bits of a sketch that it has set in checkpoints of format 2', () => {
  const sketch = new Int32Array(SKETCH_WORDS);
  addToSketch(sketch, 0, 3491, 17557);
  addToSketch(sketch, 0, 701, 4_200_000_000 | 0);
  expect([...sketch.entries()].filter(([, bits]) => bits !== 0)).toEqual([
    [2, 32769],
    [22, 1179648],
    [26, 9216],
    [40, 4104],
  ]);
});
