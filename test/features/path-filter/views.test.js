import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/base/time.js';
import { pathRows } from '../../../src/features/path-filter/views/paths.js';
import { peerRows } from '../../../src/features/path-filter/views/peers.js';
import { rejectedRows } from '../../../src/features/path-filter/views/rejected.js';
import { summaryRows } from '../../../src/features/path-filter/views/totals.js';
import { verificationRows } from '../../../src/features/path-filter/views/verifications.js';
import { announce, NET, replayOne, replayPeers, rib, withdraw } from './history.js';

const HALF = '192.0.2.0/25';
const start = rib(0, { [NET]: '1 9' });

test.each([
  ['more-specific, new origin', [announce(10, '1 666', HALF)]],
  ['new origin', [announce(10, '1 666')]],
  ['new origin', [announce(10, '1 666', '192.0.0.0/16')]],
  ['new origin', [announce(10, '1 {9,10}')]],
  ['more-specific', [announce(10, '1 9', HALF)]],
  ['transient', [announce(10, '1 2 9'), withdraw(910)]],
  ['new path', [announce(10, '1 2 9'), withdraw(911)]],
  ['new path', [announce(10, '1 9 9'), announce(20, '1 9'), withdraw(30)]],
])('reason: %s', (reason, events) => {
  expect(rejectedRows(replayOne([start, ...events], { end: 1000 })).map((row) => row.reason)).toEqual([reason]);
});

test('an origin that another peer has long trusted is not new', () => {
  const replay = replayPeers([[start, announce(10, '1 8')], [rib(0, { [NET]: '2 8' })]], { end: 100 });
  expect(rejectedRows(replay)).toMatchObject([{ reason: 'new path' }]);
});

test('a hijack is one row across peers and paths, and names the peers that it seeded', () => {
  const replay = replayPeers(
    [
      [
        start,
        announce(DAY + 5, '1 666', HALF),
        announce(DAY + 2 * HOUR, '1 3 666', HALF),
        withdraw(DAY + 2 * HOUR + 60, HALF),
      ],
      [announce(DAY, '2 666', HALF), announce(DAY + 1, '2 3 666', HALF), withdraw(DAY + 10, HALF)],
    ],
    { end: 2 * DAY },
  );
  expect(rejectedRows(replay)).toEqual([
    {
      target: '192.0.2.1',
      prefix: HALF,
      origin_asn: 666,
      reason: 'more-specific, new origin',
      start: '1970-01-02T00:00:01Z',
      end: '1970-01-02T02:01:00Z',
      rejected_seconds: 4 + HOUR + 60,
      announcements: 3,
      peers: 2,
      admitted_peers: 1,
      paths: 3,
      as_path: '2 3 666',
      taken_on_trust_by: '203.0.113.2',
    },
  ]);
});

test('a hijack that comes back after it has left the filters is a new origin again', () => {
  const hijack = (time) => [announce(time, '1 666'), announce(time + 2 * HOUR, '1 9')];
  const rows = rejectedRows(replayOne([start, ...hijack(DAY), ...hijack(20 * DAY)], { end: 30 * DAY }));
  expect(rows.map((row) => row.reason)).toEqual(['new origin', 'new origin']);
});

test('the paths view numbers pairs as they appear, with 0 for no route', () => {
  const events = [start, announce(10, '1 2 9'), withdraw(50), announce(70, '1 9')];
  const rows = pathRows(replayOne(events, { end: 100, admitAfter: 30 }));
  expect(rows.map((row) => `${row.path_number} ${row.state} ${row.duration_seconds}`)).toEqual([
    '1 accepted 10',
    '2 rejected 30',
    '2 accepted 10',
    '0 unreachable 20',
    '1 accepted 30',
  ]);
});

test('the peers view counts servers only while all that the peer shows are observed', () => {
  const other = '198.51.100.0/24';
  const events = [announce(0, '1 9'), announce(100, '1 8', other), withdraw(110), announce(130, '1 9')];
  const replay = replayOne([...events, announce(190, '1 2 8', other)], {
    end: 200,
    targets: ['192.0.2.1', '198.51.100.1', '10.0.0.1'],
  });
  expect(peerRows(replay).map((row) => Object.values(row).slice(3))).toEqual([
    ['watched', 'ipv4', 1, 2, 100, 1, 1, 1],
    ['watched', 'ipv4', 2, 2, 100, 0.8, 0.7, 0.7],
  ]);
});

test('verifications are listed with their results, and summed', () => {
  const events = [start, announce(10, '1 666'), announce(50, '1 2 9')];
  const replay = replayOne(events, { end: 100, admitAfter: 30, verifier: 'origin' });
  expect(verificationRows(replay)).toMatchObject([
    { time: '1970-01-01T00:00:40Z', as_path: '1 666', cause: 'admit', result: 'failed' },
    { time: '1970-01-01T00:01:20Z', as_path: '1 2 9', cause: 'admit', result: 'passed' },
  ]);
  expect(summaryRows(replay)).toMatchObject([{ verifications: 2, admitted: 1, median_delay_seconds: 30 }]);
});
