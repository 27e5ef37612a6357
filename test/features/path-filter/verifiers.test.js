import { expect, test } from 'vitest';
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
  [{ verifier: 'irr' }, 'verifier'],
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
