import { expect, test } from 'vitest';
import { RouteSet } from '../../../src/features/recovery/route-set.js';
import { formatPrefix } from '../../../src/formats/bgp/address.js';
import { attributes, listing } from './tables.js';

const tableOf = (...routes) =>
  RouteSet.from(routes.map(([prefix, bytes = attributes(1)]) => ({ prefix, attributes: bytes })));

test('orders by family, address and length, and clears host bits', () => {
  const dirty = { address: Uint8Array.of(10, 255, 255, 255), length: 9 };
  const table = tableOf(['::/0'], ['200.0.0.0/8'], ['10.0.0.0/16'], [dirty], ['10.0.0.0/8'], ['2001:db8::1/128']);
  expect(Array.from(table, ({ prefix }) => formatPrefix(prefix))).toEqual([
    '10.0.0.0/8',
    '10.0.0.0/16',
    '10.128.0.0/9',
    '200.0.0.0/8',
    '::/0',
    '2001:db8::1/128',
  ]);
});

test('keeps the later of two routes to a prefix', () => {
  const table = tableOf(['10.0.0.0/8', attributes(1)], ['10.0.0.0/8', attributes(2)]);
  expect(listing(table)).toEqual(listing(tableOf(['10.0.0.0/8', attributes(2)])));
});

test('is not changed through a buffer that the caller reuses', () => {
  const reused = attributes(1);
  const table = tableOf(['10.0.0.0/8', reused]);
  reused.fill(0);
  [...table][0].attributes.fill(0);
  expect(table.differences(tableOf(['10.0.0.0/8']))).toBe(0);
});

test('takes MP_REACH_NLRI from a RIB entry and from an UPDATE as the same', () => {
  const hop = Array(16).fill(9);
  const inRib = Buffer.of(0x40, 1, 1, 0, 0x80, 14, 17, 16, ...hop);
  const inUpdate = Buffer.of(0x80, 14, 23, 0, 2, 1, 16, ...hop, 0, 8, 32, 0x40, 1, 1, 0);
  expect(tableOf(['2000::/8', inRib]).differences(tableOf(['2000::/8', inUpdate]))).toBe(0);
  expect(tableOf(['2000::/8', inRib]).differences(tableOf(['2000::/8', inRib.subarray(0, 4)]))).toBe(1);
});

test.each([
  [['10.0.0.0/8', Buffer.of(0x40, 1, 5, 0)], /10\.0\.0\.0\/8 .* at byte 0 is cut short/],
  [['10.0.0.0/8', Buffer.of(0x40, 1, 1, 0, 0x50)], /at byte 4 is cut short/],
  [['2000::/8', Buffer.of(0x80, 14, 5, 0, 2, 1, 16, 0)], /next hop .* cut short/],
  [['10.0.0.0/8', attributes(1, 4060)], /do not fit an UPDATE/],
  [['10.0.0.0/8', 'text'], /not a Uint8Array/],
  [['10.0.0.0/33'], /not a prefix/],
  [[{ address: new Uint8Array(4), length: 33 }], /a length that fits/],
])('refuses a bad route with the reason: %#', (route, reason) => {
  expect(() => tableOf(route)).toThrow(reason);
});
