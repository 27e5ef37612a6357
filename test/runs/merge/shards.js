import { join } from 'node:path';
import { expect } from 'vitest';
import { formatTime, HOUR } from '../../../src/base/time.js';
import { mergeDatabases } from '../../../src/runs/merge/merge.js';
import { tempDir } from '../../support/data.js';
import { analyzed, query, rowsOf, tempFile } from '../../support/run.js';
import { busyTrace, PEERS, T0 } from '../cluster/traces.js';

export const [P, Q] = PEERS;
export const at = (seconds) => formatTime(T0 + seconds);

export function merged(inputs, warnings = []) {
  const db = join(tempDir(), 'merged.db');
  mergeDatabases(db, inputs, (message) => warnings.push(message));
  expect(query(db, 'PRAGMA foreign_key_check')).toEqual([]);
  return db;
}

export async function shard(inputs, start, end, options) {
  return (await analyzed(inputs, { start: T0 + start, end: T0 + end, ...options })).db;
}

/** A dump and three hours in files of 25 minutes, so that cuts run through them. Each has a damaged record. */
export function busyFiles(seed) {
  const { trace, dumpAt } = busyTrace(seed, 3 * HOUR);
  for (let time = T0 + 61; time < T0 + 3 * HOUR; time += 1500) trace.message(time, P, 2, Buffer.from([9, 9, 9, 9]));
  trace.sort();
  const parts = Array.from({ length: 8 }, (_, i) => trace.bytes(T0 + i * 1500, T0 + (i + 1) * 1500));
  return [dumpAt(T0), ...parts].map((bytes, i) => tempFile(bytes, `${i}.mrt`));
}

export const hourly = (files) => Promise.all([0, 1, 2].map((hour) => shard(files, hour * HOUR, (hour + 1) * HOUR)));
export const replayOf = (db) => rowsOf(['replay', '--db', db, '--target', '198.41.0.4', '--admit-after', '1m']);
export const resetsOf = (db) => rowsOf(['recovery', 'resets', '--db', db]);

/** A keepalive each minute, so that no silence is a gap. */
export function steady(trace, seconds) {
  for (let time = 1; time < seconds; time += 60) trace.message(T0 + time, Q, 4, Buffer.alloc(0));
  return trace.sort();
}
