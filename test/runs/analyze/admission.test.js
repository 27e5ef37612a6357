import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { analyze } from '../../../src/runs/analyze/analyze.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, classesIn, query, start, tempFile } from '../../support/run.js';

const T = 1_600_000_200;
const PEERS = [1, 2].map((i) => ({ ip: `192.0.2.${i}`, asn: 64500 + i }));
const [A] = PEERS;
const newDb = () => join(tempDir(), 'a.db');
const resultsOf = (db) => ['summary', 'timeline', 'peers', 'prefixes', 'sessions'].map((name) => report(name, { db }));

/** Several updates to a second, a few seconds apart. One without a path is a withdrawal. */
function someUpdates(count, seed = 1) {
  const random = seeded(seed);
  const below = (limit) => Math.floor(random() * limit);
  let time = T;
  return Array.from({ length: count }, () => {
    time += below(3) === 0 ? below(9) : 0;
    return { time, peer: PEERS[below(2)], prefix: `10.0.${below(30)}.0/24`, path: below(4) ? `1 ${2 + below(3)}` : '' };
  });
}

const FORMATS = {
  mrt(updates) {
    const trace = new Trace();
    for (const { time, peer, prefix, path } of updates) {
      if (path) trace.announce(time, peer, prefix, path);
      else trace.withdraw(time, peer, prefix);
    }
    return trace.bytes();
  },
  text(updates) {
    const line = ({ time, peer: { ip, asn }, prefix, path }) =>
      `BGP4MP|${time}|${path ? 'A' : 'W'}|${ip}|${asn}|${prefix}${path && `|${path}|IGP|${ip}|0|0||NAG||`}\n`;
    return Buffer.from(updates.map(line).join(''));
  },
};

function stoppingAfter(steps) {
  const stop = new AbortController();
  let left = steps;
  return { signal: stop.signal, onProgress: () => left-- === 0 && stop.abort() };
}

test("any mix of stops, ends, repeats, growing files and copies gives one run's result or a refusal", async () => {
  const share = fc.integer({ min: 0, max: 1000 }).map((each) => each / 1000);
  const step = fc.record({
    growth: share,
    end: fc.option(share, { nil: undefined, freq: 2 }),
    stop: fc.option(fc.nat(25), { nil: undefined, freq: 2 }),
    copy: fc.constantFrom('none', 'none', 'whole', 'part', 'other format', 'instead'),
    checkpointEvery: fc.constantFrom(undefined, undefined, undefined, 0),
  });
  const story = fc.record({
    format: fc.constantFrom('mrt', 'text'),
    count: fc.constantFrom(60, 3000),
    byPeer: fc.boolean(),
    isCompressed: fc.boolean(),
    steps: fc.array(step, { minLength: 1, maxLength: 4 }),
  });
  const outcomes = { same: 0, refused: 0 };
  const property = fc.asyncProperty(story, async ({ format, count, byPeer, isCompressed, steps }) => {
    const updates = someUpdates(count);
    const parts = byPeer
      ? PEERS.map((peer) => updates.filter((update) => update.peer === peer))
      : [updates.slice(0, count / 2), updates.slice(count / 2)];
    const files = parts.map((part) => (isCompressed ? gzipSync : Buffer.from)(FORMATS[format](part)));
    const [folder, db] = [tempDir(), newDb()];
    const write = (name, bytes) => {
      writeFileSync(join(folder, name), bytes);
      return join(folder, name);
    };
    /** Files for each peer grow together, and others one after the other. */
    const filesAt = (grown) =>
      files
        .map((bytes, i) => bytes.subarray(0, Math.max(0, bytes.length * (byPeer ? grown : 2 * grown - i))))
        .filter((bytes) => bytes.length > 300 || files.some((whole) => whole.equals(bytes)))
        .map((bytes) => ({ bytes, path: write(`${files.findIndex((whole) => whole.indexOf(bytes) === 0)}`, bytes) }));
    const refusal = (error) => {
      if (error.code !== 'refused_input') throw error;
    };
    let grown = 0;
    for (const { growth, end, stop, copy, checkpointEvery } of steps) {
      grown = Math.max(grown, growth);
      const present = filesAt(grown);
      if (present.length === 0) continue;
      const inputs = present.map(({ path }) => path);
      const [{ bytes }] = present;
      if (copy === 'whole') inputs.push(write('copy', gzipSync(bytes)));
      if (copy === 'part') inputs.unshift(write('part', bytes.subarray(0, Math.max(300, bytes.length / 2))));
      if (copy === 'other format') inputs.push(write('other', FORMATS[format === 'mrt' ? 'text' : 'mrt'](parts[0])));
      if (copy === 'instead') inputs[0] = write('moved', bytes);
      const until = end && T + 1 + Math.floor(end * (updates.at(-1).time - T));
      const options = { db, end: until || undefined, checkpointEvery, jobs: 1 };
      await analyze({ inputs, ...options, ...(stop !== undefined && stoppingAfter(stop)) }).catch(refusal);
    }
    const inputs = filesAt(1).map(({ path }) => path);
    const last = await analyzed(inputs, { db, jobs: 1 }).catch(refusal);
    outcomes[last ? 'same' : 'refused']++;
    // Only a file that grows can be passed by another, or be cut inside a line that still parses.
    if (!last) expect(byPeer || format === 'text' || steps.some(({ copy }) => copy === 'other format')).toBe(true);
    else expect(resultsOf(db)).toEqual(resultsOf((await analyzed(inputs, { jobs: 1 })).db));
  });
  await fc.assert(property, { numRuns: Number(process.env.BGPTRACE_RUNS ?? 25) });
  expect(outcomes.same).toBeGreaterThan(outcomes.refused);
}, 1_800_000);

