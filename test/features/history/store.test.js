import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { history } from '../../../src/api/history.js';
import { CLASS_NAMES } from '../../../src/base/update-classes.js';
import { countsByPeer, countsByPrefix } from '../../../src/features/history/counts.js';
import { PrefixSet } from '../../../src/features/history/reader/prefix-set.js';
import { Segment } from '../../../src/features/history/reader/segment.js';
import { StoredPrefix } from '../../../src/features/history/reader/stored-prefix.js';
import { historyUpkeep } from '../../../src/features/history/upkeep.js';
import { matchesPrefix } from '../../../src/query/filters.js';
import { withDatabase } from '../../../src/store/database.js';
import { Writer } from '../../../src/store/writer.js';
import { tempDir } from '../../support/data.js';
import { analyzed, query, tempFile } from '../../support/run.js';
import { PEERS, printed, randomTrace, T0 } from './support.js';

const [A, B] = PEERS;

test('the committed history of format 1 reads as it did when it was written', async () => {
  const folder = tempDir();
  cpSync(new URL('format-1', import.meta.url), folder, { recursive: true });
  const db = join(tempDir(), 'test.db');
  const { segment, peers, span, records, tables } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
  withDatabase(db, 'create', (open) => {
    open.exec("INSERT INTO collectors (id, name) VALUES (1, 'local')");
    open.prepare('INSERT INTO spans (collector_id, start, end) VALUES (1, @start, @end)').run(span);
    open.prepare('INSERT INTO history_segments VALUES (1, 1, @file, @start, @end, @rows, @bytes, 0)').run(segment);
    for (const peer of peers) open.prepare('INSERT INTO peers (collector_id, ip, asn) VALUES (1, @ip, @asn)').run(peer);
  });
  cpSync(folder, `${db}.history`, { recursive: true });
  const rows = (await printed(db)).map((text) => JSON.parse(text));
  expect(rows).toHaveLength(records.length);
  for (const record of records) expect(rows).toContainEqual(expect.objectContaining(record));
  for (const { at, lines } of tables) expect(await printed(db, { at, asLines: true })).toEqual(lines);
});

test('a set of prefixes agrees with the filter, and passes over no range that holds a match', () => {
  const prefix = fc.tuple(fc.constantFrom(4, 16), fc.nat(15), fc.nat(4)).map(([size, bits, length]) => {
    const address = new Uint8Array(size);
    address[0] = (bits << 4) & (0xff00 >> length);
    return { address, length };
  });
  const some = fc.array(prefix, { minLength: 1, maxLength: 4 });
  const property = fc.property(some, some, fc.boolean(), fc.boolean(), (wanted, others, includeSub, includeSuper) => {
    const set = new PrefixSet(wanted, includeSub, includeSuper);
    const block = others.map(StoredPrefix.of).sort((a, b) => a.compare(b));
    for (const one of block)
      expect(set.has(one)).toBe(matchesPrefix({ prefix: wanted, includeSub, includeSuper }, one));
    if (block.some((one) => set.has(one))) expect(set.meets(block[0], block.at(-1))).toBe(true);
  });
  fc.assert(property, { numRuns: 5000 });
});

describe('a history of many blocks', () => {
  const made = (async () => {
    const trace = new Trace();
    for (let i = 0; i < 200; i++) trace.announce(T0 + i, A, manyPrefixes(1000, 1000 * i), `1 ${100 + i}`);
    return (await analyzed(trace, { inferResets: false })).db;
  })();
  const blocksRead = (db, filters) => {
    const decode = vi.spyOn(Segment.prototype, 'decode');
    const rows = withDatabase(db, 'read', (open) => [...countsByPrefix(open, filters)]);
    const blocks = decode.mock.calls.length;
    decode.mockRestore();
    return { rows: rows.length, blocks };
  };

  test('is read only where a prefix, an origin or a time can match', async () => {
    const db = await made;
    const prefix = [{ address: Uint8Array.of(11, 0, 0, 0), length: 20 }];
    expect(blocksRead(db, {}).blocks).toBeGreaterThan(10);
    expect(blocksRead(db, { prefix, includeSub: true, includeSuper: true })).toEqual({ rows: 16, blocks: 1 });
    expect(blocksRead(db, { originAsn: [150] })).toEqual({ rows: 1000, blocks: 1 });
    expect(blocksRead(db, { start: T0 + 50, end: T0 + 51 })).toEqual({ rows: 1000, blocks: 1 });
  });
});

