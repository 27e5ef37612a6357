// A monitor in a process of its own, for a test to kill. Its time is what the file named by `timeFile` says.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { monitor } from '../../../../dist/runs/monitor/monitor.js';

const { timeFile, ...settings } = JSON.parse(process.argv[2]);
const time = () => Number(readFileSync(timeFile, 'utf8'));
const stop = new AbortController();
process.on('SIGTERM', () => stop.abort());
await monitor({
  ...settings,
  clock: { wall: time, steady: time, uptime: time, bootId: () => 'one', nextTick: () => sleep(5) },
  signal: stop.signal,
  onAlert: (alert) => console.log(JSON.stringify(alert)),
  onNotice: console.error,
  onWarning: console.error,
});
