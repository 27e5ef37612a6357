import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { parsePrefix } from '../../../src/formats/bgp/address.js';
import { mergeDatabases } from '../../../src/runs/merge/merge.js';
import { digest, PEERS, PREFIXES, printed, randomTrace, T0 } from '../../features/history/support.js';
import { dataFiles, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, query, start, tempFile } from '../../support/run.js';

const [A, B] = PEERS;

async function expectSame(db, inputs, options = {}) {
  expect(await printed(db, options), JSON.stringify(options)).toEqual(await printed(inputs, options));
}

const filesOf = (traces) => traces.map((trace, i) => tempFile(trace, `${i}.mrt`));

const someFilters = fc.record(
  {
    prefix: fc.subarray(PREFIXES.flat(), { minLength: 1, maxLength: 2 }).map((texts) => texts.map(parsePrefix)),
    includeSub: fc.boolean(),
    includeSuper: fc.boolean(),
    originAsn: fc.constantFrom([3], [5, 1]),
    community: fc.constantFrom(['1:*'], ['65280:1:*']),
    asPath: fc.constant([/^1 [24]/]),
    peerAsn: fc.constant([A.asn, B.asn]),
    ipVersion: fc.constantFrom(4, 6),
    start: fc.constant(T0 + 80),
    end: fc.constant(T0 + 900.5),
  },
  { requiredKeys: [] },
);
const fewFilters = fc
  .tuple(someFilters, fc.nat(1023))
  .map(([filters, bits]) => Object.fromEntries(Object.entries(filters).filter((_, i) => bits & (1 << i))));

test('random traces, resumed after each file, give the same records and tables as their inputs', async () => {
  const property = fc.asyncProperty(randomTrace, fewFilters, fc.nat(), async ({ traces, times }, filters, pick) => {
    const inputs = filesOf(traces);
    const db = join(tempDir(), 'test.db');
    for (const input of inputs) await analyzed(input, { db });
    const [at, diff] = [times[pick % times.length], times.at(-1)];
    const { start: _start, end: _end, ...timeless } = filters;
    for (const options of [
      {},
      { asLines: true },
      filters,
      { at },
      { at: diff, asLines: true },
      { at, diff, ...timeless },
    ])
      await expectSame(db, inputs, options);
  });
  await fc.assert(property, { numRuns: 30 });
});

test('shards of random traces give the same once they are merged', async () => {
  const property = fc.asyncProperty(randomTrace, fc.nat(), async ({ traces, times }, pick) => {
    const whole = new Trace();
    whole.records = traces.flatMap(({ records }) => records);
    const inputs = [tempFile(whole.sort())];
    const cut = times[pick % times.length];
    fc.pre(cut > whole.records[0].time && cut < whole.records.at(-1).time);
    const shards = [await analyzed(inputs, { start: cut }), await analyzed(inputs, { end: cut })].map(({ db }) => db);
    const db = join(tempDir(), 'merged.db');
    await mergeDatabases(db, shards);
    for (const shard of shards) rmSync(`${shard}.history`, { recursive: true, force: true });
    for (const options of [{}, { at: cut }, { at: times.at(-1) }]) await expectSame(db, inputs, options);
  });
  await fc.assert(property, { numRuns: 25 });
});

test('a shard that begins with a RIB dump ends the routes that an earlier shard left and the dump lacks', async () => {
  const first = new Trace()
    .announce(T0, A, ['10.0.0.0/8', '10.1.0.0/16'], '1 2')
    .announce(T0 + 5, B, '10.0.0.0/8', '3');
  const second = new Trace()
    .rib(T0 + 60, [[A, '10.0.0.0/8', '1 2']])
    .announce(T0 + 70, A, '10.2.0.0/16', '1')
    .drop(T0 + 80, B);
  const inputs = filesOf([first, second]);
  const db = join(tempDir(), 'merged.db');
  await mergeDatabases(db, [(await analyzed(inputs[0])).db, (await analyzed(inputs[1])).db]);
  for (const at of [T0 + 59, T0 + 60, T0 + 80]) await expectSame(db, inputs, { at });
  expect(await printed(db, { at: T0 + 80 })).toHaveLength(2);
});

