import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/base/time.js';
import { analyzed } from '../../support/run.js';
import { heard, listen } from './heard.js';
import { FORMATS, steady, T } from './traces.js';

const FAR = 2_600_000_000;
const AN_HOUR = steady(60, 60);

describe.each(Object.entries(FORMATS))('%s', (_, { updates, dump }) => {
  test.each([
    ['the first', 0, [FAR]],
    ['the last', 60, [FAR]],
    ['the first three', 0, [FAR, FAR - 1e8, FAR + 1]],
    ['the last three', 60, [FAR, FAR + 1, FAR + 2]],
    ['five in a row', 30, steady(5, 60, FAR)],
    ['three before the last', 59, [FAR, FAR, FAR]],
    ['the second', 1, [FAR]],
    ['0 at the start', 0, [0]],
    ['0 as the second', 1, [0]],
    ['0 in the middle', 30, [0, 0]],
    ['0 at the end', 60, [0]],
    ['0 beside the far future', 30, [0, FAR, 0]],
    ['years early at the start', 0, [T - 1000 * DAY]],
    ['hours ahead at the start', 0, [T + 5 * HOUR]],
    ['hours ahead in the middle', 30, [T + 5 * HOUR]],
    ['hours behind in the middle', 30, [T - 5 * HOUR]],
    ['days ahead at the end', 60, [T + 3 * DAY]],
  ])('wild stamps take the time of their neighbours: %s', async (_, place, wild) => {
    const neighbour = AN_HOUR[Math.max(place - 1, 0)];
    for (const size of [7, 1 << 16]) {
      const { times, damage } = await heard(updates(AN_HOUR.toSpliced(place, 0, ...wild)), { size });
      expect(times).toEqual(AN_HOUR.toSpliced(place, 0, ...wild.map(() => neighbour)));
      expect(damage).toEqual(wild.map(() => 'bad_timestamp'));
    }
  });

  test.each([
    ['a jump of days', [...steady(30, 60), ...steady(30, 60, T + 9 * DAY)]],
    ['a jump of years', [...steady(30, 60), ...steady(30, 60, T + 900 * DAY)]],
    ['a jump just before the end', [...AN_HOUR, ...steady(3, 60, T + 9 * DAY)]],
    ['a lab that is shut down hours later', [...AN_HOUR, T + 6 * HOUR]],
    ['a record a month', steady(20, 30 * DAY)],
    ['a record weeks before a burst', [T - 40 * DAY, ...steady(300, 1)]],
    ['two records, years apart', [T, T + 9000 * DAY]],
    ['a clock that starts at 0', steady(20, 60, 0)],
  ])('%s is no damage', async (_, stamps) => {
    expect(await heard(updates(stamps))).toMatchObject({ times: stamps, damage: [] });
  });

  test('a last record hours after a busy trace is wild', async () => {
    expect((await heard(updates([...steady(300, 1), T + 3 * HOUR]))).times.at(-1)).toBe(T + 299);
  });

  test('a dump hours after a busy trace is not', async () => {
    const bytes = Buffer.concat([updates(steady(300, 1)), dump(T + 3 * HOUR, ['10.0.0.0/8'])]);
    expect((await heard(bytes)).damage).toEqual([]);
  });

  test('a wild stamp just after a real jump is the only damage', async () => {
    const later = steady(30, 60, T + 9 * DAY);
    const { times, damage } = await heard(updates([...AN_HOUR, ...later.toSpliced(2, 0, 0)]));
    expect([times.slice(60), damage.length]).toEqual([later.toSpliced(2, 0, later[1]), 1]);
  });

  test('records in time order keep their stamps, however they are spaced within a year', async () => {
    const steps = fc.array(fc.constantFrom(0, 1, 60, 1000, 5 * HOUR, 3 * DAY), { minLength: 1, maxLength: 30 });
    const check = async (list) => {
      let time = T;
      const stamps = list.map((step) => {
        time += step;
        return time;
      });
      expect(await heard(updates(stamps))).toMatchObject({ times: stamps, damage: [] });
    };
    await fc.assert(fc.asyncProperty(steps, check), { seed: 1 });
  });

  test('a reader that stops before the first record gives its mended time', async () => {
    const bytes = updates([FAR, ...AN_HOUR]);
    const { reader } = await listen(bytes);
    reader.push(bytes);
    reader.end(false);
    expect(reader.drain(Number.NEGATIVE_INFINITY).time).toBe(T);
  });

  test('the span is that of the other records, and a later file is taken', async () => {
    const { db, damage } = await analyzed(updates([FAR, ...AN_HOUR, FAR]));
    const { query } = await analyzed(updates([T + HOUR]), { db });
    expect([damage, query('SELECT start, end FROM spans')]).toEqual([2, [{ start: T, end: T + HOUR }]]);
  });
});

test.each([0, 1, 30, 60])('the many lines of one wild UPDATE are all mended, at place %i', async (place) => {
  for (const stamp of [0, FAR]) {
    const { times, damage } = await heard(FORMATS.text.updates(AN_HOUR.toSpliced(place, 0, ...steady(900, 0, stamp))));
    expect([[...new Set(times)], damage.length]).toEqual([AN_HOUR, 900]);
  }
});

test('MRT files joined in the wrong order give a warning', async () => {
  const { log, damage } = await heard(FORMATS.MRT.updates([...steady(30, 60, T + 2 * HOUR), ...AN_HOUR]));
  expect([damage, [...log.caveats]]).toEqual([[], [expect.stringMatching(/steps back in time/)]]);
});

const bgpreader = (records) =>
  Buffer.from(records.map(([time, name]) => `U|W|${time}|ris|${name}|||1|192.0.2.1|10.0.0.0/8||||||\n`).join(''));

test('a collector that lags in a feed is not wild', async () => {
  const records = steady(10_000, 1).flatMap((time) => [
    [time + HOUR, 'rrc00'],
    [time, 'rrc01'],
  ]);
  expect(await heard(bgpreader(records))).toMatchObject({ times: records.map(([time]) => time), damage: [] });
});

test("a collector's only record is judged by those of the others", async () => {
  const records = AN_HOUR.map((time) => [time, 'rrc00']).toSpliced(30, 0, [FAR, 'rrc01']);
  const { times, damage } = await heard(bgpreader(records));
  expect([times[30], damage]).toEqual([AN_HOUR[29], ['bad_timestamp']]);
});
