import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  contains,
  formatAddress,
  formatPrefix,
  parseAddress,
  parseAsn,
  parsePrefix,
} from '../../../src/formats/bgp/address.js';

test('IPv6 is written as URLs write it, and reads back', () => {
  const groups = fc.array(fc.oneof(fc.constant(0), fc.nat(0xfffe)), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(groups, (values) => {
      const long = values.map((value) => value.toString(16).toUpperCase()).join(':');
      const short = formatAddress(parseAddress(long));
      expect(`[${short}]`).toBe(new URL(`http://[${long}]`).hostname);
      expect(parseAddress(short)).toEqual(parseAddress(long));
    }),
  );
});

test.each([
  ['11.13.0.0/13', '11.8.0.0/13'],
  ['192.0.2.1', '192.0.2.1/32'],
  ['2001:DB8::1/33', '2001:db8::/33'],
  ['::ffff:1.2.3.4', '::ffff:1.2.3.4/128'],
])('the prefix %s is %s', (text, clean) => expect(formatPrefix(parsePrefix(text))).toBe(clean));

test.each(['10.0.0.0/33', '10.0.0/8', '10.0.0.0/', '::/129', 'example.org', '10.0.0.0/8/8'])(
  'refuses the prefix %s',
  (text) => {
    expect(() => parsePrefix(text)).toThrow('not a prefix');
  },
);

test('a prefix contains itself and its more-specifics, in its own family', () => {
  const inside = (inner) => contains(parsePrefix('10.0.0.0/9'), parsePrefix(inner));
  expect(['10.0.0.0/9', '10.127.0.1', '10.128.0.0/24', '10.0.0.0/8', 'a00::/16'].map(inside)).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});

test('AS numbers are plain, prefixed or asdot', () => {
  expect(['3333', 'AS3333', 'as1.10', '4294967295'].map(parseAsn)).toEqual([3333, 3333, 65546, 4294967295]);
  for (const text of ['4294967296', '1.65536', '-1', 'AS']) expect(() => parseAsn(text)).toThrow('not an AS number');
});
