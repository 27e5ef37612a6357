import { execFile } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { parseTime } from '../../../src/base/time.js';
import { dataFiles, describeWithData, tempDir } from '../../support/data.js';
import { allReports } from '../../support/reports.js';
import { analyzed, BIN, bgptrace, query, rowsOf, start, tempFile } from '../../support/run.js';

const [RIB, LATER_RIB, UPDATES] = readdirSync('fixtures/demo').map((name) => join('fixtures/demo', name));
const at = (time) => parseTime(`2024-03-05T${time}Z`);
const newDb = () => join(tempDir(), 'a.db');
const sum = (rows, column) => rows.reduce((total, row) => total + row[column], 0);

const demo = new Trace();
const bytes = gunzipSync(readFileSync(UPDATES));
for (let from = 0; from < bytes.length; from += demo.records.at(-1).bytes.length) {
  demo.add(bytes.readUInt32BE(from), bytes.subarray(from, from + 12 + bytes.readUInt32BE(from + 8)));
}
const piecesAt = (times) => [0, ...times].map((from, i) => tempFile(demo.bytes(from, times[i])));

async function results(db) {
  const [replay, recovery] = await Promise.all([
    rowsOf(['replay', '--db', db]),
    rowsOf(['recovery', 'resets', '--db', db]),
  ]);
  return { ...allReports(db, ['inputs']), replay, recovery };
}

let whole;
beforeAll(async () => {
  whole = await results((await analyzed([RIB, UPDATES, LATER_RIB])).db);
});

describe('adding to a database gives the same reports as one run', () => {
  test.each([
    ['a logged transfer', '02:31:30'],
    ['an inferred transfer', '05:02:20'],
    ['a downtime', '01:15:00'],
    ['an origin conflict', '03:48:00'],
  ])('when split in the middle of %s', async (_, time) => {
    const [first, second] = piecesAt([at(time)]);
    const { db } = await analyzed([RIB, first]);
    await analyzed([second, LATER_RIB], { db });
    expect(await results(db)).toEqual(whole);
  });

  test('when there is a checkpoint after every one of any pieces', async () => {
    const cuts = fc.uniqueArray(fc.integer({ min: 1, max: 350 }), { minLength: 12, maxLength: 12 });
    await fc.assert(
      fc.asyncProperty(cuts, async (minutes) => {
        const pieces = piecesAt(minutes.sort((a, b) => a - b).map((minute) => at('00:00:17') + 60 * minute));
        expect(await results((await analyzed([RIB, ...pieces, LATER_RIB], { checkpointEvery: 0 })).db)).toEqual(whole);
      }),
      { numRuns: 2 },
    );
  });

  test('when --end stopped the first run inside a file', async () => {
    const { db } = await analyzed('fixtures/demo', { end: at('05:02:20') });
    expect(report('timeline', { db, start: at('05:03:00') })).toEqual([]);
    await analyzed('fixtures/demo', { db });
    expect(await results(db)).toEqual(whole);
    expect(report('inputs', { db })).toHaveLength(3);
  });
});

test('--start rolls the tables forward without counting', async () => {
  const range = { start: at('02:00:00'), end: at('04:00:00') };
  const [{ db }, all] = [await analyzed('fixtures/demo', range), await analyzed('fixtures/demo')];
  for (const name of ['summary', 'transfers', 'sessions', 'damping', 'pacing', 'spikes'])
    expect(report(name, { db })).toEqual(report(name, { db: all.db, ...range }));
  expect(sum(report('prefixes', { db }), 'updates')).toBe(sum(report('summary', { db }), 'count'));
});

test('a range that misses the inputs is warned of', async () => {
  const ranges = [{ start: at('07:00:00') }, { end: at('00:00:00') - 1 }, { start: at('05:00:00') }];
  const warnings = [];
  for (const range of ranges) warnings.push((await analyzed('fixtures/demo', range)).warnings);
  expect(warnings).toEqual([[expect.stringMatching(/no record of local/)], [expect.stringMatching(/after --end/)], []]);
});

describe('what would mix or repeat results', () => {
  const [first, second, third] = piecesAt([at('02:00:00'), at('04:00:00')]);

  test('an input that is in is skipped, whatever its name or compression', async () => {
    const { db, classes } = await analyzed([first, second]);
    const again = await analyzed([first, tempFile(readFileSync(second), 'copy'), gzipSync(readFileSync(second))], {
      db,
    });
    expect(again).toMatchObject({ inputs: 0, skipped: 3, classes });
    expect(again.warnings).toContainEqual(expect.stringMatching(/skipped .*copy: .* already holds it, as /));
    expect((await analyzed([first, second, gzipSync(readFileSync(second))])).classes).toEqual(classes);
  });

  test.each([
    ['an older input', () => [first, third], {}, /older input cannot be added/],
    ['a shorter copy of an input', () => [demo.bytes(at('02:00:00'), at('03:50:00'))], {}, /counted twice/],
    ['other options', () => [third], { inferResets: false }, /infer-resets set to true/],
    ['another watch list', () => [third], { watch: ['192.0.2.0/24'] }, /watch set to/],
    ['a start that leaves time out', () => [third], { start: at('05:00:00') }, /would mix results/],
  ])('%s is refused, and changes nothing', async (_, inputs, options, reason) => {
    const { db } = await analyzed(second);
    const before = allReports(db);
    await expect(analyzed(inputs(), { ...options, db })).rejects.toThrow(reason);
    expect(allReports(db)).toEqual(before);
  });

  test('without its checkpoint, or with a damaged one, a database reports but takes no more', async () => {
    const { db } = await analyzed(first);
    const copy = newDb();
    copyFileSync(db, copy);
    expect(allReports(copy)).toEqual(allReports(db));
    await expect(analyzed(second, { db: copy })).rejects.toThrow(/checkpoint .* is missing/);
    const state = join(
      `${db}.checkpoint`,
      readdirSync(`${db}.checkpoint`).find((name) => name.endsWith('.state')),
    );
    writeFileSync(state, readFileSync(state).fill(7, 500, 510));
    await expect(analyzed(second, { db })).rejects.toThrow(/checkpoint .* is damaged/);
  });
});

