import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CountingDigest, computeDigest } from '../../../src/features/recovery/protocols/bloom-digest.js';
import { slotCount } from '../../../src/features/recovery/protocols/hash-tree.js';
import { RouteHasher } from '../../../src/features/recovery/protocols/route-hasher.js';
import { Reconciler } from '../../../src/features/recovery/reconciler.js';
import { mapAttributes, RouteSet, whole } from '../../../src/features/recovery/route-set.js';
import { DEFAULT_TREE, PROTOCOLS } from '../../../src/features/recovery/schemes.js';
import { injectErrors } from '../../../src/features/recovery/simulation/faults.js';
import { anyPair, attributes, ipv4, listing, sampleRoutes, sampleTable } from './tables.js';

const EMPTY = RouteSet.from([]);
const LARGE = sampleTable(12_000);

/** Runs rounds until the tables agree, checking every message and that the costs are those messages' lengths. */
function converge(protocol, sender, receiver, options) {
  let bytes = 0;
  const onMessage = (message) => {
    expect(message.length).toBeLessThanOrEqual(4096);
    expect(message[16] * 256 + message[17]).toBe(message.length);
    bytes += message.length;
  };
  const reconciler = new Reconciler(protocol, { seed: 1, ...options, onMessage });
  let table = receiver;
  let rounds = 0;
  do {
    const round = reconciler.round(sender, table);
    bytes -= round.overheadBytes + round.updateBytes;
    table = round.table;
  } while (++rounds < 400 && sender.differences(table) > 0);
  expect(bytes).toBe(0);
  expect(listing(table)).toEqual(listing(sender));
  return rounds;
}

describe.each(PROTOCOLS)('%s', (protocol) => {
  test('leaves any two tables equal, in messages of at most 4,096 bytes', () => {
    const options = fc.record({
      seed: fc.nat(),
      encodingRatio: fc.constantFrom(5, 8, 700, 8192),
      saltRounds: fc.integer({ min: 1, max: 3 }),
    });
    fc.assert(
      fc.property(
        anyPair,
        options,
        ([sender, receiver], settings) => void converge(protocol, sender, receiver, settings),
      ),
      { numRuns: 60 },
    );
  });

  test.each([
    ['a damaged table', LARGE, injectErrors(LARGE, 'mixed', 0.3, 1)],
    ['an empty receiver', LARGE, EMPTY],
    ['an empty sender', EMPTY, LARGE],
    ['two empty tables', EMPTY, EMPTY],
  ])('repairs %s', (_, sender, receiver) => {
    const rounds = converge(protocol, sender, receiver);
    expect(rounds).toBeLessThanOrEqual(protocol === 'frtr' ? 8 : 1);
  });

  test('sends no UPDATE between equal tables', () => {
    expect(new Reconciler(protocol).round(LARGE, sampleTable(12_000)).updateBytes).toBe(0);
  });
});

test('a tree of any shape repairs all in one round, a message a level', () => {
  const shape = fc.constantFrom([2, 1], [256, 1], [2, 9], [2, 10], [7, 4], [256, 2], [17, 3]);
  const property = fc.property(anyPair, shape, ([sender, receiver], [treeBranches, treeDepth]) => {
    expect(converge('digest-tree', sender, receiver, { treeBranches, treeDepth })).toBe(1);
    const { roundTrips } = new Reconciler('digest-tree', { treeBranches, treeDepth }).round(sender, receiver);
    expect(roundTrips).toBe(sender.differences(receiver) > 0 ? (treeDepth + 2) / 2 : 0.5);
  });
  fc.assert(property, { numRuns: 60 });
});

test.each([
  [64, 3],
  [10, 2],
  [3, 1],
])('a tree of %i branches and depth %i takes the storage of section 9.4', (b, h) => {
  const damaged = injectErrors(LARGE, 'mixed', 0.01, 1);
  const round = new Reconciler('digest-tree', { treeBranches: b, treeDepth: h }).round(LARGE, damaged);
  expect(LARGE.differences(round.table)).toBe(0);
  expect(round.storageBytes).toBe(12_000 * 4 + ((b * (b ** h - 1)) / (b - 1)) * 4);
});

test.each([100, 4000])('digests of %i bytes hold as many routes as fit, and miss the same 9%', (digestBytes) => {
  const damaged = injectErrors(LARGE, 'insertion', 0.5, 1);
  const { table, storageBytes } = new Reconciler('frtr', { seed: 1, digestBytes }).round(LARGE, damaged);
  expect(storageBytes).toBe(Math.ceil(12_000 / ((8 * digestBytes) / 5)) * digestBytes);
  expect(LARGE.differences(table) / LARGE.differences(damaged)).toBeCloseTo(0.09, 1);
});

test('FRTR gets there even when most of a digest is set', () => {
  expect(converge('frtr', LARGE, injectErrors(LARGE, 'mixed', 0.01, 2), { encodingRatio: 1 })).toBeGreaterThan(8);
});

