import { describe, expect, test } from 'vitest';
import { contains, formatPrefix, parsePrefix } from '../../../src/formats/bgp/address.js';
import { RpkiSet } from '../../../src/sources/rpki/set.js';
import { parseRpki, readRpki } from '../../../src/sources/rpki/text.js';
import { textFile } from '../../features/path-filter/history.js';

const setOf = (roas, more = {}) => parseRpki(JSON.stringify({ roas, ...more }), 'f');
const ONE = [{ prefix: '192.0.2.0/24', maxLength: 24, asn: 7 }];
const vrpsOver = (set, ...prefixes) => prefixes.flatMap((prefix) => [...set.covering(parsePrefix(prefix))]);

describe('RFC 6811', () => {
  const set = setOf([
    { prefix: '192.0.0.0/22', maxLength: 24, asn: 7 },
    { prefix: '192.0.0.0/22', maxLength: 22, asn: 7 },
    { prefix: '2001:db8::/32', maxLength: 48, asn: 7 },
    { prefix: '10.0.0.0/8', maxLength: 32, asn: 0 },
  ]);
  test.each([
    ['192.0.0.0/22', 7, 'valid'],
    ['192.0.2.0/24', 7, 'valid'],
    ['192.0.2.0/25', 7, 'invalid_length'],
    ['192.0.0.0/21', 7, 'not_found'],
    ['192.0.4.0/24', 7, 'not_found'],
    ['192.0.2.0/24', 8, 'invalid_origin'],
    ['192.0.2.0/24', null, 'invalid_origin'],
    ['192.0.4.0/24', null, 'not_found'],
    ['2001:db8:1::/48', 7, 'valid'],
    ['10.0.0.0/8', 0, 'invalid_origin'],
  ])('%s from %s: %s', (prefix, origin, state) => {
    expect(set.originState(parsePrefix(prefix), origin)).toBe(state);
  });

  test('nested VRPs give what a look at each of them gives, also from their bytes', () => {
    let seed = 1;
    const below = (limit) => {
      seed = (seed * 48271) % 0x7fffffff;
      return seed % limit;
    };
    const anyPrefix = () => {
      const address = new Uint8Array(below(2) ? 4 : 16).map(() => [0, 0, 0, 255, 128][below(5)]);
      return parsePrefix(formatPrefix({ address, length: below(8 * address.length + 1) }));
    };
    const seen = new Set();
    for (let round = 0; round < 100; round++) {
      const vrps = Array.from({ length: 1 + below(80) }, anyPrefix).map((held) => {
        const maxLength = held.length + below(8 * held.address.length - held.length + 1);
        return { held, prefix: formatPrefix(held), maxLength, asn: [0, 1, 2, 0xffffffff][below(4)] };
      });
      const stored = RpkiSet.fromBytes(setOf(vrps).toBytes());
      for (let i = 0; i < 60; i++) {
        const [route, origin] = [anyPrefix(), [1, 2, 3, 0xffffffff][below(4)]];
        const covering = vrps.filter(({ held }) => contains(held, route));
        const own = covering.filter(({ asn }) => asn === origin);
        let state = covering.length > 0 ? 'invalid_origin' : 'not_found';
        if (own.length > 0) state = own.some((vrp) => vrp.maxLength >= route.length) ? 'valid' : 'invalid_length';
        expect(stored.originState(route, origin)).toBe(state);
        const texts = (list) => list.map((vrp) => `${vrp.prefix} ${vrp.maxLength} ${vrp.asn}`).sort();
        expect(texts([...stored.covering(route)])).toEqual([...new Set(texts(covering))]);
        const inside = vrps.filter(({ held }) => contains(route, held));
        expect(texts([...stored.within(route)])).toEqual([...new Set(texts(inside))]);
        seen.add(state);
      }
    }
    expect(seen.size).toBe(4);
  });
});

