import { beforeAll, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { replay } from '../../../src/api/replay.js';
import { parseTime } from '../../../src/base/time.js';
import { markdownOf } from '../../runs/report/page/pages.js';
import { analyzed, bgptrace } from '../../support/run.js';

const T = parseTime('2021-01-01');
const [A, B, C] = [1, 2, 3].map((asn) => ({ ip: `203.0.113.${asn}`, asn }));

/** With no RIB dump, only the first peer has shown its usual route when all three get the hijack. */
function hijack() {
  const trace = new Trace().announce(T, A, '192.0.2.0/24', '1 9');
  for (const peer of [A, B, C]) trace.announce(T + 1000, peer, '192.0.2.0/25', `${peer.asn} 666`);
  return trace.withdraw(T + 1200, A, '192.0.2.0/25');
}

let db;
beforeAll(async () => {
  ({ db } = await analyzed(hijack()));
  for (const admitAfter of [600, 7200, 600]) replay({ db, admitAfter, target: '192.0.2.1' });
});

test('the page takes the last replay, though its settings were stored before, or the one that is named', async () => {
  expect(await markdownOf(db)).toContain('live for 10 minutes');
  expect(await markdownOf(db, '--run', '2')).toContain('live for 2 hours');
  const { status, stderr } = await bgptrace(['report', 'html', '--db', db, '--format', 'markdown', '--run', '3']);
  expect([status, stderr]).toEqual([1, expect.stringContaining('has no replay 3')]);
});

test('a rejected hijack is shown with all the peers that carried it', async () => {
  expect(await markdownOf(db)).toMatch(/3 peers carried it\. .* at 1 of them .* At 2 peers no earlier route/);
});

test('reachability says how few pairs of peer and address it rests on', async () => {
  const trace = new Trace().announce(T, A, '193.0.14.0/24', '1 9').announce(T + 10, A, '193.0.14.0/24', '1 2 9');
  const sparse = await analyzed(trace.announce(T + 20, B, '10.0.0.0/8', '2 7'));
  expect(await markdownOf(sparse.db)).toContain('This rests on 1 of the 2 pairs');
});
