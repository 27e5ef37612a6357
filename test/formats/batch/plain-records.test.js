// WebAssembly must give exactly what the general decoder gives, or else decline the record.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { Classifier } from '../../../src/engine/classifier.js';
import { Collector, DEFAULT_OPTIONS } from '../../../src/engine/collector.js';
import { openReading } from '../../../src/engine/reading/reading.js';
import * as at from '../../../src/formats/batch/layout.js';
import { batch } from '../../../src/formats/batch/memory.js';
import { join, u8, u16, u32 } from '../../../src/formats/bgp/bytes.js';
import { encodeAttribute, encodeMessage } from '../../../src/formats/bgp/encode.js';
import { encodePeerIndex, encodeRecord } from '../../../src/formats/mrt/writer.js';
import { dataPath, describeWithData } from '../../support/data.js';

const T = 1_700_000_000;

function setOf(run) {
  const set = batch[run + at.SET];
  if (set === at.NO_SET) return 'withdrawn';
  return `${batch[run + at.HASH]} ${batch.subarray(set, set + batch[set] + batch[run + at.ORDER_WORDS])}`;
}

/** Tells of every word that the engine is given. A long record may be cut into runs anywhere, so it tells of each update. */
function listenerOf(collector, tell) {
  const tap = {
    updates() {
      for (let run = at.RUNS, update = at.UPDATES; run < batch[at.RUNS_END]; run += at.RUN_WORDS) {
        const head = [
          batch[run + at.PEER],
          batch[run + at.TIME],
          ...batch.subarray(run + at.RECORD_TIME, run + at.SET),
        ];
        for (let bytes = batch[run + at.BYTES]; update < batch[run + at.END]; update += at.UPDATE_WORDS, bytes = 0)
          tell('decoded', `${head} ${bytes} ${batch.subarray(update, update + at.PATH_ID + 1)} ${setOf(run)}`);
      }
    },
    ribEntry(_, peer) {
      const others = batch.subarray(at.OTHER_TYPES, at.OTHER_TYPES + batch[at.OTHER_COUNT]);
      tell('decoded', `${peer.index} ${others} ${setOf(at.ENTRY_RUN)}`);
    },
    sent() {},
    state() {},
    corrected() {},
  };
  return { tap, routeChanged: (_, ...change) => tell('applied', `${collector.step} ${change}`) };
}

/** All that comes of reading the bytes in a lane that takes the peers of even index, or all. */
async function outcome(bytes, { isPlainUsed, takesAll = true, chunk = 1 << 20, tell }) {
  const told = { decoded: [], applied: [] };
  const records = [];
  const takes = ({ index }, count) => {
    records[index] = (records[index] ?? 0) + count;
    return takesAll || index % 2 === 0;
  };
  const collector = new Collector(DEFAULT_OPTIONS, { takes, publish() {}, others: () => [] });
  collector.listen(listenerOf(collector, tell ?? ((what, line) => told[what].push(line))));
  const classifier = new Classifier(collector);
  if (!isPlainUsed) classifier.batched = undefined;
  let generalCalls = 0;
  for (const method of ['update', 'ribEntry']) {
    classifier[method] = (...args) => {
      generalCalls++;
      Classifier.prototype[method].apply(classifier, args);
    };
  }
  const spec = { name: 'case', collector: 'local', strict: false, head: bytes.subarray(0, 1 << 16), isAll: false };
  const reading = await openReading(spec, () => classifier);
  for (let from = 0; from < bytes.length; from += chunk) {
    reading.push(bytes.subarray(from, from + chunk));
    reading.drain(Number.POSITIVE_INFINITY);
  }
  reading.end();
  reading.drain(Number.POSITIVE_INFINITY);
  const account = await reading.close();
  classifier.finish();
  const sessions = collector.allTracks().map(({ peer, session }) => ({ peer, session }));
  return { generalCalls, result: { ...told, records, account, mark: reading.mark, step: collector.step, sessions } };
}

const rarely = (usual, odd) => fc.oneof({ arbitrary: usual, weight: 30 }, odd);
const bytesOf = (least, most = least) => fc.uint8Array({ minLength: least, maxLength: most }).map((all) => join(all));
const listOf = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength }).map((all) => join(...all));
const someWord = fc.constantFrom(0, 1, 7, 23_456, 0x7fffffff, 0x80000000, 0xffff0000, 0xffff0006, 0xffff0007).map(u32);
const itemsOf = (width) => listOf(listOf(someWord, width, width), 6);