describe.each(Object.entries(FORMATS))('%s', (_, encode) => {
  const updates = someUpdates(3000);
  const whole = encode(updates);
  const oneRun = async (bytes = whole) => resultsOf((await analyzed(bytes)).db);

  test.each([
    ['a small file that has grown', encode(updates.slice(0, 20)), whole],
    ['a large file that has grown', encode(updates.slice(0, 2001)), whole],
    ['a cut file that is downloaded again', gzipSync(whole).subarray(0, 5000), gzipSync(whole)],
  ])('%s is resumed', async (_, before, after) => {
    const path = tempFile(before);
    const { db } = await analyzed(path);
    writeFileSync(path, after);
    expect(await analyzed(path, { db, jobs: 2 })).toMatchObject({ inputs: 1, damage: 0 });
    expect(await resultsOf(db)).toEqual(await oneRun());
    expect(report('inputs', { db })).toMatchObject([{ records: 3000, damage: 0 }]);
  });

  test('an earlier --end is refused, and the full run after it counts nothing twice', async () => {
    const path = tempFile(whole);
    const { db } = await analyzed(path, { end: T + 900 });
    await expect(analyzed(path, { db, end: T + 300 })).rejects.toThrow(/earlier --end/);
    await analyzed(path, { db, end: T + 900 });
    await analyzed(path, { db });
    expect(resultsOf(db)).toEqual(await oneRun());
  });

  test('the rest of a file is refused once a later file has been added', async () => {
    const [first, second] = [updates.slice(0, 1500), updates.slice(1500)].map((part) => tempFile(encode(part)));
    const { db } = await analyzed(first, { end: T + 300 });
    expect((await analyzed(second, { db })).warnings).toContainEqual(expect.stringMatching(/rest of it is left out/));
    await expect(analyzed(first, { db })).rejects.toThrow(/has more records/);
  });

  test('a file that was changed in its middle is refused', async () => {
    const { db } = await analyzed(whole);
    const changed = encode(updates.map((update, i) => (i === 2900 ? { ...update, prefix: '10.9.9.0/24' } : update)));
    await expect(analyzed(changed, { db })).rejects.toThrow(/differs later/);
    await expect(analyzed([whole, changed])).rejects.toThrow(/differs later/);
  });
});

test('text that was cut inside a prefix, and has grown, is refused', async () => {
  const whole = FORMATS.text([...someUpdates(5), { time: T + 99, peer: A, prefix: '64.0.0.0/24', path: '' }]);
  const { db } = await analyzed(whole.subarray(0, -2));
  await expect(analyzed(whole, { db })).rejects.toThrow(/before it was whole/);
});

test('unsorted text that has grown by earlier lines is refused', async () => {
  const updates = someUpdates(200);
  const { db } = await analyzed(FORMATS.text(updates.slice(100)));
  const grown = FORMATS.text([...updates.slice(100), ...updates.slice(0, 100)]);
  await expect(analyzed(grown, { db })).rejects.toMatchObject({ code: 'refused_input' });
});

test('the text of a file that is in is refused, and both are named', async () => {
  const updates = someUpdates(3);
  const { db } = await analyzed(tempFile(FORMATS.mrt(updates), 'first.mrt'));
  await expect(analyzed(tempFile(FORMATS.text(updates), 'second.txt'), { db })).rejects.toThrow(
    /second.txt.*first.mrt/,
  );
});

describe('half a RIB dump', () => {
  const prefixes = manyPrefixes(20_000);
  const later = new Trace().announce(T + 100, A, [prefixes[0], prefixes.at(-1), '192.0.2.0/24'], '1');

  test('is read again when the file is whole', async () => {
    const entries = prefixes.map((prefix) => [A, prefix, '1']);
    const whole = gzipSync(new Trace().rib(T, entries).bytes());
    const { db } = await analyzed(whole.subarray(0, whole.length >> 1));
    expect((await analyzed([whole, later], { db })).classes).toEqual({ duplicate: 2, new: 1 });
  });

  test.each([
    ['stays open', () => {}],
    ['closes', (child) => child.stdin.end()],
  ])('is not kept after Ctrl-C, when its pipe of text %s', async (_, andThen) => {
    const line = (prefix) => `R|R|${T}.000000|ris|local|||${A.asn}|${A.ip}|${prefix}|${A.ip}|1|1|||\n`;
    const padding = manyPrefixes(30_000, 20_000);
    const text = [...padding, ...prefixes].map(line).join('');
    const db = newDb();
    const { child, done } = start(['analyze', '-', '--db', db, '--checkpoint-every', '0s'], { input: null });
    await new Promise((resolve) => child.stdin.write(text.slice(0, text.length * 0.8), resolve));
    child.kill('SIGINT');
    andThen(child);
    expect((await done).status).toBe(130);
    expect((await bgptrace(['analyze', '-', '--db', db], { input: text })).status).toBe(0);
    expect(query(db, 'SELECT routes, table_known FROM peers')).toEqual([{ routes: 50_000, table_known: 1 }]);
    expect(classesIn(db)).toEqual({});
  });
});

test('--no-history is stored, and cannot change on the way', async () => {
  const db = newDb();
  const [first, second] = [T, T + 9].map((time) => tempFile(new Trace().announce(time, A, '10.0.0.0/8', '1')));
  expect((await bgptrace(['analyze', first, '--no-history', '--db', db])).status).toBe(0);
  await expect(analyzed(second, { db })).rejects.toThrow(/history set to false/);
  expect((await analyzed(second, { db, history: false })).classes).toEqual({ unknown: 1, duplicate: 1 });
});
