import fc from 'fast-check';
import { RouteSet } from '../../../src/features/recovery/route-set.js';

/** ORIGIN, a two-byte AS path and NEXT_HOP, then `padding` bytes of an unknown attribute. */
export function attributes(asn, padding = 0) {
  const basics = Buffer.of(0x40, 1, 1, 0, 0x40, 2, 4, 2, 1, asn >> 8, asn, 0x40, 3, 4, 192, 0, 2, 1);
  if (padding === 0) return basics;
  return Buffer.concat([basics, Buffer.of(0xd0, 200, padding >> 8, padding), Buffer.alloc(padding, 7)]);
}

export const ipv4 = (n) => ({ address: Uint8Array.of(10 + (n >> 16), n >> 8, n, 0), length: 24 });
export const ipv6 = (n) => ({
  address: Uint8Array.of(32, 1, 13, n >> 16, n >> 8, n, ...Array(10).fill(0)),
  length: 48,
});

/** Every tenth route is IPv6, and about six share their attributes. */
export const sampleRoutes = (size) =>
  Array.from({ length: size }, (_, n) => ({
    prefix: n % 10 === 9 ? ipv6(n) : ipv4(n),
    attributes: attributes(1 + (n % Math.ceil(size / 6))),
  }));

export const sampleTable = (size) => RouteSet.from(sampleRoutes(size));

const anyPrefix = fc.constantFrom(4, 16).chain((size) =>
  fc.record({
    address: fc.uint8Array({ minLength: size, maxLength: size }),
    length: fc.integer({ min: 0, max: 8 * size }),
  }),
);
const anyAttributes = fc.oneof(
  { weight: 1, arbitrary: fc.constant(new Uint8Array(0)) },
  { weight: 9, arbitrary: fc.tuple(fc.nat(3), fc.constantFrom(0, 0, 30, 300, 3990)).map((a) => attributes(...a)) },
);

/** Two tables that agree on some prefixes, differ on some, and each have some of their own. */
export const anyPair = fc
  .array(fc.tuple(anyPrefix, anyAttributes, anyAttributes, fc.constantFrom('same', 'same', 'other', 'a', 'b')), {
    maxLength: 150,
    size: 'max',
  })
  .map((rows) => [
    RouteSet.from(rows.filter((row) => row[3] !== 'b').map(([prefix, attributes]) => ({ prefix, attributes }))),
    RouteSet.from(
      rows
        .filter((row) => row[3] !== 'a')
        .map(([prefix, first, second, how]) => ({ prefix, attributes: how === 'same' ? first : second })),
    ),
  ]);

/** A table as text, to compare two without the code under test. */
export const listing = (table) =>
  Array.from(
    table,
    ({ prefix, attributes }) => `${prefix.address}/${prefix.length} ${Buffer.from(attributes).toString('hex')}`,
  );
