import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeMessageRecord } from '../../../fixtures/encode.js';
import { Reconciler } from '../../../src/features/recovery/reconciler.js';
import { RouteSet } from '../../../src/features/recovery/route-set.js';
import { wireAttributeBytes, wireAttributes } from '../../../src/features/recovery/wire-attributes.js';
import { formatPrefix, parseAddress } from '../../../src/formats/bgp/address.js';
import { Attributes } from '../../../src/formats/bgp/attributes.js';
import { viewOf } from '../../../src/formats/bgp/bytes.js';
import { canonicalize } from '../../../src/formats/bgp/canonical.js';
import { MAX_WORDS } from '../../../src/formats/bgp/canonical-form.js';
import { encodeRibAttributes } from '../../../src/formats/bgp/encode.js';
import { tempFile } from '../../support/run.js';
import { attributes, ipv4, ipv6 } from './tables.js';

const bytes = (size) => fc.uint8Array({ minLength: size, maxLength: size });
const many = (item) => fc.oneof(fc.array(item, { minLength: 1 }), fc.array(item, { minLength: 250, maxLength: 270 }));
const asn = fc.nat(0xffff);
const anyAsn = fc.oneof(asn, fc.nat(0xffffffff));
const anyRoute = fc.record(
  {
    path: fc.array(fc.record({ type: fc.constantFrom(1, 2, 3), asns: fc.oneof(many(asn), many(anyAsn)) }), {
      maxLength: 3,
    }),
    origin: fc.nat(2),
    nextHop: fc.constantFrom(4, 16, 32).chain(bytes),
    med: fc.nat(),
    localPref: fc.nat(),
    atomicAggregate: fc.boolean(),
    aggregator: fc.record({ asn: anyAsn, address: bytes(4) }),
    communities: many(fc.nat()),
    others: fc.array(
      fc.record({ type: fc.constantFrom(16, 32, 35, 200), value: fc.constantFrom(0, 5, 24, 264).chain(bytes) }),
    ),
  },
  { requiredKeys: ['path'] },
);

test("the estimator's size of a set of attributes is that of its encoding", () => {
  const parsed = new Attributes();
  const words = new Int32Array(MAX_WORDS);
  fc.assert(
    fc.property(anyRoute, fc.constantFrom(2, 4), fc.boolean(), (route, width, isIpv6) => {
      const block = encodeRibAttributes(Number(isIpv6), route, 4);
      expect(parsed.scan(viewOf(block), 0, block.length, 4)).toBeUndefined();
      if (parsed.has(14)) parsed.useMpNextHop(true);
      else parsed.useNextHop();
      canonicalize(parsed, words);
      expect(wireAttributeBytes(words, 0, width, isIpv6)).toBe(wireAttributes(words, 0, width, isIpv6).length);
    }),
    { numRuns: 300 },
  );
});

test.skipIf(spawnSync('bgpdump').error)('bgpdump reads the UPDATEs of a round', () => {
  const prefixes = (first) => [ipv4, ipv6].flatMap((make) => Array.from({ length: 1500 }, (_, n) => make(first + n)));
  const tableOf = (first) =>
    RouteSet.from(prefixes(first).map((prefix) => ({ prefix, attributes: attributes(64500) })));
  const records = [];
  const peer = { address: parseAddress('192.0.2.1'), asn: 64500 };
  const onMessage = (message) =>
    message[18] === 2 &&
    records.push(encodeMessageRecord(1e9, peer, message, { asWidth: 2, local: false, addPath: false }));
  new Reconciler('digest-tree', { onMessage }).round(tableOf(1), tableOf(5000));

  const { stdout } = spawnSync('bgpdump', ['-m', tempFile(Buffer.concat(records))], { encoding: 'utf8' });
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => line.split('|'));
  // bgpdump shortens IPv6 addresses in its own way.
  const plain = (text) => formatPrefix({ address: parseAddress(text.split('/')[0]), length: text.split('/')[1] });
  expect(lines.map((fields) => [fields[2], plain(fields[5]), fields[6]].join()).sort()).toEqual(
    [
      ...prefixes(1).map((prefix) => `A,${formatPrefix(prefix)},64500`),
      ...prefixes(5000).map((prefix) => `W,${formatPrefix(prefix)},`),
    ].sort(),
  );
});
