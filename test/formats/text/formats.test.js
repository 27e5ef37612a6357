import { describe, expect, test } from 'vitest';
import { read } from './read.js';

function one(text) {
  const { elements, bad } = read(text);
  expect(bad).toEqual([]);
  expect(elements).toHaveLength(1);
  return elements[0];
}

const PATH = [
  { type: 2, asns: [64500, 4200000000] },
  { type: 1, asns: [7, 8] },
];
const ROUTE = { kind: 'announcement', time: 1600000000, peer: '192.0.2.1', peerAsn: 64500, path: PATH };
const HEAD = '192.0.2.1|64500|10.0.0.0/8';

describe('bgpdump', () => {
  const line = (tag, rest) => `${tag}|1600000000|A|${HEAD}|64500 4200000000 {7,8}|EGP|192.0.2.9|100|0|${rest}`;

  test('reads every column, and takes a MED of 0 for an absent one', () => {
    expect(one(line('BGP4MP', '1:2 no-export local-AS|AG|7 192.0.2.7|'))).toMatchObject({
      ...ROUTE,
      routes: ['10.0.0.0/8'],
      origin: 1,
      hops: ['192.0.2.9'],
      localPref: 100,
      med: undefined,
      communities: [0x10002, 0xffffff01, 0xffffff03],
      atomicAggregate: true,
      aggregator: { asn: 7, address: Uint8Array.of(192, 0, 2, 7) },
    });
  });

  test.each([
    ['-l', line('BGP4MP', '|1:2:3|NAG||'), { largeCommunities: [1, 2, 3], atomicAggregate: false }],
    ['-u', line('BGP4MP', '|NAG||FF:C0:00|'), { verbatim: ['ff:c0:00'] }],
    ['-p', line('BGP4MP|17', '|NAG||'), ROUTE],
    ['-M', `BGP4MP_ET|09/13/20 12:26:40.000007|A|${HEAD}|64500 4200000000 {7,8}|IGP`, { ...ROUTE, micros: 7 }],
    ['-M in 1999', `BGP|09/03/99 08:41:39|W|${HEAD}`, { kind: 'withdrawal', time: 936348099 }],
    [
      'the tag BGP, which has a column less',
      line('BGP', 'AG|7 192.0.2.7|'),
      { atomicAggregate: true, communities: [] },
    ],
    ['a MED and communities run together', `BGP|1|A|${HEAD}|1|IGP|192.0.2.9|0|01:2|NAG||`, { communities: [0x10002] }],
    ['the same with a MED above 0', `BGP|1|A|${HEAD}|1|IGP|192.0.2.9|0|501:2|NAG||`, { verbatim: ['501:2'] }],
    ["the collector's own messages", line('BGP4MP_LOCAL', '|NAG||'), { sent: true }],
    ['path id 0', `BGP4MP_ET_AP|1600000000.5|W|${HEAD}|0`, { routes: ['10.0.0.0/8#0'], micros: 500000 }],
    ['a state change', 'BGP4MP|1|STATE|192.0.2.1|64500|6|7', { kind: 'state', from: 6, to: 7 }],
    ['a local route', `TABLE_DUMP2|1|B|${HEAD}||IGP|255.255.255.255|0|0||NAG||`, { kind: 'rib', path: [], hops: [] }],
    [
      'confederations and asdot',
      `BGP4MP|1|A|${HEAD}|(1 2) [3,4] 1.10|IGP|192.0.2.9|0|0||NAG||`,
      { path: [3, 4, 2].map((type, i) => ({ type, asns: [[1, 2], [3, 4], [65546]][i] })) },
    ],
  ])('reads %s', (_, text, expected) => {
    expect(one(text)).toMatchObject(expected);
  });
});

describe('bgpreader', () => {
  const route = '64500|192.0.2.1|10.0.0.0/8|192.0.2.9|64500 4200000000 {7,8}';

  test.each([
    ['version 2', `U|A|1600000000.000000|ris|rrc00|||${route}|{7,8}|1:2||`],
    ['version 1', `U|A|1600000000|ris|rrc00|${route}|{7,8}|1:2||`],
    ['PyBGPStream', `update|A|1600000000.000000|ris|rrc00|None|None|${route}|1:2|None|None`],
  ])('reads %s', (_, text) => {
    expect(one(text)).toMatchObject({ ...ROUTE, collector: 'rrc00', hops: ['192.0.2.9'], communities: [0x10002] });
  });

  test('reads states as words, and a dump between its marks', () => {
    expect(one('U|S|1|ris|rrc00|||64500|192.0.2.1||||||ESTABLISHED|IDLE')).toMatchObject({ from: 6, to: 1 });
    expect(one(`R|B|1|ris|rrc00\nR|R|1|ris|rrc00|||${route}|7|||\nR|E|1|ris|rrc00`).kind).toBe('rib');
  });
});

