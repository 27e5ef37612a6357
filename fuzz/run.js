// A seeded mutation fuzzer for the MRT, BMP and text readers, through to the classifier and the database, and for RPSL,
// RTR and link-state exports.
//
//   npm run build && node fuzz/run.js --minutes 10 [--seed 7]
//   node fuzz/run.js --seed 7 --first 1234 --cases 1      one case again, with the same BGPTRACE_DATA
//
// A fault is an exception that is no message for users, a result that depends on chunking,
// a hang or runaway memory.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';

const HANG_SECONDS = 20;
const MOST_MEMORY = 1 << 30;

const option = (fallback) => ({ type: 'string', default: fallback });
const { values } = parseArgs({
  options: { seed: option('1'), first: option('0'), cases: option('Infinity'), minutes: option('1') },
});
const [seed, first, cases, minutes] = ['seed', 'first', 'cases', 'minutes'].map((name) => Number(values[name]));
if (!(seed >= 0 && first >= 0 && cases > 0 && minutes > 0)) throw new Error('each option takes a positive number');

const scratch = mkdtempSync(join(tmpdir(), 'bgptrace-fuzz-'));
/** The case in hand, which this thread can see even while the worker is stuck. */
const current = new Int32Array(new SharedArrayBuffer(4));
const workerData = { seed, first, cases, deadline: Date.now() + minutes * 60_000, scratch, current };
const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData });

let faults = 0;
let watched = { index: -1, since: 0 };

function giveUp(why) {
  console.log(`case ${Atomics.load(current, 0)}: ${why}`);
  process.exit(1);
}

const watchdog = setInterval(() => {
  const index = Atomics.load(current, 0);
  if (index !== watched.index) watched = { index, since: Date.now() };
  if (Date.now() - watched.since > HANG_SECONDS * 1000) giveUp(`no end after ${HANG_SECONDS} s`);
  if (process.memoryUsage.rss() > MOST_MEMORY) giveUp(`over ${MOST_MEMORY >> 20} MiB in use`);
}, 100);

worker.on('error', (error) => giveUp(error.stack));
worker.on('message', ({ fault, totals }) => {
  if (fault) {
    faults++;
    console.log(fault);
    return;
  }
  clearInterval(watchdog);
  console.log(JSON.stringify({ seed, ...totals, faults, peak_mib: process.resourceUsage().maxRSS >> 10 }));
  if (faults === 0) rmSync(scratch, { recursive: true });
  process.exitCode = faults === 0 ? 0 : 1;
});
