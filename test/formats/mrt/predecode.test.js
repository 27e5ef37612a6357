import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { classify } from '../../../fuzz/target.js';
import { viewOf } from '../../../src/formats/bgp/bytes.js';
import { predecode } from '../../../src/formats/mrt/predecode.js';
import { batchMemory, UpdateBatch } from '../../../src/formats/update-batch.js';
import { allReports } from '../../support/reports.js';
import { analyzed, tempFile } from '../../support/run.js';

const T = 1_600_000_020;
const WIDE = { ip: '2001:db8::1', asn: 70000 };
const PEERS = [{ ip: '192.0.2.1', asn: 1 }, { ip: '192.0.2.1', asn: 2, asWidth: 2 }, WIDE, { ...WIDE, asWidth: 2 }];
const PREFIXES = ['10.0.0.0/8', '10.0.0.0/8#7', '0.0.0.0/0', '2001:db8::/32', manyPrefixes(150)];
const SUBTYPE = 6;
const MESSAGE_AS4 = 4;

/** What a trace can hold between ordinary updates, and what the reader must see for itself. */
const STEPS = {
  announce: (trace, time, peer, prefix, route) => trace.announce(time, peer, prefix, route),
  withdraw: (trace, time, peer, prefix) => trace.withdraw(time, peer, prefix),
  local: (trace, time, peer, prefix, route) => trace.announce(time, peer, prefix, route, { local: true }),
  endOfRib: (trace, time, peer) => trace.endOfRib(time, peer),
  drop: (trace, time, peer) => trace.drop(time, peer),
  up: (trace, time, peer) => trace.up(time, peer),
  dump: (trace, time, peer, _, route) => trace.rib(time, [[peer, PREFIXES[0], route]]),
  wildTime: (trace, time, peer, prefix, route) => trace.announce(time + 1e6, peer, prefix, route),
  garbage: (trace, time) => trace.add(time, Buffer.alloc(17, 0xab)),
  torn(trace, time, peer, prefix, route) {
    const last = trace.announce(time, peer, prefix, route).records.at(-1);
    last.bytes = last.bytes.subarray(0, -9);
  },
  hiddenPathId(trace, time, _, __, route) {
    trace
      .announce(time, PEERS[0], '10.0.0.0/8#4000000000', route)
      .records.at(-1)
      .bytes.writeUInt16BE(MESSAGE_AS4, SUBTYPE);
  },
};

function predecoded(bytes, memory = batchMemory(100, 10_000, ArrayBuffer)) {
  const batch = new UpdateBatch(memory);
  predecode(viewOf(bytes), bytes.length, batch);
  return Array.from({ length: batch.size }, (_, message) => batch.time(message) - T);
}

test('a batch has the ordinary updates after the first whole header, as far as it has room', () => {
  const trace = new Trace();
  const kinds = [
    'announce',
    'announce',
    'drop',
    'withdraw',
    'local',
    'endOfRib',
    'hiddenPathId',
    'announce',
    'announce',
  ];
  for (const [i, kind] of kinds.entries()) STEPS[kind](trace, T + i, PEERS[0], PREFIXES[0], '1');
  // The last record has no header after it to vouch for it.
  expect(predecoded(trace.bytes())).toEqual([0, 1, 3, 7]);
  expect(predecoded(trace.bytes().subarray(5))).toEqual([1, 3, 7]);
  expect(predecoded(trace.bytes(), batchMemory(2, 100, ArrayBuffer))).toEqual([0, 1]);
});

test('decoding ahead changes no result, whatever the records and the chunks', async () => {
  const kinds = [...Array(20).fill('announce'), ...Array(8).fill('withdraw'), ...Object.keys(STEPS)];
  const step = fc.tuple(
    ...[kinds, [0, 0, 1, 30, 2000, -5], PEERS, PREFIXES, ['1 2', '1 80000']].map((values) =>
      fc.constantFrom(...values),
    ),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { maxLength: 120, size: 'max' }),
      fc.integer({ min: 50, max: 9000 }),
      async (steps, size) => {
        const trace = new Trace().up(T, PEERS[0]).up(T, WIDE).up(T, PEERS[1]);
        let time = T;
        for (const [kind, wait, ...rest] of steps) {
          time += wait;
          STEPS[kind](trace, time, ...rest);
        }
        expect(await classify(trace.bytes(), size, true)).toEqual(await classify(trace.bytes(), size));
      },
    ),
    { numRuns: 200 },
  );
});

test('every report is the same with one thread and with several', async () => {
  const random = seeded(5);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const prefixes = manyPrefixes(2000);
  const trace = new Trace();
  const updates = 60_000;
  for (let i = 0; i < updates; i++)
    STEPS[random() < 0.2 ? 'withdraw' : 'announce'](trace, T + (i >> 4), pick(PEERS), pick(prefixes), `1 ${i % 5}`);
  const file = tempFile(gzipSync(trace.bytes()));
  const [one, several] = [await analyzed(file, { jobs: 1 }), await analyzed(file, { jobs: 4 })];
  expect(several.updates).toBe(updates);
  expect(allReports(several.db)).toEqual(allReports(one.db));
});
