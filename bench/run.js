// `npm run bench -- [PART...] [--runs N] [--baseline COMMIT] [--compare 'COMMAND {}']...`; docs/performance.md explains it.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildBaseline } from './baseline.js';

/** Each file in parts/ exports its measuring function, and `needsData` if it reads the real data. */
const PARTS = readdirSync(new URL('parts', import.meta.url)).map((file) => basename(file, '.js'));

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    baseline: { type: 'string' },
    runs: { type: 'string', default: '3' },
    compare: { type: 'string', multiple: true, default: [] },
  },
});
const options = { data: process.env.BGPTRACE_DATA, runs: Number(values.runs), others: values.compare };
const isUsable =
  positionals.every((part) => PARTS.includes(part)) &&
  options.runs >= 1 &&
  options.others.every((command) => command.includes('{}'));
if (!isUsable) {
  console.error(
    `usage: npm run bench -- [${PARTS.join('|')}]... [--runs N] [--baseline COMMIT] [--compare 'COMMAND {}']...`,
  );
  process.exit(2);
}

function print({ name, value, unit, target, ok }) {
  const verdict = target === undefined ? '' : `${ok ? 'ok' : 'MISSED'}: ${target}`;
  console.log(`${name.padEnd(72)} ${value.toPrecision(3).padStart(6)} ${unit.padEnd(5)}  ${verdict}`.trimEnd());
  if (ok === false) process.exitCode = 1;
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node.js ${process.versions.node}`);
const root = mkdtempSync(join(tmpdir(), 'bgptrace-bench-'));
process.on('exit', () => rmSync(root, { recursive: true }));
const baseline = values.baseline && buildBaseline(values.baseline, join(root, 'baseline'));
for (const part of positionals.length > 0 ? positionals : PARTS) {
  const { default: measure, needsData } = await import(`./parts/${part}.js`);
  if (needsData && !options.data) {
    console.log(`Skipped ${part}: BGPTRACE_DATA is not set.`);
    continue;
  }
  const scratch = mkdtempSync(join(root, `${part}-`));
  try {
    (await measure({ ...options, baseline, scratch })).forEach(print);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
