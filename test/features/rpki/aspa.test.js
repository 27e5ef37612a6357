import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { verifyPath } from '../../../src/features/rpki/aspa.js';
import { AS_CONFED_SEQUENCE, AS_SEQUENCE, AS_SET } from '../../../src/formats/bgp/as-path.js';
import { RpkiSetBuilder } from '../../../src/sources/rpki/set.js';

function setOf(aspas) {
  const builder = new RpkiSetBuilder();
  for (const [customer, providers] of aspas) builder.addAspa(customer, providers);
  return builder.build();
}
const sequence = (asns) => [{ type: AS_SEQUENCE, asns }];

// The ASPAs, paths and results are those of NIST's BRIO (usnistgov/NIST-BRIO, brio-examples/demo-aspa-*stream).
const [A, B, C, D, E, F, G] = [65000, 65010, 65020, 65030, 65040, 65050, 65060];
const NIST = setOf([
  [A, [C, D]],
  [B, [E]],
  [C, [F]],
  [D, [F, G]],
  [G, [0]],
]);

describe("NIST's examples", () => {
  test.each([
    [1, [F, C, A], 'valid'],
    [2, [D, C, A], 'invalid'],
    [3, [D, F, C, A], 'unknown'],
    [4, [D, E, B], 'unknown'],
    [5, [A, D, E, B], 'invalid'],
    [6, [A, D, G, E, B], 'invalid'],
    [7, [A, C, F], 'invalid'],
    [8, [A, C, F, G], 'invalid'],
    [9, [E, B], 'valid'],
  ])('upstream %i: %j is %s', (_, path, state) => {
    expect(verifyPath(sequence(path), 'upstream', NIST).state).toBe(state);
  });

  test.each([
    [1, [E, G, F, C, A], 'unknown'],
    [2, [E, G, D, A], 'valid'],
    [3, [E, D, C, A], 'unknown'],
    [4, [E, G, D, C, A], 'invalid'],
    [5, [C, F, D, G], 'unknown'],
    [6, [D, G, E, B], 'valid'],
    [7, [C, D, G, E, B], 'invalid'],
    [8, [F, C, A], 'valid'],
    [9, [E, A], 'valid'],
    // The overview has E A C here, but the example's own table and its updates have this path.
    [10, [E, C, A], 'valid'],
  ])('downstream %i: %j is %s', (_, path, state) => {
    expect(verifyPath(sequence(path), 'downstream', NIST).state).toBe(state);
  });
});

test('prepending and confederations change nothing; an AS_SET and an empty path are invalid, and blame no link', () => {
  const confederation = { type: AS_CONFED_SEQUENCE, asns: [G] };
  expect(verifyPath([confederation, ...sequence([F, C, C, A, A])], 'upstream', NIST).state).toBe('valid');
  for (const path of [[], [...sequence([F, C]), { type: AS_SET, asns: [A] }]])
    expect(verifyPath(path, 'downstream', NIST)).toEqual({ state: 'invalid', valleys: [] });
});

test('the peerings on each side of a leak are not blamed', () => {
  const set = setOf([1, 2, 3, 4].map((asn) => [asn, [0]]));
  expect(verifyPath(sequence([4, 3, 666, 2, 1, 9]), 'downstream', set).valleys).toEqual([
    { first: [2, 666], second: [3, 666] },
  ]);
});

test('a path is invalid just if no peak fits the ASPAs, and then only links that they deny are named', () => {
  const asn = fc.integer({ min: 1, max: 7 });
  const aspas = fc.uniqueArray(fc.tuple(asn, fc.array(asn, { maxLength: 4 })), { selector: ([customer]) => customer });
  const paths = fc.uniqueArray(asn, { minLength: 1 });
  const seen = new Set();
  const holds = (list, path, procedure) => {
    const providers = new Map(list);
    const climbs = (asns, isSure) =>
      asns.slice(1).every((next, i) => providers.get(asns[i])?.includes(next) ?? !isSure);
    const cuts = procedure === 'upstream' ? [0] : path.map((_, i) => i);
    const fits = (isSure) =>
      cuts.some((cut) => climbs(path.slice(0, cut), isSure) && climbs(path.slice(cut).reverse(), isSure));
    const { state, valleys } = verifyPath(sequence(path), procedure, setOf(list));
    expect(state).toBe(fits(true) ? 'valid' : fits(false) ? 'unknown' : 'invalid');
    expect(valleys.length > 0).toBe(state === 'invalid');
    for (const [customer, neighbour] of valleys.flatMap(Object.values)) {
      expect(providers.get(customer)).not.toContain(neighbour);
      expect(Math.abs(path.indexOf(customer) - path.indexOf(neighbour))).toBe(1);
    }
    seen.add(`${procedure} ${state}`);
  };
  fc.assert(fc.property(aspas, paths, fc.constantFrom('upstream', 'downstream'), holds), { seed: 1, numRuns: 2000 });
  expect(seen.size).toBe(6);
});
