// Timing whole processes.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const BIN = fileURLToPath(new URL('../bin/bgptrace.js', import.meta.url));
/** bgptrace has done its work, but part of an input could not be read, as in real archives. */
export const PARTLY_READ = 3;

/** Something that the user must put right. It is printed without a stack. */
export class Refusal extends Error {}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const bgptrace = (...args) => [process.execPath, BIN, ...args];

/** The seconds that a command takes by the wall clock, with its output going to /dev/null. It must succeed. */
export function seconds([program, ...args], env = process.env) {
  const began = performance.now();
  const { status, error, stderr } = spawnSync(program, args, { stdio: ['ignore', 'ignore', 'pipe'], env });
  if (status !== 0 && !(status === PARTLY_READ && args.some((arg) => arg.endsWith('bgptrace.js')))) {
    throw new Error(`${[program, ...args].join(' ')} failed: ${error?.message ?? stderr}`);
  }
  return (performance.now() - began) / 1000;
}

/** The median of each of several timings. They take turns, so that a change in the machine's speed touches all. */
export function sideBySide(runs, timings) {
  const rounds = Array.from({ length: runs }, () => timings.map((timing) => timing()));
  return timings.map((_, i) => median(rounds.map((round) => round[i])));
}

/** The command that analyses inputs into a database, which is removed first. */
export function freshAnalysis(db, ...inputs) {
  for (const suffix of ['', '-wal', '-shm', '.checkpoint', '.history'])
    rmSync(db + suffix, { recursive: true, force: true });
  return bgptrace('analyze', ...inputs, '--db', db);
}

/** The same command, run by the baseline's build. */
export const onBaseline = (baseline, command) => command.map((word) => (word === BIN ? baseline.bin : word));

/** A command's seconds, and its peak resident memory in bytes as GNU time gives it. */
export function secondsAndPeak(command, scratch) {
  const file = join(scratch, 'peak.txt');
  return {
    seconds: seconds(['time', '-f', '%M', '-o', file, ...command]),
    peak: 1024 * readFileSync(file, 'utf8').trim().split('\n').at(-1),
  };
}

export const figure = (name, value, unit) => ({ name, value, unit });
export const atLeast = (bound, row) => ({ ...row, target: `at least ${bound}`, ok: row.value >= bound });
export const atMost = (bound, row) => ({ ...row, target: `at most ${bound}`, ok: row.value <= bound });