test('any damaged byte, or a cut, is found and named', async () => {
  const trace = new Trace().announce(T0, A, '10.0.0.0/8', '1 2').withdraw(T0 + 1, A, '10.0.0.0/8');
  const { db } = await analyzed(trace);
  const [path] = query(db, 'SELECT file FROM history_segments').map(({ file }) => join(`${db}.history`, file));
  const whole = readFileSync(path);
  const damaged = Array.from(whole, (_, i) => whole.map((byte, k) => (k === i ? byte ^ 0x10 : byte)));
  for (const bytes of [...damaged, whole.subarray(0, -1), Buffer.alloc(0)]) {
    writeFileSync(path, bytes);
    await expect(printed(db, { originAsn: [2] })).rejects.toMatchObject({
      code: 'bad_history',
      message: expect.stringContaining(path),
    });
  }
});

test('on random traces, counts from the history equal the stored sums', async () => {
  const sums = CLASS_NAMES.map((name) => `sum(${name}) AS ${name}`).join(', ');
  const byKey = (rows, keyOf) => {
    const totals = {};
    for (const row of rows)
      totals[keyOf(row)] = CLASS_NAMES.map((name, i) => row[name] + (totals[keyOf(row)]?.[i] ?? 0));
    return totals;
  };
  const property = fc.asyncProperty(randomTrace, async ({ traces }) => {
    const { db } = await analyzed(traces, { start: T0 + 100 });
    const ofPeer = (row) => `${row.peer_id} ${row.time}`;
    const ofPrefix = (row) => `${row.prefix} ${row.origin_asn}`;
    withDatabase(db, 'read', (open) => {
      const minutes = open.prepare(`SELECT peer_id, minute AS time, ${sums} FROM update_counts GROUP BY 1, 2`).all();
      expect(byKey(countsByPeer(open, {}, 60), ofPeer)).toEqual(byKey(minutes, ofPeer));
      expect(byKey(countsByPrefix(open, {}), ofPrefix)).toEqual(
        byKey(open.prepare('SELECT * FROM prefix_counts').all(), ofPrefix),
      );
    });
  });
  await fc.assert(property, { numRuns: 30 });
});

const segmentsOf = (db) => readdirSync(`${db}.history`).filter((file) => file.endsWith('.segment'));

/** Returns the warnings. */
async function dropBefore(db, cut) {
  const warnings = [];
  const writer = new Writer(db, (message) => warnings.push(message));
  await historyUpkeep.dropBefore(writer, cut);
  writer.commit();
  writer.close();
  return warnings;
}

test('dropping old history keeps the later records and tables, and refuses the earlier', async () => {
  let removed = 0;
  const property = fc.asyncProperty(randomTrace, fc.nat(), async ({ traces, times }, choice) => {
    const db = join(tempDir(), 'test.db');
    const cut = times[choice % times.length];
    fc.pre(cut > times[0]);
    const inputs = traces.map((trace) => tempFile(trace));
    for (const input of inputs) {
      await analyzed(input, { db });
      const before = segmentsOf(db);
      if (query(db, 'SELECT end FROM spans')[0].end >= cut) await dropBefore(db, cut);
      removed += before.filter((file) => !segmentsOf(db).includes(file)).length;
    }
    for (const options of [{ start: cut + 3 }, { at: cut }, { at: times.at(-1) }]) {
      const expected = await printed(inputs, { ...options, start: undefined });
      const isLate = (text) => !options.start || Date.parse(JSON.parse(text).time) / 1000 >= options.start;
      expect(await printed(db, options)).toEqual(expected.filter(isLate));
    }
    await expect(printed(db)).rejects.toMatchObject({ code: 'no_history' });
    await expect(printed(db, { at: cut - 1 })).rejects.toThrow('dropped for its age');
  });
  await fc.assert(property, { numRuns: 30 });
  expect(removed).toBeGreaterThan(5);
});

