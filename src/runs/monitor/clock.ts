import { setTimeout as sleep } from 'node:timers/promises';

export interface MonitorClock {
  /** Epoch seconds. */
  now(): number;
  /** Waits until it is time to look for alerts and timers again. */
  nextTick(): Promise<void>;
}

export const TICK_MS = 250;

export const SYSTEM_CLOCK: MonitorClock = { now: () => Date.now() / 1000, nextTick: () => sleep(TICK_MS) };