const prefixes = (bits) =>
  listOf(
    rarely(fc.integer({ min: 1, max: bits }), fc.constantFrom(0, bits + 1)).chain((length) =>
      bytesOf((length + 7) >> 3).map((address) => join(u8(length), address)),
    ),
    4,
    1,
  );

const path = (asWidth) =>
  listOf(
    fc
      .tuple(
        rarely(fc.constant(2), fc.integer({ min: 0, max: 5 })),
        rarely(fc.integer({ min: 1, max: 9 }), fc.constant(0)),
      )
      .chain(([type, count]) => bytesOf(count * asWidth).map((asns) => join(u8(type), u8(count), asns))),
    2,
  );

const multiprotocol = (hasNextHop) =>
  fc
    .tuple(rarely(fc.constantFrom(1, 2), fc.constantFrom(0, 3)), rarely(fc.constantFrom(1, 2), fc.constant(128)))
    .chain(([afi, safi]) => {
      const nextHop = rarely(fc.constantFrom(4, 16, 32), fc.constantFrom(0, 5)).chain(bytesOf);
      return fc
        .tuple(nextHop, rarely(prefixes(afi === 1 ? 32 : 128), bytesOf(0, 2)))
        .map(([hop, nlri]) => join(u16(afi), u8(safi), hasNextHop ? join(u8(hop.length), hop, u8(0)) : join(), nlri));
    });

function attributeBlock(asWidth, mpReach) {
  const values = [
    [1, bytesOf(1)],
    [2, path(asWidth)],
    [3, bytesOf(4)],
    [4, bytesOf(4)],
    [5, bytesOf(4)],
    [6, bytesOf(0)],
    [7, fc.oneof(bytesOf(6), bytesOf(8))],
    [8, itemsOf(1)],
    [15, multiprotocol(false)],
    [16, itemsOf(2)],
    [32, itemsOf(3)],
    [35, bytesOf(0, 9)],
    [255, bytesOf(0, 300)],
  ];
  const encoded = ([type, value]) => rarely(value, bytesOf(0, 5)).map((bytes) => encodeAttribute(type, bytes));
  const stranger = fc.constantFrom([17, path(4)], [18, bytesOf(8)], [0, bytesOf(1)], ...values).chain(encoded);
  const as4Path = fc.constant(encodeAttribute(17, join(u8(2), u8(1), u32(70_000))));
  const sometimes = (part) => fc.oneof(fc.constant(join()), part);
  return fc
    .shuffledSubarray(values)
    .chain((chosen) =>
      fc.tuple(
        ...chosen.map(encoded),
        rarely(fc.constant(join()), stranger),
        asWidth === 2 ? sometimes(as4Path) : fc.constant(join()),
        sometimes(encoded([14, mpReach])),
      ),
    )
    .map((parts) => join(...parts));
}

const sized = (bytes) => join(u16(bytes.length), bytes);
const cutOrLonger = rarely(fc.constant(0), fc.integer({ min: -3, max: 3 }));
const resize = (bytes, change) => (change < 0 ? bytes.subarray(0, change) : join(bytes, Buffer.alloc(change)));
const PEERS = [
  { address: Buffer.of(192, 0, 2, 1), asn: 64_500, subtype: 4, type: 16 },
  { address: Buffer.of(192, 0, 2, 2), asn: 64_501, subtype: 1, type: 16 },
  { address: Buffer.alloc(16, 0x20), asn: 64_502, subtype: 4, type: 17 },
  { address: Buffer.of(192, 0, 2, 3), asn: 64_500, subtype: 4, type: 16 },
  { address: Buffer.alloc(16, 0x21), asn: 64_502, subtype: 4, type: 17 },
  { address: Buffer.of(192, 0, 2, 1), asn: 23_456, subtype: 1, type: 17 },
];

function messageRecord(time, { address, asn, subtype, type }, message) {
  const asnOf = subtype === 4 ? u32 : u16;
  const ends = join(
    asnOf(asn),
    asnOf(1),
    u16(0),
    u16(address.length === 4 ? 1 : 2),
    address,
    Buffer.alloc(address.length),
  );
  return encodeRecord(time, type, subtype, join(type === 17 ? u32(message.length) : join(), ends, message));
}

