import { expect, onTestFinished, test, vi } from 'vitest';
import { CheckpointTimer } from '../../../src/runs/analyze/checkpoint-timer.js';

test('reading the tables back is no work, however long it takes', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const timer = new CheckpointTimer(1);
  const isDueAfter = (seconds) => {
    vi.advanceTimersByTime(1000 * seconds);
    return timer.isDue;
  };
  await timer.measure(async () => {});
  expect(isDueAfter(5)).toBe(false);
  timer.restart();
  expect([isDueAfter(0.9), isDueAfter(0.2)]).toEqual([false, true]);
});
