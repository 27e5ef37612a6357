// `npm run bench -- [PART...] [OPTION...]`; docs/performance.md explains it.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { buildBaseline } from './baseline.js';
import { Refusal } from './measure.js';

/** Each file in parts/ exports its measuring function, and `needsData` if it reads the real data. */
const PARTS = readdirSync(new URL('parts', import.meta.url)).map((file) => basename(file, '.js'));
const DETECTOR_SECTIONS = ['planted', 'days', 'documented'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    baseline: { type: 'string' },
    runs: { type: 'string', default: '3' },
    compare: { type: 'string', multiple: true, default: [] },
    seed: { type: 'string', default: '1' },
    archive: { type: 'string', multiple: true, default: [] },
    'as-rel': { type: 'string' },
    only: { type: 'string', multiple: true, default: [] },
    keep: { type: 'string' },
  },
});
/** npm runs scripts in the package's folder, and says where the user was. */
const typed = (path) => path && resolve(process.env.INIT_CWD ?? '', path);
const options = {
  data: process.env.BGPTRACE_DATA,
  runs: Number(values.runs),
  others: values.compare,
  seed: Number(values.seed),
  archives: values.archive.map(typed),
  asRel: typed(values['as-rel']),
  only: values.only,
  keep: typed(values.keep),
};
const isUsable =
  positionals.every((part) => PARTS.includes(part)) &&
  options.runs >= 1 &&
  /^\d{1,9}$/.test(values.seed) &&
  options.only.every((section) => DETECTOR_SECTIONS.includes(section)) &&
  (options.archives.length > 0 ? options.only.every((section) => section === 'planted') : !options.asRel) &&
  options.others.every((command) => command.includes('{}'));
if (!isUsable) {
  console.error(
    `usage: npm run bench -- [${PARTS.join('|')}]... [--runs N] [--baseline COMMIT] [--compare 'COMMAND {}']...`,
  );
  console.error(
    `for detector: [--seed N] [--keep FOLDER] [--only ${DETECTOR_SECTIONS.join('|')}]... or [--archive PATH]... [--as-rel FILE]`,
  );
  process.exit(2);
}

function print({ name, value, unit, target, ok }) {
  const verdict = target === undefined ? '' : `${ok ? 'ok' : 'MISSED'}: ${target}`;
  const digits = Number.isInteger(value) ? `${value}` : value.toPrecision(3);
  console.log(`${name.padEnd(72)} ${digits.padStart(6)} ${unit.padEnd(5)}  ${verdict}`.trimEnd());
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
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    console.error(error.message);
    process.exitCode = 2;
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
