import fc from 'fast-check';
import { expect, test } from 'vitest';
import { atLeast, complement, duration, extend, intersect } from '../../../src/features/path-filter/intervals.js';
import { pathRows } from '../../../src/features/path-filter/views/paths.js';
import { peerRows } from '../../../src/features/path-filter/views/peers.js';
import { rejectedRows } from '../../../src/features/path-filter/views/rejected.js';
import { onePathRows, summaryRows } from '../../../src/features/path-filter/views/totals.js';
import { announce, fault, figures, NET, replayOne, replayPeers, rib, withdraw } from './history.js';

const END = 200;
const time = fc.integer({ min: 0, max: END });
const prefix = fc.constantFrom(NET, '192.0.2.0/25', '192.0.0.0/16');
const path = fc.constantFrom('1 9', '1 2 9', '1 9 9', '1 666');
const pathId = fc.integer({ min: 0, max: 1 });
const update = fc.oneof(
  fc.tuple(time, path, prefix, pathId).map((args) => announce(...args)),
  fc.tuple(time, prefix, pathId).map((args) => withdraw(...args)),
);
const anyEvent = fc.oneof(
  { arbitrary: update, weight: 6 },
  fc.tuple(time, fc.constantFrom('drop', 'resume', 'gap-start', 'gap-end')).map((args) => fault(...args)),
  fc.tuple(time, fc.dictionary(prefix, path, { maxKeys: 2 })).map((args) => rib(...args)),
);
const history = (event) =>
  fc.array(event, { maxLength: 40, size: 'max' }).map((all) => all.sort((a, b) => a.time - b.time));
const settings = fc.record({
  end: fc.constant(END),
  period: fc.integer({ min: 5, max: 90 }),
  admitAfter: fc.integer({ min: 1, max: 40 }),
  minUsage: fc.constantFrom(0.05, 0.1, 0.5),
  alpha: fc.constantFrom(0.25, 1),
  verifier: fc.constantFrom(
    () => true,
    (route) => route.originAsn !== 666,
  ),
});

test('filtered reachability never exceeds unfiltered, and the views agree', () => {
  fc.assert(
    fc.property(fc.array(history(anyEvent), { maxLength: 3 }), settings, (peers, options) => {
      const replay = replayPeers(peers, { ...options, targets: ['192.0.2.1', '192.0.2.200'] });
      for (const row of onePathRows(replay)) {
        expect(row.reachable_filtered_seconds).toBeLessThanOrEqual(row.reachable_seconds);
        expect(row.reachable_one_path_seconds).toBeLessThanOrEqual(row.reachable_seconds);
        expect(row.reachable_seconds).toBeLessThanOrEqual(row.observed_seconds);
      }
      for (const row of peerRows(replay)) {
        expect(row.reachable_filtered_share).toBeLessThanOrEqual(row.reachable_share);
        expect(row.reachable_share).toBeLessThanOrEqual(1);
      }
      const [total] = summaryRows(replay);
      const sum = (rows, column) => rows.reduce((all, row) => all + row[column], 0);
      expect(sum(rejectedRows(replay), 'announcements')).toBe(total.rejected);
      const unreachable = pathRows(replay).filter((row) => row.state === 'unreachable');
      expect(sum(unreachable, 'duration_seconds')).toBe(total.observed_seconds - total.reachable_seconds);
    }),
    { numRuns: 400 },
  );
});

/** The filter's definition, followed one second at a time. */
function secondBySecond(events, { period, admitAfter, minUsage, alpha, verifier }) {
  const passes = (pair) => verifier({ originAsn: Number(pair.split(' ').at(-1)) });
  const [live, used, average] = [new Map(), new Map(), new Map()];
  let filter = null;
  const result = [0, 0, 0, 0, 0, 0];
  for (let now = 0; now <= END; now++) {
    if (filter && now % period === 0) {
      filter = new Set();
      for (const [pair, seconds] of used) {
        average.set(pair, (1 - alpha) * (average.get(pair) ?? 0) + alpha * (seconds / period));
        if (Math.max(average.get(pair), seconds / period) >= minUsage && passes(pair)) filter.add(pair);
        used.set(pair, 0);
      }
    }
    const length = ({ prefix }) => prefix.split('/')[1];
    for (const event of events.filter((one) => one.time === now).sort((a, b) => length(a) - length(b))) {
      const [key, pair] = [`${event.prefix} ${event.pathId}`, `${event.prefix} ${event.path}`];
      live.delete(key);
      if (event.kind === 'withdraw') continue;
      live.set(key, pair);
      result[!filter ? 0 : filter.has(pair) ? 1 : 2]++;
      filter ??= new Set([pair]);
    }
    if (!filter || now === END) continue;
    const pairs = [...new Set(live.values())];
    result[3]++;
    if (pairs.length > 0) result[4]++;
    if (pairs.some((pair) => filter.has(pair))) result[5]++;
    for (const pair of pairs) {
      used.set(pair, (used.get(pair) ?? 0) + 1);
      if (used.get(pair) === admitAfter && passes(pair)) filter.add(pair);
    }
  }
  return result;
}

test('the replay agrees with a simulation of every second', () => {
  fc.assert(
    fc.property(history(update), settings, (events, options) => {
      expect(figures(replayOne(events, options))).toEqual(secondBySecond(events, options));
    }),
    { numRuns: 500 },
  );
});

test('interval algebra agrees with sets of seconds', () => {
  const seconds = Array.from({ length: 20 }, (_, i) => i);
  const toIntervals = (set) => {
    const list = [];
    for (const second of set) extend(list, second, second + 1);
    return list;
  };
  fc.assert(
    fc.property(fc.array(fc.subarray(seconds), { minLength: 2, maxLength: 5 }), (sets) => {
      const lists = sets.map(toIntervals);
      const heldBy = (n) => seconds.filter((second) => sets.filter((set) => set.includes(second)).length >= n);
      expect(atLeast(lists)).toEqual(sets.map((_, i) => toIntervals(heldBy(i + 1))));
      const onlyFirst = sets[0].filter((second) => !sets[1].includes(second));
      expect(intersect(lists[0], complement(lists[1]))).toEqual(toIntervals(onlyFirst));
      expect(duration(lists[0])).toBe(sets[0].length);
    }),
  );
});
