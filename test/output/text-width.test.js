import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { padded, shortened, widthOf, wrapped } from '../../src/output/text-width.js';

const FAMILY = '👨‍👩‍👧';
const ACCENTED = 'e\u0301';

test('the quick way to measure agrees with string-width on every character that it might take', () => {
  const characters = Array.from({ length: 0x2700 }, (_, code) => String.fromCharCode(code));
  expect(characters.filter((one) => widthOf(one) !== stringWidth(one))).toEqual([]);
});

test('an emoji of several parts takes two columns, and an accent none', () => {
  expect([FAMILY, '🇯🇵', '保守', ACCENTED].map((text) => widthOf(text))).toEqual([2, 2, 4, 1]);
  expect(padded(FAMILY, 3)).toBe(`${FAMILY} `);
});

test('text is never cut inside an emoji, or between a letter and its accent', () => {
  expect(wrapped(FAMILY.repeat(3), 5)).toEqual([FAMILY.repeat(2), FAMILY]);
  expect(shortened(ACCENTED.repeat(9), 3)).toBe(`${ACCENTED}…${ACCENTED}`);
});
