import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { MOST_AT_ONCE } from '../../../src/engine/reading/sequence.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';

const T = 1_600_000_200;
const P = '10.0.0.0/24';
const peerOf = (i) => ({ ip: `198.18.${i >> 8}.${i & 255}`, asn: 64500 + i });
const [A, B] = [peerOf(1), peerOf(2)];

function folderOf(traces) {
  const folder = tempDir();
  for (const [i, trace] of traces.entries()) {
    mkdirSync(join(folder, `${i}`));
    writeFileSync(join(folder, `${i}`, 'updates'), trace.bytes());
  }
  return folder;
}

test('files for each peer, rotated at any times, give what one sorted file gives', async () => {
  const peer = fc.record({
    times: fc.uniqueArray(fc.nat(600), { minLength: 1, maxLength: 30 }),
    rotation: fc.integer({ min: 50, max: 600 }),
  });
  const property = fc.asyncProperty(fc.array(peer, { minLength: 2, maxLength: 6 }), async (peers) => {
    const all = new Trace();
    const files = new Map();
    for (const [i, { times, rotation }] of peers.entries()) {
      for (const time of times.sort((a, b) => a - b)) {
        const key = `${i} ${Math.floor(time / rotation)}`;
        if (!files.has(key)) files.set(key, new Trace());
        for (const trace of [all, files.get(key)]) trace.announce(T + time, peerOf(i), P, `1 ${time % 3}`);
      }
    }
    all.sort();
    const [merged, sorted] = [await analyzed(folderOf([...files.values()])), await analyzed(all)];
    expect(merged.warnings).toEqual([]);
    for (const name of ['timeline', 'peers', 'pacing'])
      expect(report(name, { db: merged.db, bin: name === 'timeline' ? 60 : undefined })).toEqual(
        report(name, { db: sorted.db, bin: name === 'timeline' ? 60 : undefined }),
      );
  });
  await fc.assert(property, { numRuns: 8 });
});

const forEachPeer = (count) =>
  Array.from({ length: count }, (_, i) => new Trace().announce(T, peerOf(i), P, '1').withdraw(T + 120, peerOf(i), P));

test('as many files as the limit are merged in two lanes, and one more is refused', async () => {
  const { db } = await analyzed(folderOf(forEachPeer(MOST_AT_ONCE)), { jobs: 2 });
  expect(report('timeline', { db, bin: 60 }).map(({ updates }) => updates)).toEqual([MOST_AT_ONCE, 0, MOST_AT_ONCE]);
  await expect(analyzed(folderOf(forEachPeer(MOST_AT_ONCE + 1)))).rejects.toMatchObject({ code: 'limit' });
});

test('dump and rib merge too', async () => {
  const folder = folderOf(forEachPeer(2));
  expect((await rowsOf(['dump', folder])).map(({ peer_asn }) => peer_asn)).toEqual([64500, 64501, 64500, 64501]);
  expect(await rowsOf(['rib', folder, '--at', `${T + 60}`])).toHaveLength(2);
});

function flapping(peer, from, to, prefix = P) {
  const trace = new Trace();
  for (let time = from; time < to; time += 5) trace.announce(T + time, peer, prefix, `1 ${time}`);
  return trace;
}

test.each([
  ['a later part of it', () => flapping(A, 400, 500)],
  ['its last seconds, and more', () => flapping(A, 585, 900)],
  [
    'its peer and another',
    () =>
      new Trace()
        .add(T, flapping(A, 300, 305).bytes())
        .add(T, flapping(B, 301, 302).bytes())
        .add(T, flapping(A, 305, 400).bytes()),
  ],
])('a file beside one that holds %s is refused, and both are named', async (_, other) => {
  const inputs = [tempFile(flapping(A, 0, 600), 'whole.mrt'), tempFile(other(), 'extract.mrt')];
  await expect(analyzed(inputs)).rejects.toThrow(/extract.mrt holds updates that are also in .*whole.mrt/);
  expect((await bgptrace(['dump', ...inputs])).status).toBe(1);
});

test('one peer in two overlapping files is merged, with a warning', async () => {
  const { updates, warnings } = await analyzed([flapping(A, 0, 600), flapping(A, 0, 600, '10.1.0.0/24')]);
  expect([updates, warnings]).toEqual([240, [expect.stringMatching(/both hold the peer 198.18.0.1/)]]);
});

test.each([2, 14])('a dump %i s after a session came up is no reset, and changes no class', async (lag) => {
  const updates = new Trace()
    .up(T, A)
    .announce(T + 1, A, P, '1')
    .announce(T + 40, A, P, '2');
  const { db, classes } = await analyzed([new Trace().rib(T + lag, [[A, P, '1']]), updates]);
  const alone = await analyzed(updates);
  expect([classes, report('sessions', { db })]).toEqual([alone.classes, report('sessions', { db: alone.db })]);
});

test('an update well before a dump is not compared with it', async () => {
  const updates = new Trace().announce(T, A, P, '1').announce(T + 99, A, P, '1');
  const { classes } = await analyzed([new Trace().rib(T + 30, [[A, P, '1']]), updates]);
  expect(classes).toEqual({ unknown: 1, duplicate: 1 });
});