test('the tree lists a slot that is longer than a message', () => {
  const crowded = [];
  const nlri = Buffer.of(24, 0, 0, 0);
  for (let n = 0; crowded.length < 520; n++) {
    nlri.writeUIntBE(n, 1, 3);
    if (crc32(nlri) % slotCount(DEFAULT_TREE) === 7) crowded.push(`${nlri.subarray(1).join('.')}.0/24`);
  }
  const tableOf = (asnOf) => RouteSet.from(crowded.map((prefix, i) => ({ prefix, attributes: attributes(asnOf(i)) })));
  const [sender, receiver] = [tableOf(() => 1), tableOf((i) => (i === 515 ? 2 : 1))];
  converge('digest-tree', sender, receiver);
  expect(new Reconciler('digest-tree').round(sender, receiver).updateBytes).toBe(23 + 18 + 4);
});

test('a Digest message is three 13-bit slices of MD5 over the salt and the route, with a new salt each round', () => {
  const digests = [];
  const table = RouteSet.from([{ prefix: '192.0.2.0/24', attributes: attributes(1) }]);
  const reconciler = new Reconciler('frtr', { seed: 1, onMessage: (message) => digests.push(Buffer.from(message)) });
  for (let round = 0; round < 2; round++) reconciler.round(table, table);
  expect(digests[0].subarray(20, 24)).not.toEqual(digests[1].subarray(20, 24));
  for (const message of digests) {
    const nlri = Buffer.of(24, 192, 0, 2);
    const md5 = createHash('md5').update(message.subarray(20, 24)).update(nlri).update(attributes(1)).digest();
    const wanted = Buffer.alloc(1024);
    for (const bit of [0, 4, 8].map((at) => md5.readUInt16LE(at) & 0x1fff)) wanted[bit >> 3] |= 1 << (bit & 7);
    expect(message.subarray(24)).toEqual(Buffer.concat([nlri, nlri, wanted]));
  }
});

describe('incremental digests', () => {
  test('equal recomputed ones, through any changes of table and salt', () => {
    const steps = fc.array(fc.tuple(anyPair, fc.nat(1)), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(steps, (history) => {
        const counting = new CountingDigest(1024);
        const hasher = new RouteHasher();
        for (const [pair, salt] of history) {
          hasher.salt = salt;
          for (const table of pair) {
            expect(counting.digest(whole(table), hasher).equals(computeDigest(whole(table), hasher, 1024))).toBe(true);
          }
        }
      }),
      { numRuns: 40 },
    );
  });

  test('hash only what changed while the salt stays', () => {
    const reconciler = new Reconciler('frtr', { seed: 1, saltRounds: 3 });
    const changed = RouteSet.from([...sampleRoutes(12_000), { prefix: ipv4(5), attributes: attributes(9999) }]);
    const hashes = [LARGE, LARGE, changed, changed].map((table) => reconciler.round(table, table).hashes);
    expect(hashes).toEqual([24_000, 0, 4, 24_000]);
  });
});

describe('the attribute-hash variant', () => {
  const sender = sampleTable(500);
  const addCommunity = (table) =>
    mapAttributes(table, (bytes) => Buffer.concat([bytes, Buffer.of(0xc0, 8, 4, 0, 1, 0, 1)]));

  test.each([
    [true, false],
    [false, true],
  ])('on: %s; routes that an import policy rewrote are sent again: %s', (attributeHash, resent) => {
    const reconciler = new Reconciler('frtr', { seed: 1, attributeHash });
    const learned = reconciler.round(sender, EMPTY).table;
    expect(learned.size).toBe(500);
    expect(reconciler.round(sender, addCommunity(learned)).updateBytes > 0).toBe(resent);
  });

  test('refuses a route whose attributes do not have the hash that came with them', () => {
    const onMessage = (message) => {
      if (message[18] === 2) message[26] ^= 1;
    };
    const one = RouteSet.from(sampleRoutes(1));
    expect(new Reconciler('frtr', { attributeHash: true, onMessage }).round(one, EMPTY).table.size).toBe(0);
  });
});

test('the rateless IBLT needs about 1.35 symbols for each of many differences', () => {
  const receiver = injectErrors(LARGE, 'insertion', 0.8, 1);
  const { overheadBytes } = new Reconciler('riblt', { seed: 1 }).round(LARGE, receiver);
  expect(overheadBytes / 17 / LARGE.differences(receiver)).toBeCloseTo(1.38, 1);
});

test.each([
  ['gr', {}, /no protocol/],
  ['frtr', { encodingRatio: 0 }, /encoding ratio/],
  ['frtr', { saltRounds: 1.5 }, /whole number of rounds/],
  ['frtr', { digestBytes: 4001 }, /from 16 to 4000/],
  ['frtr', { digestBytes: 16, encodingRatio: 129 }, /from 1 to 128/],
  ['digest-tree', { treeBranches: 1 }, /from 2 to 256/],
  ['digest-tree', { treeDepth: 4 }, /110 branches is 4; .* from 1 to 3/],
  ['riblt', { seed: Number.NaN }, /seed/],
])('refuses %s with %o', (protocol, options, reason) => {
  expect(() => new Reconciler(protocol, options)).toThrow(reason);
});
