import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PairMap } from '../../src/engine/tables/pair-map.js';

test('a PairMap holds what a Map does, after any sets and deletes', () => {
  const step = fc.tuple(fc.nat(9), fc.nat(3), fc.nat(2));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
      const [ours, plain] = [new PairMap(), new Map()];
      for (const [a, b, value] of steps) {
        if (value === 0) ours.delete(a, b);
        else ours.set(a, b, value);
        plain.set(`${a} ${b}`, value);
      }
      expect(steps.map(([a, b]) => ours.get(a, b))).toEqual(steps.map(([a, b]) => plain.get(`${a} ${b}`)));
      expect(ours.size).toBe([...plain.values()].filter(Boolean).length);
    }),
  );
});
