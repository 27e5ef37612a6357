// Builds dist/ from src/, and knows whether that needs doing. `node scripts/build.js` always builds.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const TSC = 'node_modules/typescript/bin/tsc';
const PROJECTS = ['.', 'src/features/history/page/browser'];
/** What decides the build, besides src/. */
const SETTINGS = ['tsconfig.json', 'package-lock.json', 'scripts/build.js', 'scripts/bundle.js'];
/** Says from which sources dist/ was built, and how the build left it. */
const STAMP = 'dist/.stamp';

const entriesIn = (folder) => (existsSync(folder) ? readdirSync(folder, { recursive: true }).sort() : []);
const isFile = (path) => statSync(path, { throwIfNoEntry: false })?.isFile();

function digestOf(paths, describe) {
  const hash = createHash('sha256');
  for (const path of paths.filter(isFile)) hash.update(`${path}\0`).update(describe(path));
  return hash.digest('hex');
}

const pathsIn = (folder) => entriesIn(folder).map((name) => join(folder, name));

/** By content, since a checkout or a copy can put back a file with an old time. */
const sourcesDigest = (root) =>
  digestOf([...pathsIn(join(root, 'src')), ...SETTINGS.map((name) => join(root, name))], readFileSync);

/** A bare `tsc`, or an edit by hand, changes this. */
const outputDigest = (root) =>
  digestOf(
    pathsIn(join(root, 'dist')).filter((path) => path !== join(root, STAMP)),
    (path) => `${statSync(path).mtimeMs}`,
  );

/** The compiler leaves behind what it made of a source that is gone. */
function removeOrphans(root) {
  // Backwards, so that a folder comes after its files.
  for (const name of entriesIn(join(root, 'dist')).reverse()) {
    const path = join(root, 'dist', name);
    if (isFile(path)) {
      if (!existsSync(join(root, 'src', name.replace(/\.(d\.ts|js)$/, '.ts')))) rmSync(path);
    } else if (readdirSync(path).length === 0) rmdirSync(path);
  }
}

function compile(root, flags) {
  const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });
  for (const project of PROJECTS) node(TSC, '--project', project, ...flags);
  node('scripts/bundle.js');
}

/** The stamp goes first and comes back last, so a build that fails is not taken for a fresh one. */
function build(root, make) {
  rmSync(join(root, STAMP), { force: true });
  const sources = sourcesDigest(root);
  removeOrphans(root);
  make();
  writeFileSync(join(root, STAMP), sources + outputDigest(root));
}

/** For the tests. It checks no types, as vitest checks none in src/: half-done code can be tested. */
export function buildIfStale(root = ROOT, make = () => compile(root, ['--noCheck'])) {
  const stamp = isFile(join(root, STAMP)) && readFileSync(join(root, STAMP), 'utf8');
  if (stamp !== sourcesDigest(root) + outputDigest(root)) build(root, make);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  try {
    build(ROOT, () => compile(ROOT, []));
  } catch (error) {
    // The compiler has said what is wrong.
    if (!error.status) throw error;
    process.exitCode = error.status;
  }
}
