import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Journal } from '../../../../src/runs/monitor/journal.js';
import { PlainOutbox } from '../../../../src/runs/monitor/notify/outbox.js';
import { plainOutlet } from '../../../../src/runs/monitor/notify/outlets.js';
import { Sender } from '../../../../src/runs/monitor/notify/sender.js';
import { until } from '../../../support/daemons.js';
import { tempDir } from '../../../support/data.js';
import { webhookServer } from '../rig.js';

async function sent(count, statuses, { timeoutMs = 10_000, ...options }) {
  const hook = await webhookServer(() => (statuses.length > 0 ? statuses.shift() : 200));
  const journal = new Journal(join(tempDir(), 'live.db'));
  const webhook = new Sender(
    new PlainOutbox(journal),
    { ...plainOutlet(new URL(hook.url)), timeoutMs },
    { warn() {}, firstRetryMs: 1, ...options },
  );
  onTestFinished(() => webhook.close().then(() => journal.close()));
  for (let i = 0; i < count; i++) journal.post('webhook', JSON.stringify(i));
  webhook.wake();
  await until('an empty queue', () => journal.waiting('webhook') === 0);
  return { ...hook, counts: webhook.counts };
}

it('tries again, in order and with the same key, after an error, a redirect and a silence', async () => {
  const { requests, delivered } = await sent(2, [503, 302, undefined], { timeoutMs: 1000 });
  expect(delivered).toEqual([0, 1]);
  expect(requests.map(({ url }) => url)).toEqual(Array(5).fill('/hook'));
  expect(new Set(requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(2);
});

it('drops an alert that is refused, and the oldest of too many', async () => {
  const { delivered, counts } = await sent(5, [400], { mostWaiting: 3 });
  expect([delivered, counts]).toEqual([[3, 4], { delivered: 2, failed: 0, dropped: 3 }]);
});
