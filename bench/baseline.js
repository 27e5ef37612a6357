// Another commit, built so that it can take turns with this one.
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** It uses this checkout's packages, so that only our own code differs. */
export function buildBaseline(commit, folder) {
  const git = (...args) => execFileSync('git', args, { cwd: ROOT, maxBuffer: 1 << 30 });
  const name = git('rev-parse', '--short', '--verify', '--end-of-options', `${commit}^{commit}`).toString().trim();
  mkdirSync(folder);
  execFileSync('tar', ['-x'], { cwd: folder, input: git('archive', name) });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  execFileSync('npm', ['run', '--silent', 'build'], { cwd: folder, stdio: 'inherit' });
  return { name, bin: join(folder, 'bin/bgptrace.js') };
}
