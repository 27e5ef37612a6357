import { execSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY } from '../../../src/base/time.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, classesIn, query } from '../../support/run.js';
import { heard } from './heard.js';
import { FORMATS, steady, T } from './traces.js';

const { updates, dump } = FORMATS.text;

test.each([60, 3600, DAY])(
  'blocks of lines %i s apart are read in time order, however they are mixed',
  async (step) => {
    const blocks = steady(12, 5 * step).map((first) => steady(5, step, first));
    const check = async (mixed) => {
      expect(await heard(updates(mixed.flat()))).toMatchObject({ times: blocks.flat(), damage: [] });
    };
    await fc.assert(fc.asyncProperty(fc.shuffledSubarray(blocks, { minLength: 12 }), check), { seed: 1, numRuns: 50 });
  },
);

test('unsorted lines on a pipe give the bins and classes of sorted ones, with a warning', async () => {
  const lines = steady(60, 60).map((time, i) =>
    i % 3 === 2
      ? `W|${time}|192.0.2.1|64501|10.0.1.0/24|||||||false|||rrc00\n`
      : `A|${time}|192.0.2.1|64501|10.0.1.0/24|64501|IGP|192.0.2.1||||false|||rrc00\n`,
  );
  const db = join(tempDir(), 'test.db');
  const { status, stderr } = await bgptrace(['analyze', '-', '--db', db], { input: lines.toReversed().join('') });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/not in time order/)]);
  expect(classesIn(db)).toEqual({ unknown: 1, flap: 19, duplicate: 20, withdrawal: 20 });
  expect(query(db, 'SELECT count(DISTINCT minute) AS minutes FROM update_counts')).toEqual([{ minutes: 60 }]);
});

test('steps back of a few seconds keep their order, as in the MRT file', async () => {
  const stamps = [T, T + 5, T + 3, T + 6];
  expect((await heard(updates(stamps))).times).toEqual(stamps);
});

test('sorting goes by fractions of a second too', async () => {
  const { of } = await heard(updates([T + 100, T + 0.5, T + 0.25]));
  expect(of('route').map(({ microseconds }) => microseconds)).toEqual([250_000, 500_000, 0]);
});

test('sorting keeps a dump in one piece, and a bad line its number', async () => {
  const entries = [dump(T, ['10.0.0.0/8']), dump(T + 100, ['11.0.0.0/8'])];
  const text = Buffer.concat([updates([T + 200]), Buffer.from('oops\n'), updates([T + 50]), ...entries]);
  const { times, of, log } = await heard(text);
  expect([times, of('dumpStart').length]).toEqual([[T, T + 100, T + 50, T + 200], 1]);
  expect(log.damage).toMatchObject([{ detail: expect.stringMatching(/^line 2:/) }]);
});

const LARGE = {
  lines: (time) => `U|W|${time}.000000|ris|rrc00|||64500|192.0.2.1|10.0.0.0/8||||||\n`,
  JSON: (timestamp) =>
    `${JSON.stringify({ timestamp, peer: '::1', peer_asn: '1', type: 'UPDATE', withdrawals: ['10.0.0.0/8'] })}\n`,
};
const largeText = (line) => Buffer.from([...steady(9000, 1, T + 9000), ...steady(9000, 1)].map(line).join(''));

test('past the limit, unsorted text is refused with a command that sorts it', async () => {
  const text = largeText(LARGE.lines);
  const refusal = await analyzed(text).catch((error) => error);
  expect(refusal).toMatchObject({ code: 'limit', message: expect.stringMatching(/line 9001.*over 1 MiB/) });
  const sorted = execSync(refusal.message.split('through: ')[1], { input: text, maxBuffer: 1 << 24 });
  expect((await heard(sorted)).times).toEqual(steady(18_000, 1));
  await expect(heard(largeText(LARGE.JSON))).rejects.toThrow(/jq -cs/);
});