test('dropping goes on around a lost segment, and all is right again once that is restored', async () => {
  let removed = 0;
  const property = fc.asyncProperty(randomTrace, fc.nat(), fc.boolean(), async ({ traces, times }, choice, isGone) => {
    const cut = times.at(-1);
    const inputs = traces.map((trace) => tempFile(trace));
    const { db } = await analyzed(inputs, { checkpointEvery: 0 });
    const before = query(db, 'SELECT file FROM history_segments').map(({ file }) => file);
    fc.pre(before.length > 2);
    const lost = join(`${db}.history`, before[choice % before.length]);
    const bytes = readFileSync(lost);
    if (isGone) rmSync(lost);
    else writeFileSync(lost, Buffer.alloc(bytes.length));
    const warnings = await dropBefore(db, cut);
    if (isGone) expect(warnings).toEqual([expect.stringContaining(basename(lost))]);
    await expect(printed(db, { at: cut })).rejects.toThrow(lost);
    writeFileSync(lost, bytes);
    removed += before.filter((file) => !segmentsOf(db).includes(file)).length;
    expect(await printed(db, { at: cut })).toEqual(await printed(inputs, { at: cut }));
  });
  await fc.assert(property, { numRuns: 25 });
  expect(removed).toBeGreaterThan(3);
});

test('with --start, the tables at the start are kept and the updates before it are not', async () => {
  const trace = new Trace()
    .announce(T0, A, ['10.0.0.0/8', '10.1.0.0/16'], '1 2')
    .withdraw(T0 + 10, A, '10.1.0.0/16')
    .announce(T0 + 200, B, '10.0.0.0/8', '3 2');
  const inputs = [tempFile(trace)];
  const { db } = await analyzed(inputs, { start: T0 + 100 });
  expect(await printed(db)).toHaveLength(1);
  for (const at of [T0 + 100, T0 + 200]) expect(await printed(db, { at })).toEqual(await printed(inputs, { at }));
});

test('a database of the first release has no history of its old time, and gains one with more input', async () => {
  const folder = tempDir();
  cpSync(new URL('../../../fixtures/released/e5ce6b3', import.meta.url), folder, { recursive: true });
  const db = join(folder, 'stopped.db');
  const [{ end }] = query(db, 'SELECT end FROM spans');
  expect(() => history('AS1', { db })).toThrow('made by a version that kept no history');
  const inputs = [join(folder, 'mrt')];
  const collectors = query(db, 'SELECT name FROM collectors').map(({ name }) => name);
  await analyzed(inputs, { db, collectors, watch: ['203.0.113.0/24'] });
  const [{ last }] = query(db, 'SELECT end AS last FROM spans');
  await expect(printed(db)).rejects.toThrow('give --start that time or a later one');
  for (const options of [{ start: end + 1 }, { at: end + 1 }, { at: last }]) {
    const lines = await printed(db, { ...options, asLines: true });
    expect(lines.length).toBeGreaterThan(100);
    expect(lines).toEqual(await printed(inputs, { ...options, asLines: true }));
  }
});

const minutes = (count) =>
  Array.from({ length: count }, (_, i) => tempFile(new Trace().announce(T0 + 200 * i, A, '10.0.0.0/8', `1 ${i + 2}`)));

test('a database whose history was deleted still takes input', async () => {
  const inputs = minutes(22);
  const { db } = await analyzed(inputs.slice(0, 3));
  rmSync(`${db}.history`, { recursive: true });
  const { classes, warnings } = await analyzed(inputs, { db, checkpointEvery: 0 });
  expect(warnings.filter((warning) => warning.includes(`the history of ${db} lacks`))).toHaveLength(1);
  expect(classes).toEqual({ unknown: 1, dpath: 21 });
  await expect(printed(db)).rejects.toThrow('is missing');
});

test('a history that cannot be written stops the run, and the same command then loses nothing', async () => {
  const inputs = minutes(3);
  const db = join(tempDir(), 'test.db');
  writeFileSync(`${db}.history`, '');
  await expect(analyzed(inputs, { db })).rejects.toMatchObject({ code: 'cannot_write' });
  rmSync(`${db}.history`);
  await analyzed(inputs, { db });
  expect(await printed(db)).toEqual(await printed(inputs));
});