/** A table, a quiet hour, and then a transfer that no state record announces and that leaves some routes out. */
function inferredTransfer() {
  const table = manyPrefixes(20_000);
  const trace = new Trace().rib(
    T0,
    table.map((prefix) => [A, prefix, '1 2']),
  );
  trace.announce(T0 + 10, B, table[0], '5 2');
  for (let i = 0; i < 19; i++) trace.announce(T0 + 3600 + i, A, table.slice(1000 * i, 1000 * i + 1000), '1 2');
  return trace.announce(T0 + 7200, B, table[1], '5 2');
}

test.each([1, 3])(
  'an inferred transfer has its final classes, and purges what it left out, with %i lanes',
  async (jobs) => {
    const inputs = [tempFile(inferredTransfer())];
    const db = join(tempDir(), 'test.db');
    expect((await bgptrace(['analyze', ...inputs, '--db', db, '--jobs', String(jobs)])).status).toBe(0);
    expect(query(db, "SELECT count FROM class_totals WHERE class = 'table_exchange'")).toEqual([{ count: 19_000 }]);
    for (const options of [{ asLines: true }, { at: T0 + 7200, asLines: true }])
      expect(await digest(db, options)).toEqual(await digest(inputs, options));
    expect((await digest(db, { at: T0 + 7200, asLines: true })).rows).toBe(19_002);
  },
  60_000,
);

test('a kill loses and repeats nothing, and leaves no stray file', async () => {
  const traces = Array.from({ length: 40 }, (_, file) => {
    const trace = new Trace();
    for (let i = 0; i < 20; i++)
      trace.announce(T0 + 60 * file + i, PEERS[i % 3], manyPrefixes(100, 37 * i), `1 ${file % 7} 2`);
    return trace;
  });
  const inputs = filesOf(traces);
  const db = join(tempDir(), 'test.db');
  const args = ['analyze', ...inputs, '--db', db, '--checkpoint-every', '0'];
  const { child, done } = start(args);
  const folder = `${db}.history`;
  while (child.exitCode === null && !(existsSync(folder) && readdirSync(folder).length > 5))
    await new Promise((resolve) => setTimeout(resolve, 2));
  child.kill('SIGKILL');
  await done;
  expect((await bgptrace(args)).status).toBe(0);
  for (const options of [{ asLines: true }, { at: T0 + 1000 }])
    expect(await digest(db, options)).toEqual(await digest(inputs, options));
  const named = query(db, 'SELECT file FROM history_segments').map(({ file }) => file);
  expect(
    readdirSync(folder)
      .filter((file) => !/^mark-\w+$/.test(file))
      .sort(),
  ).toEqual(named.sort());
  // Forty checkpoints' small segments have been joined.
  expect(named.length).toBeLessThan(25);
});

describeWithData('the history of real inputs', () => {
  const files = () =>
    ['oddities/*', 'daemons/*', 'text/ris-live-*', 'text/bgpkit-updates*', 'ribs/bview*'].flatMap(dataFiles);
  const SMALL_BYTES = 150_000;

  test.each(files())(
    '%s',
    async (file) => {
      const { db } = await analyzed(file, { jobs: 1 });
      const [{ at }] = query(db, 'SELECT max(end) AS at FROM spans');
      const questions = [
        { asLines: true },
        ...(statSync(file).size < SMALL_BYTES ? [{}] : []),
        ...(at ? [{ at, asLines: true }] : []),
      ];
      for (const options of questions)
        expect(await digest(db, options), JSON.stringify(options)).toEqual(await digest([file], options));
    },
    120_000,
  );
});
