import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { DEFAULT_OPTIONS } from '../../../src/engine/collector.js';
import { replay, storedUpdates } from '../../../src/index.ts';
import { adoptPassSettings } from '../../../src/runs/analyze/pass-settings.js';
import { Passes } from '../../../src/runs/analyze/passes.js';
import { Writer } from '../../../src/store/writer.js';
import { asKilled } from '../../store/support.js';
import { tempDir } from '../../support/data.js';
import { allReports } from '../../support/reports.js';
import { query } from '../../support/run.js';
import { LENGTH, randomTrace, T } from '../lanes/random-trace.js';

const FINDINGS = ['suspect_routes', 'link_surges', 'origin_losses', 'detector_starts'];
const END = Number.POSITIVE_INFINITY;
const [A, B] = [1, 2].map((i) => ({ ip: `192.0.2.${i}`, asn: 64500 + i }));

/** Gives `use` a run whose trace is read as far as it says, with checkpoints where it says. */
async function withRun(trace, { jobs = 1, db = join(tempDir(), 'test.db') }, use) {
  const options = { ...DEFAULT_OPTIONS, watched: [], jobs };
  const writer = new Writer(db, () => {});
  adoptPassSettings(writer.db, options);
  const passes = new Passes(writer, options);
  try {
    const bytes = trace.bytes();
    const reading = await passes.open({ name: 'trace', collector: 'lab', strict: false, head: bytes, isAll: true });
    reading.push(bytes);
    reading.end();
    const readTo = (time) => {
      if (!reading.drain(time)) reading.close();
    };
    await use({ db, passes, readTo, writer });
    return db;
  } finally {
    writer.close();
    await passes.close();
  }
}

const stoppedAt = (trace, time) =>
  withRun(trace, {}, ({ passes, readTo }) => {
    readTo(time);
    return passes.checkpoint({ endsRound: true });
  });

const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

async function results(live) {
  const db = asKilled(live);
  return {
    ...allReports(db),
    replay: replay({ db, view: 'paths' }),
    findings: FINDINGS.map((table) => sorted(query(db, `SELECT * FROM ${table}`))),
    counts: sorted(query(db, 'SELECT * FROM prefix_counts')),
    updates: sorted([...storedUpdates({ db })]),
  };
}

test.each([1, 2, 4])('with %i lanes, each checkpoint stores what a run that ended there would', async (jobs) => {
  const trace = randomTrace(jobs);
  const random = seeded(jobs);
  const times = Array.from({ length: 9 }, () => T + Math.ceil(random() * LENGTH)).sort();
  await withRun(trace, { jobs }, async ({ db, passes, readTo }) => {
    for (const [i, time] of [T + 1, ...times, END].entries()) {
      readTo(time);
      await passes.checkpoint();
      if (i % 3 === 1 || time === END) expect(await results(db)).toEqual(await results(await stoppedAt(trace, time)));
    }
  });
});

test.each([1, 4])('with %i lanes, a transfer that only seemed whole at a checkpoint takes no route', async (jobs) => {
  const prefixes = manyPrefixes(1200);
  const [most, rest] = [prefixes.slice(0, 1150), prefixes.slice(1150)];
  const table = prefixes.map((prefix) => [A, prefix, '64501 100']);
  const trace = new Trace()
    .rib(T, table)
    .announce(T + 300, B, rest[0], '64502 666')
    .announce(T + 600, A, most, '64501 100')
    .endOfRib(T + 600, A)
    .announce(T + 610, A, rest, '64501 100')
    .announce(T + 900, B, rest[1], '64502 666');
  const db = await withRun(trace, { jobs }, async ({ db, passes, readTo }) => {
    readTo(T + 605);
    await passes.checkpoint();
    expect(query(db, 'SELECT gone FROM transfers')).toEqual([{ gone: rest.length }]);
    expect(query(db, 'SELECT end FROM origin_conflicts')).toEqual([{ end: T + 600 }]);
    readTo(END);
    await passes.checkpoint();
  });
  expect(query(db, 'SELECT gone FROM transfers')).toEqual([{ gone: 0 }]);
  expect(query(db, 'SELECT end FROM origin_conflicts')).toEqual([{ end: null }, { end: null }]);
  expect(await results(db)).toEqual(await results(await stoppedAt(trace, END)));
});

test('a checkpoint does not read its files back, and writes only the counts that changed', async () => {
  const trace = new Trace()
    .announce(T, A, manyPrefixes(500), '64501 100')
    .announce(T + 600, A, manyPrefixes(3), '64501 200 100');
  await withRun(trace, {}, async ({ db, passes, readTo, writer }) => {
    readTo(T + 1);
    await passes.checkpoint();
    const sink = passes.sinkFor('lab');
    writer.db.exec(`CREATE TEMP TABLE written (prefix);
      CREATE TEMP TRIGGER noting AFTER INSERT ON prefix_counts BEGIN INSERT INTO written VALUES (new.prefix); END`);
    readTo(END);
    await passes.checkpoint();
    expect(passes.sinkFor('lab')).toBe(sink);
    expect(writer.db.prepare('SELECT prefix FROM written').pluck().all()).toEqual(manyPrefixes(3));
    expect(query(db, 'SELECT count(*) AS rows, sum(dpath) AS dpaths FROM prefix_counts')).toEqual([
      { rows: 500, dpaths: 3 },
    ]);
  });
});

test('records that come while a checkpoint is written are not in it, and are in the next', async () => {
  const trace = randomTrace(5).announce(T + LENGTH, { ip: '192.0.2.99', asn: 64599 }, '10.9.0.0/16', '64599');
  const middle = T + LENGTH / 2;
  await withRun(trace, {}, async ({ db, passes, readTo }) => {
    readTo(middle);
    let isCommitted = false;
    const checkpoint = passes.checkpoint().then(() => {
      isCommitted = true;
    });
    await setImmediate();
    expect(isCommitted).toBe(false);
    readTo(END);
    passes.advance('lab', T + 2 * LENGTH);
    passes.flush();
    await checkpoint;
    expect(await results(db)).toEqual(await results(await stoppedAt(trace, middle)));
    await passes.checkpoint();
    const unbroken = await withRun(trace, {}, (run) => {
      run.readTo(END);
      run.passes.advance('lab', T + 2 * LENGTH);
      return run.passes.checkpoint();
    });
    expect(await results(db)).toEqual(await results(unbroken));
  });
});
