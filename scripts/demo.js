// `npm start`: analyses the bundled synthetic trace, prints the summary and writes the HTML report.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const DB = 'out/demo.db';
const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

function bgptrace(...args) {
  const command = [inProject('bin/bgptrace.js'), ...args, '--db', DB];
  const { status } = spawnSync(process.execPath, command, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

mkdirSync('out', { recursive: true });
for (const suffix of ['', '-wal', '-shm', '.checkpoint', '.history'])
  rmSync(DB + suffix, { recursive: true, force: true });
console.log('Analysing fixtures/demo, a synthetic trace.');
bgptrace('analyze', inProject('fixtures/demo'), '--collector', 'demo');
console.log();
bgptrace('report');
console.log();
bgptrace('report', 'html', '--output', 'out/demo.html');
