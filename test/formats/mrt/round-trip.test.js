import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  encodeMessage,
  encodeMessageRecord,
  encodePeerIndex,
  encodeRibRecord,
  encodeStateRecord,
  encodeUpdate,
} from '../../../fixtures/encode.js';
import { formatAddress, formatPrefix, parsePrefix } from '../../../src/formats/bgp/address.js';
import { encodeRibAttributes } from '../../../src/formats/bgp/encode.js';
import { decode } from '../../support/decode.js';

const bytes = (size) => fc.uint8Array({ minLength: size, maxLength: size });
const u32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const asn = fc.oneof(fc.integer({ min: 1, max: 20000 }), fc.integer({ min: 65536, max: 2 ** 32 - 1 }));
const ascending = (item) =>
  fc.uniqueArray(item, { minLength: 1, maxLength: 6 }).map((items) => items.sort((a, b) => a - b));
const sizeOf = (family) => (family & 1 ? 16 : 4);

const path = fc
  .tuple(fc.array(asn, { maxLength: 300, size: 'medium' }), fc.option(ascending(asn)))
  .map(([sequence, set]) =>
    [
      { type: 2, asns: sequence },
      { type: 1, asns: set ?? [] },
    ].filter(({ asns }) => asns.length > 0),
  );

/** In canonical form, so that what is decoded can be compared with it. */
const attributes = (family) =>
  fc.record(
    {
      path,
      nextHop: family & 1 ? fc.oneof(bytes(16), bytes(32)) : fc.oneof(bytes(4), bytes(16)),
      origin: fc.nat(2),
      med: u32,
      localPref: u32,
      atomicAggregate: fc.constant(true),
      aggregator: fc.record({ asn, address: bytes(4) }),
      communities: ascending(u32),
      others: fc.tuple(
        fc.record({ type: fc.integer({ min: 33, max: 255 }), value: fc.uint8Array({ maxLength: 300, size: 'max' }) }),
      ),
    },
    { requiredKeys: ['path', 'nextHop'] },
  );

const prefixes = (family, addPath) =>
  fc.uniqueArray(
    fc.tuple(bytes(sizeOf(family)), fc.nat(sizeOf(family) * 8), u32).map(([address, length, pathId]) => ({
      ...parsePrefix(`${formatAddress(address)}/${length}`),
      pathId: addPath ? pathId : undefined,
    })),
    { maxLength: 5, selector: formatPrefix },
  );

const peer = fc.record({ address: fc.oneof(bytes(4), bytes(16)), asn: fc.integer({ min: 1, max: 20000 }) });
const form = fc.record({ asWidth: fc.constantFrom(2, 4), local: fc.boolean(), addPath: fc.boolean() });
const message = fc.tuple(fc.nat(3), form).chain(([family, chosen]) =>
  fc.record({
    peer,
    form: fc.constant(chosen),
    microseconds: fc.oneof(fc.constant(0), fc.nat(999_999)),
    update: fc.record({
      family: fc.constant(family),
      withdrawn: prefixes(family, chosen.addPath),
      announced: prefixes(family, chosen.addPath),
      attributes: attributes(family),
    }),
  }),
);

const TIME = 1_600_000_000;
const record = (one) =>
  encodeMessageRecord(
    TIME + one.microseconds / 1e6,
    one.peer,
    encodeMessage(2, encodeUpdate(one.update, one.form.asWidth)),
    one.form,
  );
const key = (family, prefix) => ({ family, prefix: formatPrefix(prefix), pathId: prefix.pathId });

test('an UPDATE decodes to what was encoded, in every subtype and family', () => {
  fc.assert(
    fc.property(message, (one) => {
      const { family, withdrawn, announced } = one.update;
      const head = {
        time: TIME,
        microseconds: one.microseconds,
        local: one.form.local,
        ip: formatAddress(one.peer.address),
        asn: one.peer.asn,
      };
      const { events, damage } = decode(record(one));
      expect(damage).toEqual([]);
      expect(events.filter(({ kind }) => kind !== 'end_of_rib')).toEqual([
        ...withdrawn.map((prefix) => ({ ...head, kind: 'withdraw', ...key(family, prefix) })),
        ...announced.map((prefix) => ({
          ...head,
          kind: 'announce',
          ...key(family, prefix),
          attributes: one.update.attributes,
        })),
      ]);
      expect(events.some(({ kind }) => kind === 'end_of_rib')).toBe(withdrawn.length + announced.length === 0);
    }),
    { numRuns: 400 },
  );
});

test('a RIB entry decodes to what was encoded', () => {
  const entry = fc
    .tuple(fc.nat(3), fc.boolean())
    .chain(([family, addPath]) => fc.tuple(fc.constant(family), prefixes(family, addPath), attributes(family)));
  fc.assert(
    fc.property(peer, entry, (from, [family, listed, route]) => {
      const records = listed.map((prefix, i) =>
        encodeRibRecord(TIME, i, family, prefix, [
          { peerIndex: 0, learnedAt: 7, pathId: prefix.pathId, attributes: encodeRibAttributes(family, route, 4) },
        ]),
      );
      const { events } = decode(encodePeerIndex(TIME, [from]), ...records);
      expect(events).toMatchObject(
        listed.map((prefix) => ({ asn: from.asn, ...key(family, prefix), attributes: route, learnedAt: 7 })),
      );
    }),
  );
});

test('any split into chunks gives the same result, damage included', () => {
  const piece = fc.oneof(
    { weight: 8, arbitrary: message.map(record) },
    { weight: 2, arbitrary: peer.map((from) => encodeStateRecord(TIME, from, 6, 1)) },
    fc.tuple(message.map(record), fc.nat(60)).map(([whole, kept]) => whole.subarray(0, kept)),
    fc.uint8Array({ maxLength: 30 }),
  );
  fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 25, size: 'max' }),
      fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 }),
      (pieces, sizes) => {
        const whole = Buffer.concat(pieces);
        const chunks = [];
        for (let at = 0; at < whole.length; at += chunks.at(-1).length)
          chunks.push(whole.subarray(at, at + sizes[chunks.length % sizes.length]));
        expect(decode(...chunks)).toEqual(decode(whole));
      },
    ),
    { numRuns: 150 },
  );
});
