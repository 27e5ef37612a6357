import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { describe } from 'vitest';

const root = process.env.BGPTRACE_DATA;

/** A suite that needs the real collector data; without it, the suite says that it was skipped. */
export function describeWithData(name, body) {
  if (root) return describe(name, body);
  process.stderr.write(`Skipped "${name}": BGPTRACE_DATA is not set.\n`);
  return describe.skip(name, () => {});
}

export const dataPath = (path) => resolve(root, path);

/** The data files that a pattern names; it may end in `*`. */
export function dataFiles(pattern) {
  if (!pattern.endsWith('*')) return [dataPath(pattern)];
  const folder = dataPath(dirname(pattern));
  const stem = basename(pattern).slice(0, -1);
  return readdirSync(folder)
    .filter((name) => name.startsWith(stem))
    .sort()
    .map((name) => join(folder, name));
}

export const expected = () => JSON.parse(readFileSync(dataPath('expected.json'), 'utf8'));

let scratch;

/** A new empty folder, removed after the test file. */
export function tempDir() {
  scratch ??= mkdtempSync(join(tmpdir(), 'bgptrace-test-'));
  return mkdtempSync(join(scratch, 'case-'));
}

export function removeTempDirs() {
  if (scratch) rmSync(scratch, { recursive: true, force: true });
  scratch = undefined;
}
