import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { DAY, HOUR } from '../../../src/base/time.js';
import { isUpdate } from '../../../src/features/history/format/layout.js';
import { entriesByTime } from '../../../src/features/history/reader/by-time.js';
import { openHistory } from '../../../src/runs/history/open.js';
import { analyzed } from '../../support/run.js';
import { PEERS, T0 } from './support.js';

/** The rows are sorted 16 bits of their time at once, and 65,536 seconds are a little over 18 hours. */
test.each([
  ['one second under', 65_535],
  ['exactly', 65_536],
  ['many times', 30 * DAY],
])('a segment that lasts %s 65,536 seconds is read in the order of time', async (_, length) => {
  const times = [];
  for (let time = T0; time < T0 + length; time += 5 * HOUR + 7) times.push(time);
  times.push(T0 + length);
  // This one settles the others, and has a segment of its own.
  times.push(T0 + length + HOUR);
  // A segment is in the order of its prefixes, so that is made the reverse.
  const prefixes = manyPrefixes(times.length).reverse();
  const trace = new Trace();
  for (const [i, time] of times.entries()) trace.announce(time, PEERS[0], prefixes[i], '1');

  const { history } = openHistory((await analyzed(trace)).db, {});
  expect(history.segments.map(({ start, end }) => end - start)).toContain(length);
  const entries = [...entriesByTime(history, { kinds: isUpdate })];
  expect(entries.map(({ time, prefix }) => [time, prefix.text])).toEqual(times.map((time, i) => [time, prefixes[i]]));
});