describe('the bytes of a set', () => {
  const metadata = { buildtime: '2025-07-20T09:31:33Z' };
  const bytes = Buffer.from(setOf(ONE, { metadata, aspas: [{ customer: 1, providers: [2] }] }).toBytes());
  const changed = (word, value) => Buffer.from(bytes).fill(value, 4 * word, 4 * word + 1);

  test('are those of version 1, and may lie anywhere', () => {
    const words = [0x494b5052, 1, 1753003893, 1, 0, 1, 0xc0000200, 24, 7, 24, 0, 1, 2];
    expect(bytes).toEqual(Buffer.from(Uint32Array.from(words).buffer));
    const set = RpkiSet.fromBytes(Buffer.concat([Buffer.alloc(1), bytes]).subarray(1));
    expect([set.builtAt, set.aspaCount, vrpsOver(set, '192.0.2.0/24')]).toEqual([1753003893, 1, ONE]);
  });

  test.each([
    ['cut', bytes.subarray(0, -4), 'is damaged'],
    ['empty', Buffer.alloc(0), 'is damaged'],
    ['in a circle', changed(10, 1), 'is damaged'],
    ['newer', changed(1, 2), 'newer'],
  ])('are refused when %s', (_, wrong, message) => {
    expect(() => RpkiSet.fromBytes(wrong)).toThrow(message);
  });
});

test.each([
  { aspas: [{ customer: 'AS5', providers: ['AS2', 'AS3(v4)'] }] },
  { aspas: [{ customer_asid: 5, providers: [3, 2] }] },
  {
    provider_authorizations: {
      ipv4: [{ customer_asid: 5, providers: [2] }],
      ipv6: [{ customer_asid: 5, providers: [3] }],
    },
  },
])('ASPAs in each form', (json) => {
  const set = setOf(ONE, json);
  expect([1, 2, 3, 4].map((provider) => set.hasProvider(5, provider))).toEqual([false, true, true, false]);
  expect([set.hasProvider(4, 2), set.hasProvider(6, 2), set.aspaCount]).toEqual([undefined, undefined, 1]);
});

test.each([[[]], [[0]]])('an ASPA with the providers %j names none', (providers) => {
  const set = setOf(ONE, { aspas: [{ customer: 5, providers }] });
  expect([set.hasProvider(5, 0), set.hasProvider(5, 2)]).toEqual([false, false]);
});

describe('VRP files', () => {
  test.each([
    ['Routinator JSON', '{"metadata":{},"roas":[{"asn":"AS7","prefix":"2001:DB8::/32","maxLength":48,"ta":"x"}]}'],
    ['rpki-client JSON', '{"roas":[{"asn":7,"prefix":"2001:db8::/32","maxLength":48,"ta":"x","expires":1}]}'],
    ['CSV', 'ASN,IP Prefix,Max Length,Trust Anchor,Expires\r\nAS7,2001:db8::/32,48,x,1\r\n'],
    ["FORT's CSV", 'ASN,Prefix,Max prefix length\nAS7,2001:db8::/32,48\n'],
    ['csvcompat', '"ASN","IP Prefix","Max Length","Trust Anchor"\n"7","2001:db8::/32","48","x"\n'],
    ['csvext', 'URI,ASN,IP Prefix,Max Length,Not Before,Not After\nrsync://x/y.roa,AS7,2001:db8::/32,48,a,b\n'],
  ])('%s', (_, text) => {
    expect(vrpsOver(readRpki(textFile(text)), '2001:db8::/32')).toEqual([
      { prefix: '2001:db8::/32', maxLength: 48, asn: 7 },
    ]);
  });

  test('a blank maximum length is the length of the prefix, and each joined file has its own heading', () => {
    const text =
      'URI,ASN,IP Prefix,Max Length\n"rsync://x/a,b.roa",AS7,192.0.2.0/24,\nprefix,asn,max_length\n10.0.0.0/8,8,9\n';
    expect(vrpsOver(readRpki(textFile(text)), '192.0.2.0/24', '10.0.0.0/8')).toEqual([
      { prefix: '192.0.2.0/24', maxLength: 24, asn: 7 },
      { prefix: '10.0.0.0/8', maxLength: 9, asn: 8 },
    ]);
  });

  test.each([
    ['ASN,IP Prefix,Max Length\nAS7,192.0.2.0/24', 'line 2: the line is cut short'],
    ['{"roas":[', 'is not valid JSON'],
    ['{"roas":[{"asn":7}]}', 'roas.0.prefix is missing'],
    ['{"roas":[]}', 'holds no VRPs'],
    ['AS7,192.0.2.0/24,24\nASN,IP Prefix,Max Length\n', 'does not start with the heading'],
    ['ASN,IP Prefix,Max Length\nAS7,192.0.2.0/24,23\n', 'line 2: the maximum length'],
  ])('refuses %j', (text, message) => {
    expect(() => readRpki(textFile(text))).toThrow(message);
  });
});