describe('bgpkit', () => {
  const start = `A|1600000000|${HEAD}|64500 4200000000 {7,8}`;
  const rest =
    'IGP|192.0.2.9|0|5|1:2 lg:1:2:3 4:5:6 67:0:000000000001 0:2:7:0000000A 1:2:10.0.0.1:0001 mark:DSCP46|false||';
  const json = (fields) =>
    JSON.stringify({ type: 'ANNOUNCE', timestamp: 1600000000, peer_ip: '192.0.2.1', peer_asn: 64500, ...fields });

  test.each([
    ['its default columns', `${start}|${rest}`, {}],
    ['monocle search', `${start}|${rest}|route-views2`, { collector: 'route-views2' }],
    ['--psv', `${start}|7 8|${rest}|9`, { onlyToCustomer: 9 }],
  ])('reads %s', (_, text, more) => {
    const communities = { largeCommunities: [1, 2, 3, 4, 5, 6], verbatim: ['mark:dscp46'] };
    const extendedCommunities = [0x43000000, 1, 0x00020007, 10, 0x01020a00, 0x00010001];
    expect(one(text)).toMatchObject({ ...ROUTE, med: 5, ...communities, extendedCommunities, ...more });
  });

  test('follows a header', () => {
    const text = `type|timestamp|peer_ip|peer_asn|prefix|as_path|path_id\n${start}|3`;
    expect(one(text)).toMatchObject({ ...ROUTE, routes: ['10.0.0.0/8#3'] });
  });

  test.each([
    [[64500, 4200000000, [7, 8]]],
    ['64500 4200000000 {7,8}'],
    [PATH.map(({ type, asns }) => ({ ty: type === 1 ? 'AS_SET' : 'AS_SEQUENCE', values: asns }))],
  ])('reads a JSON element with the path %j', (as_path) => {
    const element = one(json({ prefix: { prefix: '10.0.0.0/8', path_id: 0 }, as_path, communities: ['NoExport'] }));
    expect(element).toMatchObject({ ...ROUTE, routes: ['10.0.0.0/8#0'], communities: [0xffffff01] });
  });

  test('refuses an announcement whose path was left out', () => {
    expect(read(json({ prefix: '10.0.0.0/8' })).bad[0].cause).toBe('the field as_path is missing');
  });
});

describe('RIS Live', () => {
  const head = { timestamp: 1600000000.08, peer: '192.0.2.1', peer_asn: '64500', host: 'rrc20.ripe.net' };
  const message = (data) => JSON.stringify({ type: 'ris_message', data: { ...head, ...data } });

  test.each([[['fe80::1', '2001:db8::1']], [['2001:db8::1,fe80::1']]])('next hops %j are one announcement', (hops) => {
    const announcements = hops.map((next_hop) => ({ next_hop, prefixes: ['2001:db8::/32', 'eor'] }));
    const update = { type: 'UPDATE', path: [64500, 4200000000, [7, 8]], aggregator: '7:192.0.2.7', med: 0 };
    expect(read(message({ ...update, announcements, withdrawals: ['10.0.0.0/8'] })).elements).toMatchObject([
      { kind: 'withdrawal', routes: ['10.0.0.0/8'], collector: 'rrc20', micros: 80000 },
      { ...ROUTE, routes: ['2001:db8::/32'], hops: ['2001:db8::1', 'fe80::1'], med: 0, aggregator: { asn: 7 } },
    ]);
  });

  test('prefers raw, and refuses one that is cut', () => {
    const raw = `${'FF'.repeat(16)}001304`;
    expect(one(message({ type: 'UPDATE', raw, withdrawals: ['10.0.0.0/8'] })).bytes).toEqual(Buffer.from(raw, 'hex'));
    expect(read(message({ type: 'UPDATE', raw: raw.slice(0, -2) })).bad[0].cause).toMatch(/not a whole BGP message/);
  });

  test('reads peer states, also without the envelope', () => {
    expect(one(message({ type: 'RIS_PEER_STATE', state: 'down' }))).toMatchObject({ from: 6, to: 1 });
    expect(one(JSON.stringify({ ...head, type: 'STATE', state: 'up' }))).toMatchObject({ to: 6 });
    expect(one(message({ type: 'RIS_PEER_STATE', state: 'connected' }))).toMatchObject({ to: 2 });
  });
});

test.each([
  [`BGP4MP|1|A|${HEAD}|1 2|IGP|192.0.2.9|0|0|1:2`, /ends before its last column/],
  [`BGP4MP|1|A|${HEAD}|1 {2|IGP|192.0.2.9|0|0||NAG||`, /"\{" is not an AS number/],
  [`BGP4MP|1|A|${HEAD}|1 4294967296|IGP|192.0.2.9|0|0||NAG||`, /"4294967296" is not an AS number/],
  [`BGP4MP|1|A|${HEAD}|1|IGP|192.0.2.9|0|0|1:65536|NAG||`, /half of a community/],
  [`BGP4MP|1|W|${HEAD}BGP4MP|1|W|${HEAD}`, /is not a prefix/],
  ['BGP4MP|1|W|192.0.2.1|64500|10.0.0.1', /is not a prefix/],
  [`BGP4MP|1600000000000|W|${HEAD}`, /not a time in epoch seconds/],
  [`BGP4MP|13/30/20 00:00:00|W|${HEAD}`, /not a time/],
  [`A|1|${HEAD}|1 2|IGP`, /7 columns/],
  ['U|A|1|ris|rrc00|||64500', /8 columns/],
  ['BGP4MP|1|W|192.0.2.1|64500.0|10.0.0.0/8', /"64500.0" is not an AS number without a decimal point/],
  ['BGP4MP|1|W|Zürich|64500|10.0.0.0/8', /"Zürich" is not an IPv4/],
])('says what is wrong with %s', (line, cause) => {
  expect(read(line)).toMatchObject({ elements: [], bad: [{ cause: expect.stringMatching(cause) }] });
});
