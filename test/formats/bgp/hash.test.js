import { expect, test } from 'vitest';
import { mixPair } from '../../../src/formats/bgp/hash.js';

const KEYS = 1 << 16;
/** Tables keep pairs of words, and so do not use the lowest bit. */
const SLOT_BITS = 8 * KEYS - 2;
/** Random hashes would leave 88% of these keys a slot that no earlier one took. */
const LEAST_SPREAD = 0.87;

test.each([
  ['neighbouring /24s', (i) => [((11 << 16) + i) * 256 + 128, 0]],
  ['/16s with their length', (i) => [i << 16, 16]],
  ['IPv6 /48s of one /32', (i) => [0x20010db8, (i << 16) | 48]],
  ['prefix ids and peers', (i) => [i >> 6, i & 63]],
])('the hashes of %s spread as random ones do', (_name, keyOf) => {
  const slots = new Set(Array.from({ length: KEYS }, (_, i) => mixPair(...keyOf(i)) & SLOT_BITS));
  expect(slots.size / KEYS).toBeGreaterThan(LEAST_SPREAD);
});
