// Records whose own header misleads: about the peer, about path ids, or about their attributes.
import { describe, expect, test } from 'vitest';
import { encodeUpdate } from '../../../fixtures/encode.js';
import { attributesOf, manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { parseAddress, parsePrefix } from '../../../src/formats/bgp/address.js';
import { MOST_PEERS } from '../../../src/formats/peers.js';
import { decode } from '../../support/decode.js';
import { analyzed } from '../../support/run.js';

const T = 1_700_000_000;
const A = { ip: '192.0.2.1', asn: 64501 };
const PATH = '64501 64510';
const [UPDATE, KEEPALIVE] = [2, 4];
/** Where these lie in a BGP4MP record with four-byte AS numbers. */
const [INTERFACE, ADDRESSES] = [20, 24];
const last = (trace) => trace.records.at(-1).bytes;

test('state records with the two ends swapped are about the neighbour', async () => {
  const ends = (trace, ...ips) => last(trace).set(Buffer.concat(ips.map(parseAddress)), ADDRESSES);
  const [trace, router] = [new Trace(), '192.0.2.254'];
  for (const start of [T, T + 600]) {
    ends(trace.message(start, A, KEEPALIVE, Buffer.alloc(0)), A.ip, router);
    ends(trace.up(start, A), router, A.ip);
    ends(trace.announce(start + 1, A, manyPrefixes(5), PATH), A.ip, router);
    ends(trace.drop(start + 300, A), router, A.ip);
  }
  const { classes, query } = await analyzed(trace, { jobs: 3 });
  expect(classes).toEqual({ table_exchange: 10 });
  expect(query("SELECT ip FROM session_events JOIN peers ON id = peer_id WHERE event = 'drop'")).toEqual([
    { ip: A.ip },
    { ip: A.ip },
  ]);
});

test.each([
  ['fe80::1', { unknown: 2, duplicate: 4 }, ['fe80::1', 'fe80::1%3']],
  ['2001:db8::1', { unknown: 1, dpath: 5 }, ['2001:db8::1']],
])('%s on two interfaces is two peers only if it is link-local', async (ip, classes, ips) => {
  const trace = new Trace();
  for (let i = 0; i < 6; i++)
    last(trace.announce(T + i, { ...A, ip }, '10.0.0.0/24', `64501 ${i % 2}1`)).writeUInt16BE(2 + (i % 2), INTERFACE);
  const { db } = await analyzed(trace.bytes(0, T + 3));
  const result = await analyzed(trace.bytes(T + 3), { db });
  expect(result.classes).toEqual(classes);
  expect(result.query('SELECT ip FROM peers ORDER BY ip').map((row) => row.ip)).toEqual(ips);
});

describe('records that are marked as ADD-PATH', () => {
  const marked = (trace, prefixes) => {
    const ipv6 = prefixes[0].includes(':');
    const content = {
      family: Number(ipv6),
      announced: prefixes.map(parsePrefix),
      attributes: attributesOf(PATH, ipv6),
    };
    return trace.message(T, A, UPDATE, encodeUpdate(content, 4), { addPath: true });
  };

  test.each([[[1, 2, 8]], [[2, 2, 1]], [[4]]])(
    'are read as plain if their prefixes are, in lists of %j',
    async (sizes) => {
      const trace = new Trace();
      const lists = sizes.map((size, i) => manyPrefixes(size, 10 * i + 1));
      for (const list of lists) marked(trace, list);
      const { events } = decode(trace.bytes());
      expect(events.map(({ prefix, pathId }) => [prefix, pathId])).toEqual(
        lists.flat().map((prefix) => [prefix, undefined]),
      );
      expect((await analyzed(trace)).warnings).toEqual([expect.stringContaining('without path ids')]);
    },
  );

  test('keep an id that looks like a prefix, once the peer has shown that it sends ids', () => {
    const trace = new Trace().announce(T, A, '10.0.1.0/24#1', PATH).announce(T, A, `10.0.3.0/24#${0x180a0002}`, PATH);
    expect(decode(trace.bytes()).events.map(({ pathId }) => pathId)).toEqual([1, 0x180a0002]);
  });
});

test.each([
  ['IPv4', ['10.0.0.0/24', '10.0.1.0/24']],
  ['IPv6', ['2001:db8:1::/48', '2001:db8:2::/48']],
])('an %s UPDATE with a malformed AS path withdraws all that it names', async (name, [withdrawn, announced]) => {
  const ipv6 = name === 'IPv6';
  const lists = { withdrawn: [parsePrefix(withdrawn)], announced: [parsePrefix(announced)] };
  const body = encodeUpdate({ family: Number(ipv6), ...lists, attributes: attributesOf(PATH, ipv6) }, 4);
  body[body.indexOf(Buffer.from('02020000fbf5', 'hex')) + 1] = 9;
  const trace = new Trace()
    .announce(T, A, [withdrawn, announced], PATH)
    .message(T + 1, A, UPDATE, body)
    .announce(T + 2, A, [withdrawn, announced], PATH);
  const { classes, damage } = await analyzed(trace);
  expect([classes, damage]).toEqual([{ unknown: 2, withdrawal: 2, flap: 2 }, 1]);
});

test('more peers than the limit are refused', async () => {
  const trace = new Trace();
  for (let i = 0; i <= MOST_PEERS; i++) trace.state(T, { ip: `10.0.${i >> 8}.${i & 255}`, asn: 64500 }, 1, 2);
  await expect(analyzed(trace)).rejects.toMatchObject({ code: 'limit' });
});