const messageOf = ({ subtype }) => {
  const plainPrefixes = fc.oneof(fc.constant(join()), prefixes(32));
  const body = fc.tuple(
    plainPrefixes,
    attributeBlock(subtype === 4 ? 4 : 2, multiprotocol(true)),
    plainPrefixes,
    cutOrLonger,
  );
  const update = body.map(([withdrawn, block, announced, change]) =>
    encodeMessage(2, resize(join(sized(withdrawn), sized(block), announced), change)),
  );
  return fc.tuple(rarely(update, fc.constant(encodeMessage(4, join()))), cutOrLonger).map((pair) => resize(...pair));
};

const burst = fc.tuple(fc.constantFrom(...PEERS), fc.constantFrom(0, 0, 0, 1, 70, 10 ** 8)).chain(([peer, later]) =>
  listOf(
    messageOf(peer).map((message) => messageRecord(T + later, peer, message)),
    5,
    1,
  ),
);

const ribRecord = fc.constantFrom(2, 4).chain((subtype) => {
  const nextHop = fc.oneof(
    bytesOf(16).map((hop) => join(u8(16), hop)),
    multiprotocol(true),
  );
  const entry = fc
    .tuple(fc.nat(2), attributeBlock(4, nextHop))
    .map(([peer, block]) => join(u16(peer), u32(T), sized(block)));
  return fc
    .array(entry, { maxLength: 4 })
    .map((entries) => encodeRecord(T, 13, subtype, join(u32(0), u8(8), u8(10), u16(entries.length), ...entries)));
});

test('odd records give the same, whichever way they are decoded and cut into chunks', async () => {
  const opening = join(encodePeerIndex(T, PEERS.slice(0, 3)));
  const trace = fc.tuple(listOf(ribRecord, 3, 1), listOf(burst, 8, 1)).map((parts) => join(opening, ...parts));
  const calls = { plain: 0, general: 0 };
  await fc.assert(
    fc.asyncProperty(trace, fc.boolean(), fc.constantFrom(97, 1 << 20), async (bytes, takesAll, chunk) => {
      const plain = await outcome(bytes, { isPlainUsed: true, takesAll, chunk });
      const general = await outcome(bytes, { isPlainUsed: false, takesAll });
      expect(plain.result).toEqual(general.result);
      calls.plain += plain.generalCalls;
      calls.general += general.generalCalls;
    }),
    { numRuns: 400 },
  );
  // Both ways must have had their share of the cases.
  expect(calls.plain / calls.general).toBeGreaterThan(0.2);
  expect(calls.plain / calls.general).toBeLessThan(0.8);
});

test('records that fill the batch and cross the window lose nothing', async () => {
  const peer = { ip: '192.0.2.1', asn: 64_500 };
  const communities = Array.from({ length: 250 }, (_, i) => `64500:${(i * 7) % 250}`);
  const trace = new Trace().announce(T, peer, manyPrefixes(20_000), '64500 1');
  for (const prefix of manyPrefixes(300)) trace.announce(T, peer, prefix, { path: '64500 2', communities });
  const [plain, general] = [
    await outcome(trace.bytes(), { isPlainUsed: true }),
    await outcome(trace.bytes(), { isPlainUsed: false }),
  ];
  expect([plain.generalCalls, plain.result.applied.length]).toEqual([1, 20_300]);
  expect(plain.result).toEqual(general.result);
});

describeWithData('real records', () => {
  test.each([
    'ris-rrc12-2021/updates.20210101.0455.gz',
    'oddities/updates.et-header.2015.gz',
    'routeviews-2008-dns.mrt.gz',
    'ribs/bview.20020722.2337.gz',
  ])('nearly all of %s are plain, and give the same', async (name) => {
    const bytes = gunzipSync(readFileSync(dataPath(name)));
    const read = async (isPlainUsed) => {
      const hashes = { decoded: createHash('sha256'), applied: createHash('sha256') };
      const { generalCalls, result } = await outcome(bytes, {
        isPlainUsed,
        tell: (what, line) => hashes[what].update(line),
      });
      return {
        generalCalls,
        result: { ...result, decoded: hashes.decoded.digest('hex'), applied: hashes.applied.digest('hex') },
      };
    };
    const [plain, general] = [await read(true), await read(false)];
    expect(plain.result).toEqual(general.result);
    expect(plain.generalCalls).toBeLessThan(0.05 * general.generalCalls);
  });
});
