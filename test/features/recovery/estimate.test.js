import { expect, test } from 'vitest';
import { estimate } from '../../../src/features/recovery/pricing/estimate.js';
import { NO_ROUTE, TransferTally } from '../../../src/features/recovery/transfer-tally.js';

const [PLAIN, OTHER, MARKED] = [1, 2, 3];
const TIMERS = { restartSeconds: 120, staleSeconds: 1000, afterNotification: false };

/** Each group is a number of /24s with their attributes before and after; attributes take 30 bytes. */
function transfer(knownBefore, ...groups) {
  const tally = new TransferTally({ bytes: () => 30, noLlgr: (attributes) => attributes === MARKED }, knownBefore);
  let next = 0;
  for (const [routes, before, after] of groups) {
    for (let i = 0; i < routes; i++) tally.add(false, next++ << 8, 0, 24, before, after);
  }
  return tally.summary();
}

const GROUPS = [
  [800, PLAIN, PLAIN],
  [100, MARKED, MARKED],
  [50, PLAIN, OTHER],
  [20, NO_ROUTE, OTHER],
  [30, PLAIN, NO_ROUTE],
];
const KNOWN = transfer(true, ...GROUPS);
const after = (downSeconds, notification = 'none', timers = {}) => ({
  downSeconds,
  notification,
  timers: { ...TIMERS, ...timers },
  ownSeconds: 120,
});

test('only the unchanged routes are overhead in a full table', () => {
  expect(KNOWN).toMatchObject({ unchanged: 900, changed: 50, added: 20, gone: 30, unknown: 0 });
  expect(estimate('full', KNOWN, after(60), 5)).toEqual({
    overhead: { packed: 2 * 53 + 900 * 4, unpacked: 900 * 57, roundTrips: 0.5 },
    kept: false,
    loss: 'scheme',
    staleRoutes: 0,
    staleWrong: 0,
    routeSeconds: 0,
  });
});

test.each([
  ['gr', after(60), true, 950 * 60],
  ['gr', after(500), false, 950 * 120],
  ['llgr', after(500), true, 850 * 500 + 100 * 120],
  ['llgr', after(5000), false, 850 * 1120 + 100 * 120],
  ['gr', after(60, 'plain'), false, 0],
  ['gr', after(60, 'plain', { afterNotification: true }), true, 950 * 60],
  ['llgr', after(60, 'hard-reset', { afterNotification: true }), false, 0],
  ['refresh', after(60), false, 0],
  ['frtr', after(60, 'hard-reset', { restartSeconds: 0 }), true, 950 * 60],
  ['versioned', after(60, 'hard-reset'), false, 0],
  ['frtr', after(null), true, null],
])('%s after %j keeps routes: %s, for %s route-seconds', (scheme, cause, kept, routeSeconds) => {
  const stale = routeSeconds === 0 ? { staleRoutes: 0, staleWrong: 0 } : { staleRoutes: 980, staleWrong: 80 };
  expect(estimate(scheme, KNOWN, cause, 5)).toMatchObject({ kept, routeSeconds, ...stale });
});

const [NONE, LISTED, FORWARDING] = [
  [[], []],
  [['ipv4'], []],
  [['ipv4'], ['ipv4']],
].map(([families, forwarding]) => ({ families, forwarding }));

test.each([
  ['gr', 60, { graceful: NONE }, undefined, 'family'],
  ['gr', 60, { graceful: { families: ['ipv6'], forwarding: [] } }, undefined, 'family'],
  ['gr', 60, { graceful: LISTED }, undefined, undefined],
  ['gr', 60, { graceful: LISTED }, { graceful: FORWARDING }, undefined],
  ['gr', 60, { graceful: FORWARDING }, { graceful: LISTED }, 'forwarding'],
  ['gr', 60, { graceful: FORWARDING }, {}, 'forwarding'],
  ['gr', 60, {}, {}, 'offer'],
  ['llgr', 60, {}, { graceful: FORWARDING }, 'offer'],
  ['versioned', 60, {}, undefined, 'offer'],
  ['llgr', 500, { graceful: LISTED }, { graceful: FORWARDING }, 'timer'],
  ['llgr', 60, { graceful: NONE }, undefined, 'family'],
  ['llgr', 500, { graceful: LISTED, longLived: NONE }, undefined, 'timer'],
  ['llgr', 500, { graceful: NONE, longLived: LISTED }, { graceful: NONE, longLived: FORWARDING }, undefined],
  ['llgr', 500, { graceful: LISTED, longLived: LISTED }, { graceful: FORWARDING, longLived: LISTED }, 'forwarding'],
  ['llgr', 500, { graceful: LISTED, longLived: LISTED }, { graceful: LISTED, longLived: FORWARDING }, 'forwarding'],
  ['riblt', 60, { graceful: NONE }, { graceful: NONE }, undefined],
])('%s after %i s, between OPENs with %j and %j, loses the routes to: %s', (scheme, down, before, renewed, loss) => {
  expect(estimate(scheme, KNOWN, { ...after(down), before, after: renewed }, 5)).toMatchObject({ kept: !loss, loss });
});

test('with no Restart Time, a route marked NO_LLGR is never stale', () => {
  expect(estimate('llgr', KNOWN, after(60, 'none', { restartSeconds: 0 }), 5)).toMatchObject({
    staleRoutes: 880,
    routeSeconds: 850 * 60,
  });
});

test.each(['versioned', 'frtr', 'digest-tree', 'riblt'])('%s sends the whole table once the timer is out', (scheme) => {
  const { overhead } = estimate('gr', KNOWN, after(121), 5);
  expect(estimate(scheme, KNOWN, after(121), 5).overhead).toEqual(overhead);
  expect(estimate(scheme, KNOWN, after(120), 5).overhead).not.toEqual(overhead);
});

test('routes that may or may not have been there are in no cost', () => {
  const partly = transfer(false, ...GROUPS);
  expect(partly).toEqual({ ...transfer(true, ...GROUPS.filter(([, before]) => before !== NO_ROUTE)), unknown: 20 });
  expect(estimate('frtr', transfer(false, [500, NO_ROUTE, PLAIN]), after(60), 5).overhead.packed).toBe(0);
});

test('in a refresh, only the schemes that compare tables avoid the whole table', () => {
  const bytes = (scheme) => estimate(scheme, KNOWN, 'refresh', 5).overhead.unpacked;
  expect(['full', 'gr', 'refresh', 'versioned'].map(bytes)).toEqual(Array(4).fill(900 * 57 + 3 * 23));
  expect(bytes('frtr')).toBeLessThan(5000);
});
