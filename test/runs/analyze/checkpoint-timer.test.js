import { expect, onTestFinished, test, vi } from 'vitest';
import { CheckpointTimer } from '../../../src/runs/analyze/checkpoint-timer.js';

test.each([
  ['as often as asked', 1, 5, 1],
  ['every 30 s', undefined, 1, 30],
  ['less often if they are slow', undefined, 5, 100],
])('checkpoints come %s, and their own time is no work', async (_, every, cost, work) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const timer = new CheckpointTimer(every);
  const isDueAfter = (seconds) => {
    vi.advanceTimersByTime(1000 * seconds);
    return timer.isDue;
  };
  await timer.measure(async () => isDueAfter(cost));
  expect([isDueAfter(work - 0.1), isDueAfter(0.2)]).toEqual([false, true]);
});
