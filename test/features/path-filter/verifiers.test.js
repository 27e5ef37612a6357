import { describe, expect, test } from 'vitest';
import { originValidator, readVrps } from '../../../src/features/path-filter/vrps.js';
import { announce, NET, replayOne, replayPeers, rib, textFile } from './history.js';

/** Whether a route that stays gets into the filter. */
function admits(options, path, prefix = NET) {
  const events = [rib(0, { [NET]: '1 9' }), announce(1, path, prefix)];
  const peers = [events, [rib(0, { [NET]: '2 8' })]];
  return replayPeers(peers, { end: 100, admitAfter: 10, ...options }).outcomes[0].memberships.length === 2;
}

test('origin passes the origins that some peer started with, for that prefix only', () => {
  const passed = [['1 2 9'], ['1 8'], ['1 7'], ['1 9', '192.0.2.0/25']].map((r) =>
    admits({ verifier: 'origin' }, ...r),
  );
  expect(passed).toEqual([true, true, false, false]);
});

test('list passes an origin, or a whole path', () => {
  const allowFile = textFile('prefix,path\n192.0.2.0/24 AS 7 # ours\n"192.0.2.0/25","1 2 6"\n');
  const routes = [['1 3 7'], ['1 7 3'], ['1 2 6', '192.0.2.0/25'], ['1 6', '192.0.2.0/25'], ['1 2 6']];
  expect(routes.map((route) => admits({ allowFile }, ...route))).toEqual([true, false, true, false, false]);
});

test('a user’s verifier sees the route, and must answer at once', () => {
  const seen = [];
  expect(admits({ verifier: (route) => seen.push(route) > 0 }, '1 {2,3}')).toBe(true);
  expect(seen).toEqual([
    {
      time: 11,
      target: '192.0.2.1',
      collector: 'test',
      peerIp: '203.0.113.1',
      peerAsn: 1,
      prefix: NET,
      asPath: '1 {2,3}',
      originAsn: null,
    },
  ]);
  expect(() => admits({ verifier: async () => false }, '1 7')).toThrow('true or false');
});

test.each([
  [{ verifier: 'rpki' }, '--vrp-file'],
  [{ verifier: 'list' }, '--allow-file'],
  [{ verifier: 'irr' }, 'not a verifier'],
  [{ verifier: 'accept', vrpFile: 'x' }, 'only the rpki verifier'],
  [{ period: 0 }, 'period'],
  [{ alpha: [0.5, 2] }, 'alpha must be above 0 and at most 1, not 2'],
  [{ minUsage: Number.NaN }, 'minimum usage'],
])('refuses %o', (options, message) => {
  expect(() => replayOne([], { end: 1, ...options })).toThrow(message);
});

test('an allow file names the line that it cannot read', () => {
  expect(() => admits({ allowFile: textFile('\n192.0.2.0/24\n') }, '1')).toThrow(/line 2: write a prefix/);
});

describe('RFC 6811', () => {
  const isValid = originValidator([
    { prefix: '192.0.0.0/22', maxLength: 24, asn: 7 },
    { prefix: '192.0.0.0/22', maxLength: 22, asn: 7 },
    { prefix: '2001:db8::/32', maxLength: 48, asn: 7 },
    { prefix: '10.0.0.0/8', maxLength: 32, asn: 0 },
  ]);
  test.each([
    ['192.0.0.0/22', 7, true],
    ['192.0.2.0/24', 7, true],
    ['192.0.2.0/25', 7, false],
    ['192.0.0.0/21', 7, false],
    ['192.0.4.0/24', 7, false],
    ['192.0.2.0/24', 8, false],
    ['192.0.2.0/24', null, false],
    ['2001:db8:1::/48', 7, true],
    ['10.0.0.0/8', 0, false],
  ])('%s from %s: %s', (prefix, origin, valid) => {
    expect(isValid(prefix, origin)).toBe(valid);
  });
});

describe('VRP files', () => {
  test.each([
    ['Routinator JSON', '{"metadata":{},"roas":[{"asn":"AS7","prefix":"2001:DB8::/32","maxLength":48,"ta":"x"}]}'],
    ['rpki-client JSON', '{"roas":[{"asn":7,"prefix":"2001:db8::/32","maxLength":48,"ta":"x","expires":1}]}'],
    ['CSV', 'ASN,IP Prefix,Max Length,Trust Anchor,Expires\r\nAS7,2001:db8::/32,48,x,1\r\n'],
    ['csvcompat', '"ASN","IP Prefix","Max Length","Trust Anchor"\n"7","2001:db8::/32","48","x"\n'],
    ['csvext', 'URI,ASN,IP Prefix,Max Length,Not Before,Not After\nrsync://x/y.roa,AS7,2001:db8::/32,48,a,b\n'],
  ])('%s', (_, text) => {
    expect(readVrps(textFile(text))).toEqual([{ prefix: '2001:db8::/32', maxLength: 48, asn: 7 }]);
  });

  test.each([
    ['{"roas":[', 'is not valid JSON'],
    ['{"roas":[{"asn":7}]}', 'roas.0.prefix is missing'],
    ['{"roas":[]}', 'holds no VRPs'],
    ['AS7,192.0.2.0/24,24\nASN,IP Prefix,Max Length\n', 'does not start with the heading'],
    ['ASN,IP Prefix,Max Length\nAS7,192.0.2.0/24,23\n', 'line 2: the maximum length'],
  ])('refuses %j', (text, message) => {
    expect(() => readVrps(textFile(text))).toThrow(message);
  });
});
