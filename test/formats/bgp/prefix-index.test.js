import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contains } from '../../../src/formats/bgp/address.js';
import { enclosing, PrefixIndex } from '../../../src/formats/bgp/prefix-index.js';

/** Few distinct bytes, so that prefixes often overlap. */
const prefix = fc
  .constantFrom(4, 16)
  .chain((size) =>
    fc.tuple(fc.array(fc.constantFrom(0, 129), { minLength: size, maxLength: size }), fc.nat({ max: size * 8 })),
  )
  .map(([bytes, length]) => enclosing({ address: Uint8Array.from(bytes), length }).at(-1));

test('the index answers as a search of every prefix does', () => {
  const property = fc.property(fc.array(prefix), prefix, (all, asked) => {
    const index = new PrefixIndex();
    for (const [i, one] of all.entries()) index.add(one, i);
    const where = (holds) => all.flatMap((one, i) => (holds(one) ? i : []));
    const overlapping = where((one) => contains(one, asked) || contains(asked, one));
    expect(index.holding(asked).sort((a, b) => a - b)).toEqual(where((one) => contains(one, asked)));
    expect(index.overlapping(asked).sort((a, b) => a - b)).toEqual(overlapping);
    expect(index.overlapsAny(asked)).toBe(overlapping.length > 0);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
