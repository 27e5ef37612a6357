import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDuration, formatTime, parseDuration, parseTime } from '../../src/base/time.js';

test.each([
  ['2021-01-01', 1609459200],
  ['2021-01-01T05:00:00Z', 1609477200],
  ['2021-01-01 05:00', 1609477200],
  ['2021-01-01t06:30:00+01:30', 1609477200],
  ['2020-12-31T21:00:00.5-0800', 1609477200.5],
  [' 1609477200 ', 1609477200],
])('reads the time %s', (text, seconds) => expect(parseTime(text)).toBe(seconds));

test.each(['2021-02-30', '01/02/2021', '20210101', '1609477200000', '2021-01-01T25:00', ''])(
  'refuses the time "%s"',
  (text) => {
    expect(() => parseTime(text)).toThrow(`"${text}"`);
  },
);

test.each(['90', '1y', '-1h', 'h'])('refuses the duration %s', (text) =>
  expect(() => parseDuration(text)).toThrow('not a duration'),
);

test('times and durations read back as they are written', () => {
  fc.assert(
    fc.property(fc.nat(2 ** 31 - 1), (seconds) => {
      expect(parseTime(formatTime(seconds))).toBe(seconds);
      expect(parseDuration(formatDuration(seconds))).toBe(seconds);
    }),
  );
});

test("an archive's file stamp is a time, and epoch seconds stay what they are", () => {
  expect(['20080224.1800', '20080224.180030', '1203876000', '1203876000.1800', '600.5'].map(parseTime)).toEqual([
    1203876000, 1203876030, 1203876000, 1203876000.18, 600.5,
  ]);
  for (const text of ['20080230.1800', '20080224.2500', '20080224.18']) expect(() => parseTime(text)).toThrow(text);
});