async function until(condition) {
  while (!condition()) await sleep(5);
}

const storedInputs = (db) => (existsSync(`${db}.checkpoint`) ? query(db, 'SELECT count(*) AS n FROM inputs')[0].n : 0);

describe('a run that is stopped', () => {
  const pieces = piecesAt(Array.from({ length: 17 }, (_, i) => at('00:02:20') + 1200 * (i + 1)));
  const command = (db) => ['analyze', RIB, ...pieces, LATER_RIB, '--db', db, '--checkpoint-every', '0s'];

  test('by kill -9, again and again with other lanes, is consistent each time and resumes to the same reports', async () => {
    const db = newDb();
    for (const [inputs, lag, lanes] of [
      [1, 0, 3],
      [4, 7, 1],
      [7, 15, 7],
      [10, 30, 2],
    ]) {
      const { child, done } = start([...command(db), '--jobs', `${lanes}`]);
      await until(() => storedInputs(db) >= inputs);
      await sleep(lag);
      child.kill('SIGKILL');
      expect((await done).signal).toBe('SIGKILL');
      const [{ records }] = query(db, "SELECT total(records) AS records FROM inputs WHERE kind = 'updates'");
      const read = Buffer.concat(demo.records.slice(0, records).map((record) => record.bytes));
      expect(report('summary', { db })).toEqual(report('summary', { db: (await analyzed([RIB, read])).db }));
    }
    expect((await bgptrace(command(db))).status).toBe(0);
    expect(await results(db)).toEqual(whole);
    const clean = (await analyzed('fixtures/demo')).db;
    expect(readdirSync(`${db}.checkpoint`)).toHaveLength(readdirSync(`${clean}.checkpoint`).length);
  });

  test('by Ctrl-C stops cleanly and resumes', async () => {
    const db = newDb();
    const { child, done } = start(command(db));
    await until(() => storedInputs(db) >= 3);
    child.kill('SIGINT');
    expect(await done).toMatchObject({ status: 130, stderr: expect.stringContaining('same command resumes') });
    await bgptrace(command(db));
    expect(await results(db)).toEqual(whole);
  });

  test('by Ctrl-C while a pipe is silent keeps what it has read, and resumes from that record; meanwhile a second writer is refused', async () => {
    const { db } = await analyzed(RIB);
    const { child, done } = start(['analyze', '-', '--db', db, '--checkpoint-every', '0s'], { input: null });
    // The pipe falls silent inside a record, in a second that has more records to come.
    const sent = bytes.subarray(0, demo.bytes(0, at('02:31:30')).length + 1000);
    await new Promise((resolve) => child.stdin.write(sent, resolve));
    // The timer makes a checkpoint inside the pipe.
    await until(() => storedInputs(db) === 2);
    expect(await bgptrace(['analyze', LATER_RIB, '--db', db])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('another bgptrace'),
    });
    child.kill('SIGINT');
    expect((await done).status).toBe(130);
    expect(query(db, "SELECT records > 0 AS has_records, damage FROM inputs WHERE name = 'stdin'")).toEqual([
      { has_records: 1, damage: 0 },
    ]);
    expect((await bgptrace(['analyze', '-', LATER_RIB, '--db', db], { input: bytes })).status).toBe(0);
    expect(await results(db)).toEqual(whole);
  });

  test('by a full disk says so and resumes', async () => {
    const db = newDb();
    const largestFile = async (inputs) => {
      const folder = dirname((await analyzed(inputs)).db);
      return Math.max(...readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)).size));
    };
    const kibibytes = ((await largestFile(RIB)) + (await largestFile([RIB, ...pieces]))) >> 11;
    const limited = [
      '-c',
      `trap "" XFSZ; ulimit -f ${kibibytes}; exec "$@"`,
      'bash',
      process.execPath,
      BIN,
      ...command(db),
    ];
    const stderr = await new Promise((resolve) => execFile('bash', limited, (_error, _stdout, text) => resolve(text)));
    expect(stderr).toMatch(/^bgptrace: error: .*disk space.*\n$/);
    expect(storedInputs(db)).toBeGreaterThan(0);
    await bgptrace(command(db));
    expect(await results(db)).toEqual(whole);
  });
});

describeWithData('a real day, split in two', () => {
  test('inside a table transfer gives the same reports as one run', async () => {
    // The file of 02:32 begins two minutes into the transfer of 81.209.156.1.
    const files = dataFiles('routeviews-2008/*').slice(7, 11);
    const { db } = await analyzed(files.slice(0, 2));
    await analyzed(files, { db });
    const reports = allReports(db);
    expect(reports.transfers).toMatchObject([{ routes: 242_140 }]);
    expect(reports).toEqual(allReports((await analyzed(files)).db));
  });
});
