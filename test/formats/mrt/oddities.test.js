import { expect, test } from 'vitest';
import {
  encodePeerIndex,
  encodeRecord,
  encodeRibRecord,
  encodeTableDumpEntry,
  encodeUpdate,
} from '../../../fixtures/encode.js';
import { attributesOf, manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { parseAddress, parsePrefix } from '../../../src/formats/bgp/address.js';
import { join, u16, u32 } from '../../../src/formats/bgp/bytes.js';
import { encodeAttributes } from '../../../src/formats/bgp/encode.js';
import { decode } from '../../support/decode.js';
import { analyzed } from '../../support/run.js';

const T = 1_600_000_020;
const A = { ip: '192.0.2.1', asn: 64500 };
const WIRE_A = { address: parseAddress(A.ip), asn: A.asn };
const P = '10.0.0.0/24';
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const update = (prefixes, width = 4) =>
  encodeUpdate({ family: 0, announced: prefixes.map(parsePrefix), attributes: attributesOf('1 2 3') }, width);
const announcements = (count, first = 0) =>
  manyPrefixes(count, first).map((prefix) => new Trace().announce(T, A, prefix, '1').bytes());
const kinds = ({ damage }) => damage.map(({ kind }) => kind);

test('type 5 holds updates, state changes, OPENs and NOTIFICATIONs', () => {
  const ends = hex('fbf4 c0000201 0001 c0000202');
  const { events } = decode(
    encodeRecord(T, 5, 5, join(ends, hex('04 fbf4 00b4 01020304 00'))),
    encodeRecord(T, 5, 3, hex('fbf4 c0000201 0005 0006')),
    encodeRecord(T, 5, 1, join(ends, update([P], 2))),
    encodeRecord(T, 5, 6, join(ends, hex('0400'))),
  );
  expect(events).toMatchObject([
    { message: { holdSeconds: 180 } },
    { to: 6 },
    { ...A, prefix: P },
    { message: { cause: 'hold timer expired' } },
  ]);
});

test('TABLE_DUMP with many entries in a record whose length is 4 bytes short', () => {
  const entries = manyPrefixes(3).map((prefix) =>
    encodeTableDumpEntry(parsePrefix(prefix), WIRE_A, 5, encodeAttributes(attributesOf('1'), 2)),
  );
  const record = encodeRecord(T, 12, 1, join(u32(0), ...entries));
  record.writeUInt32BE(record.length - 16, 8);
  expect(decode(record, record)).toMatchObject({ records: 2, ribEntries: 6, damage: [] });
});

test('IPv6 in TABLE_DUMP, with the whole form of MP_REACH', () => {
  const route = attributesOf('1', true);
  const attributes = encodeAttributes(route, 2, join(hex('0002 01 10'), route.nextHop, hex('00 20 20010db8')));
  const entry = encodeTableDumpEntry(parsePrefix('2001:db8::/32'), { address: route.nextHop, asn: 1 }, 5, attributes);
  expect(decode(encodeRecord(T, 12, 2, join(u32(0), entry))).events).toMatchObject([
    { prefix: '2001:db8::/32', attributes: { nextHop: route.nextHop } },
  ]);
});

test('a torn write costs only its own bytes', () => {
  const records = announcements(8);
  for (const kept of [1, 10, 12, 30]) {
    const torn = decode(...records.slice(0, 3), records[3].subarray(0, kept), ...records.slice(4));
    expect(torn).toMatchObject({
      records: 7,
      damage: [{ kind: 'skipped_bytes', offset: 3 * records[0].length, bytes: kept }],
    });
  }
});

test('a record past the length limit is refused without waiting for its bytes', () => {
  const { damage, records } = decode(
    ...announcements(2),
    join(u32(T), u16(13), u16(2), u32(2 ** 31)),
    ...announcements(3),
  );
  expect([records, damage[0].detail]).toEqual([5, 'a record of 2147483648 bytes is past the limit of 16777216']);
});

test('state changes and OPENs with no addresses are counted, and touch no table', () => {
  const open = encodeRecord(T, 16, 1, hex(`00000000 ${'ff'.repeat(16)} 001d 01 04306600b4d432a1c700`));
  expect(decode(encodeRecord(T, 16, 0, hex('0000 0000 0006 0001')), open)).toMatchObject({
    events: [],
    damage: [],
    skipped: { 'state change without addresses': 1, 'message without addresses': 1 },
  });
});

test("Quagga's 6 to 7 is a drop, and state changes for AS 0 are no one's", async () => {
  const nobody = { ip: A.ip, asn: 0 };
  const trace = new Trace()
    .announce(T, A, P, '1')
    .up(T, nobody)
    .state(T, nobody, 6, 8)
    .state(T + 1, A, 6, 7)
    .state(T + 1, A, 7, 1);
  const { db, classes } = await analyzed(trace.announce(T + 2, A, P, '1'));
  expect(classes).toEqual({ unknown: 1, table_exchange: 1 });
  expect(report('sessions', { db })).toMatchObject([{ peer_asn: A.asn, downtime_seconds: 1 }]);
});

test('BGP4MP_ET keeps its microseconds; an empty path and End-of-RIB are read', () => {
  const { events } = decode(
    new Trace()
      .announce(T + 0.000125, A, P, '')
      .endOfRib(T + 1, A, 1)
      .bytes(),
  );
  expect(events).toMatchObject([
    { microseconds: 125, attributes: { path: [] } },
    { kind: 'end_of_rib', family: 'ipv6' },
  ]);
});

test.each([
  ['announced', (trace) => trace.announce(T, A, manyPrefixes(5), '1')],
  ['withdrawn', (trace) => trace.withdraw(T, A, manyPrefixes(5)), 2],
  ['MP_REACH', (trace) => trace.announce(T, A, ['1::/16', '2::/16', '3::/16', '4::/16', '5::/16'], '1')],
  ['MP_UNREACH', (trace) => trace.withdraw(T, A, ['1::/16', '2::/16', '3::/16', '4::/16', '5::/16'])],
])('of a record that the collector cut in its %s prefixes, the whole ones count', (_, build, after = 0) => {
  const whole = build(new Trace()).bytes();
  const cut = decode(encodeRecord(T, 16, 4, whole.subarray(12, whole.length - after - 1)));
  expect([cut.prefixes, kinds(cut)]).toEqual([decode(whole).prefixes.slice(0, 4), ['cut_record']]);
});

test('an UPDATE of 36 kB and a RIB record of 70 kB are read', () => {
  expect(decode(new Trace().message(T, A, 2, update(manyPrefixes(9200))).bytes()).prefixes).toHaveLength(9200);
  const entry = { peerIndex: 0, learnedAt: 0, attributes: encodeAttributes(attributesOf('1'), 4) };
  expect(
    decode(encodePeerIndex(T, [WIRE_A]), encodeRibRecord(T, 0, 0, parsePrefix(P), Array(2600).fill(entry))).ribEntries,
  ).toBe(2600);
});

test('host bits are cleared, and a stray byte is reported', () => {
  const odd = decode(new Trace().message(T, A, 2, join(update([P]).subarray(0, -4), hex('0d0b0d 0b'))).bytes());
  expect([odd.prefixes, kinds(odd)]).toEqual([['11.8.0.0/13'], ['stray_bytes']]);
});

test('the path id is in the key, and id 0 is the plain route', async () => {
  const trace = new Trace()
    .announce(T, A, [`${P}#0`, `${P}#1`], '1')
    .announce(T, A, P, '1')
    .withdraw(T, A, `${P}#1`)
    .announce(T, A, `${P}#0`, '1');
  expect((await analyzed(trace)).classes).toEqual({ unknown: 2, duplicate: 2, withdrawal: 1 });
});

test('path ids under a plain subtype are found, and remembered for that peer alone', () => {
  const withdrawing = (nlri) => join(u16(hex(nlri).length), hex(nlri), u16(0));
  const eitherWay = withdrawing('180a0001 180a0002');
  const trace = new Trace()
    .message(T, A, 2, withdrawing('00000001 180a0000'))
    .message(T, A, 2, eitherWay)
    .message(T, { ...A, asn: 9 }, 2, eitherWay);
  expect(decode(trace.bytes()).events.map(({ prefix, pathId }) => [prefix, pathId])).toEqual([
    [P, 1],
    ['10.0.2.0/24', 0x180a0001],
    ['10.0.1.0/24', undefined],
    ['10.0.2.0/24', undefined],
  ]);
});

test('multicast is a family of its own', async () => {
  const { query } = await analyzed(new Trace().announce(T, A, P, '1').announce(T, A, P, '1', { multicast: true }));
  expect(query('SELECT family, unknown FROM update_counts')).toEqual([
    { family: 'ipv4', unknown: 1 },
    { family: 'ipv4-multicast', unknown: 1 },
  ]);
});

test('a second peer table replaces the first, and a prefix may fill several records', () => {
  const B = { ip: '192.0.2.2', asn: 2 };
  const { events } = decode(
    new Trace()
      .rib(T, [
        [A, P, '1'],
        [B, P, '2'],
      ])
      .rib(T, [[B, '10.0.1.0/24', '2']])
      .bytes(),
  );
  expect(events.map(({ asn }) => asn)).toEqual([A.asn, 2, 2]);
});

test('other records and families are skipped by length and counted by kind', () => {
  const vpn = new Trace().message(T, A, 2, hex('0000 000a 800f07 000180 18000001')).bytes();
  expect(
    decode(
      encodeRecord(T, 11, 0, hex('0102')),
      encodeRecord(T, 16, 2, hex('00')),
      encodeRecord(T, 99, 0, hex('00')),
      vpn,
      ...announcements(1),
    ),
  ).toMatchObject({
    prefixes: [P],
    damage: [],
    skipped: { 'OSPFv2 record': 1, 'BGP4MP_ENTRY record': 1, 'type 99 record': 1, 'UPDATE for afi1-safi128': 1 },
  });
});

test('a message with an attribute that overruns its block withdraws all that it names (RFC 7606 §4)', () => {
  const malformed = decode(new Trace().message(T, A, 2, hex('0004 180a0000 0004 40010500 180a0001')).bytes());
  expect(malformed.events.map(({ kind, prefix }) => `${kind} ${prefix}`)).toEqual([
    'withdraw 10.0.0.0/24',
    'withdraw 10.0.1.0/24',
  ]);
  expect(kinds(malformed)).toEqual(['malformed_message']);
});

test('an AS path is read at the other width only if it does not parse at the declared one', () => {
  const pathOf = (body) => decode(new Trace().message(T, A, 2, body).bytes()).events[0].attributes.path;
  expect(pathOf(update([P], 2))).toEqual([{ type: 2, asns: [1, 2, 3] }]);
  expect(pathOf(hex('0000 000d 40020a 0202 00010002 02010003 080a'))).toEqual([
    { type: 2, asns: [0x00010002, 0x02010003] },
  ]);
});

test('when time goes backwards, file order is kept, the clock holds, and the steps are counted', async () => {
  const { db, classes } = await analyzed(
    new Trace()
      .announce(T + 600, A, P, '1')
      .withdraw(T, A, P)
      .announce(T + 1, A, P, '1'),
  );
  expect(classes).toEqual({ unknown: 1, withdrawal: 1, flap: 1 });
  expect(report('timeline', { db })).toMatchObject([{ updates: 3 }]);
  expect(report('inputs', { db })[0].backward_steps).toBe(1);
});

test('one wild timestamp does not move the clock', () => {
  const wild = decode(
    new Trace()
      .announce(T, A, P, '1')
      .announce(T + 1e8, A, P, '1')
      .announce(T + 1, A, P, '1')
      .bytes(),
  );
  expect([wild.events.map(({ time }) => time), kinds(wild)]).toEqual([[T, T, T + 1], ['bad_timestamp']]);
});

test('a prefix that one UPDATE withdraws and announces counts as both, as in bgpdump', async () => {
  const routes = [parsePrefix(P)];
  const body = encodeUpdate({ family: 0, withdrawn: routes, announced: routes, attributes: attributesOf('1') }, 4);
  const { classes } = await analyzed(new Trace().announce(T, A, P, '1').message(T + 1, A, 2, body));
  expect(classes).toEqual({ unknown: 1, withdrawal: 1, flap: 1 });
});
