import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/base/time.js';
import { dataFiles, dataPath, describeWithData } from '../../support/data.js';
import { analyzed } from '../../support/run.js';
import { heard } from './heard.js';
import { FORMATS, steady, T } from './traces.js';

const gapsOf = async (inputs) => (await analyzed(inputs)).query('SELECT start, end FROM gaps ORDER BY start');
const busy = (first) => steady(300, 1, first);

describe.each(Object.entries(FORMATS))('%s', (_, { updates, dump }) => {
  test('files that were joined have the gaps that they have apart', async () => {
    const files = [T, T + 300, T + 4 * HOUR, T + 4 * HOUR + 900].map((first) => updates(busy(first)));
    const apart = await gapsOf(files);
    expect(apart).toHaveLength(2);
    expect(await gapsOf(Buffer.concat(files))).toEqual(apart);
  });

  test('another input can cover a part of the gap', async () => {
    const joined = updates([...busy(T), ...busy(T + HOUR)]);
    expect(await gapsOf([joined, updates(busy(T + 300))])).toEqual([{ start: T + 599, end: T + HOUR }]);
  });

  test('two dumps in one file do not cover the time between them', async () => {
    const dumps = Buffer.concat([dump(T, ['10.0.0.0/8']), dump(T + HOUR, ['10.0.0.0/8'])]);
    expect(await gapsOf([dumps, updates(busy(T + 1))])).toEqual([{ start: T + 300, end: T + HOUR }]);
  });

  test.each([
    ['a record an hour', steady(50, HOUR)],
    ['short bursts, hours apart', steady(20, 3 * HOUR).flatMap((first) => steady(40, 2, first))],
    ['one experiment in a quiet lab', [T - HOUR, ...busy(T), T + HOUR, T + HOUR + 1]],
    ['a route that flaps, rests and flaps again', [...steady(100, 30), ...steady(100, 30, T + 5 * HOUR)]],
  ])('%s has no gap', async (_, stamps) => {
    expect((await heard(updates(stamps))).log.spans.get('local').gaps).toEqual([]);
  });

  test('days of silence are a gap in a slow and steady trace', async () => {
    const { log } = await heard(updates([...steady(30, 60), ...steady(30, 60, T + 2 * DAY)]));
    expect(log.spans.get('local').gaps).toEqual([{ start: T + 29 * 60, end: T + 2 * DAY }]);
  });
});

describeWithData('real traces', () => {
  test("two of rrc04's files, four hours apart and joined, have a gap", async () => {
    const files = dataFiles('ris-rrc04-2021/updates*').filter((path) => /\.(0455|0900)\./.test(path));
    const apart = await gapsOf(files);
    expect(apart).toHaveLength(1);
    expect(await gapsOf(Buffer.concat(files.map((path) => readFileSync(path))))).toEqual(apart);
  });

  test.each(['routeviews-2008-dns.mrt.gz', 'incidents/hijacks/amazon_1.txt.gz'])(
    'the filtered extract %s has none',
    async (name) => {
      const { query } = await analyzed(dataPath(name));
      expect(query('SELECT * FROM input_gaps')).toEqual([]);
      expect(query("SELECT * FROM damage WHERE kind = 'bad_timestamp'")).toEqual([]);
    },
  );
});
