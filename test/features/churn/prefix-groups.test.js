import fc from 'fast-check';
import { expect, test } from 'vitest';
import { groupPrefixes } from '../../../src/features/churn/reports/prefix-groups.js';

test('prefixes are grouped and ordered as a plain sort has them', () => {
  const address = fc.oneof(fc.ipV4(), fc.ipV6(), fc.constantFrom('10.0.0.0', '10.0.0.1', '::', 'ffff::'));
  const prefix = fc.tuple(address, fc.constantFrom(1, 12, 128)).map((parts) => parts.join('/'));
  const property = fc.property(fc.array(prefix, { maxLength: 600, size: 'max' }), (texts) => {
    const { order, starts } = groupPrefixes(texts);
    expect([...order].map((index) => texts[index])).toEqual(texts.toSorted());
    expect(starts.slice(0, -1).map((start) => texts[order[start]])).toEqual([...new Set(texts)].sort());
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
