import { setImmediate as later } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { HOUR, parseTime } from '../../../src/base/time.js';
import { replayRows, replayRowsAsync } from '../../../src/features/path-filter/run-replay.js';
import { analyzed } from '../../support/run.js';

const T = parseTime('2021-01-01');
const PEER = { ip: '203.0.113.1', asn: 1 };
let options;

/** A starting route that stays, and a more-specific from another origin that comes after ten minutes. */
beforeAll(async () => {
  const trace = new Trace().rib(T, [[PEER, '192.0.2.0/24', '1 9']]).announce(T + 600, PEER, '192.0.2.0/25', '1 666');
  const { db } = await analyzed(trace.withdraw(T + 3 * HOUR, PEER, '10.0.0.0/8'), { watch: ['192.0.2.1'] });
  options = { db, target: '192.0.2.1', period: HOUR, admitAfter: 60, reverify: 1 };
});

test.each(['paths', 'verifications'])('an answer that comes later gives the same %s', async (view) => {
  const verifier = ({ originAsn, time }) => originAsn === 9 || time > T + HOUR;
  const slow = (route) => later(verifier(route) ? 'pass' : false);
  expect(await replayRowsAsync({ ...options, view, verifier: slow })).toEqual(
    replayRows({ ...options, view, verifier }),
  );
});

test('unknown neither admits a route nor evicts one, and the verifier is asked again', async () => {
  const unsure = { ...options, verifier: async () => 'unknown' };
  const paths = await replayRowsAsync({ ...unsure, view: 'paths' });
  expect(paths.map((row) => [row.as_path, row.state, row.duration_seconds])).toEqual([
    ['1 9', 'accepted', 3 * HOUR],
    ['1 666', 'rejected', 3 * HOUR - 600],
  ]);
  const asked = (await replayRowsAsync({ ...unsure, view: 'verifications' })).filter((row) => row.as_path === '1 666');
  expect(asked.map((row) => row.result)).toEqual(Array(6).fill('unknown'));
});

test('an answer that is no verdict is refused', async () => {
  await expect(replayRowsAsync({ ...options, verifier: async () => 'yes' })).rejects.toMatchObject({ code: 'usage' });
});
