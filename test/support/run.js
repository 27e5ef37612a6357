import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { analyze } from '../../src/runs/analyze/analyze.js';
import { withDatabase } from '../../src/store/database.js';
import { tempDir } from './data.js';
import { runWarm } from './warm.js';

export const BIN = fileURLToPath(new URL('../../bin/bgptrace.js', import.meta.url));

/** Starts the built command. `done` gives its status and output. */
export function start(args, { input, ...options } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], {
    stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
    ...options,
  });
  const [stdout, stderr] = [[], []];
  child.stdout.on('data', (bytes) => stdout.push(bytes));
  child.stderr.on('data', (bytes) => stderr.push(bytes));
  // With `input: null` the pipe stays open for the caller.
  child.stdin?.on('error', () => {});
  if (input !== undefined && input !== null) child.stdin.end(input);
  const text = (parts) => Buffer.concat(parts).toString();
  const done = new Promise((resolve) => {
    child.on('close', (status, signal) => resolve({ status, signal, stdout: text(stdout), stderr: text(stderr) }));
  });
  return { child, done };
}

/** Runs the built command. With no option but `cwd` it may share its process; `start(args).done` never does. */
export function bgptrace(args, { cwd, ...options } = {}) {
  return Object.keys(options).length === 0 ? runWarm(args, cwd) : start(args, { cwd, ...options }).done;
}

/** The rows that a command prints as JSON. It must not fail. */
export async function rowsOf(args, options) {
  const { status, stdout, stderr } = await bgptrace([...args, '--format', 'json'], options);
  if (status !== 0 && status !== 3) throw new Error(`bgptrace ${args.join(' ')} exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Writes bytes, text or a Trace to a new file. */
export function tempFile(content, name = 'trace.mrt') {
  const path = join(tempDir(), name);
  writeFileSync(path, content.records ? content.bytes() : content);
  return path;
}

export const query = (db, sql, ...values) => withDatabase(db, 'read', (open) => open.prepare(sql).all(...values));

/** The classes that are not zero. */
export function classesIn(db) {
  return Object.fromEntries(
    query(db, 'SELECT * FROM class_totals WHERE count > 0').map((row) => [row.class, row.count]),
  );
}

/** Analyses paths, bytes or Traces, in this process, into a new database unless `options.db` names one. */
export async function analyzed(inputs, options = {}) {
  const { db = join(tempDir(), 'test.db') } = options;
  const warnings = [];
  const paths = [inputs].flat().map((input) => (typeof input === 'string' ? input : tempFile(input)));
  const result = await analyze({ inputs: paths, onWarning: (message) => warnings.push(message), ...options, db });
  return { ...result, db, warnings, classes: classesIn(db), query: (sql, ...values) => query(db, sql, ...values) };
}
