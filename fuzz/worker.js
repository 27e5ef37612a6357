import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import { gzipSync } from 'node:zlib';
import { BgptraceError } from '../dist/base/errors.js';
import { linkStateCase } from './link-state.js';
import { mutate, pick, randomFor } from './mutate.js';
import { restamp } from './restamp.js';
import { RPSL_SEED, readRpsl } from './rpsl.js';
import { RTR_SEEDS, readRtr } from './rtr.js';
import { seeds } from './seeds.js';
import { analyzeFile, classify } from './target.js';

const { seed, first, cases, deadline, scratch, current } = workerData;
const { built, real } = seeds();
/** One case in this many goes through a file into a database, which is far slower. */
const WHOLE_WAY = 40;
/** One in this many has its timestamps changed, and half of those nothing else. */
const RESTAMPED = 3;
/** One in this many is a dump of the IRR. */
const RPSL = 11;
/** And as many are what an RTR cache sends. */
const RTR = 11;
/** One in this many is the export of a network. */
const LINK_STATE = 4;
const COMPRESSORS = [gzipSync, gzipSync, (input) => execFileSync('bzip2', { input })];

function caseAt(index) {
  const random = randomFor(seed, index);
  if (index % RPSL === 1) return { bytes: mutate(RPSL_SEED, RPSL_SEED, random), size: 1 + random(500), read: readRpsl };
  if (index % RTR === 2)
    return {
      bytes: mutate(pick(random, RTR_SEEDS), pick(random, RTR_SEEDS), random),
      size: 1 + random(50),
      read: readRtr,
    };
  if (index % LINK_STATE === 3) return linkStateCase(random, scratch);
  const sound = () => pick(random, real.length > 0 && random(2) ? real : built);
  const restamped = random(RESTAMPED) === 0;
  const start = restamped ? restamp(sound(), random) : sound();
  const bytes = restamped && random(2) ? start : mutate(start, sound(), random);
  if (index % WHOLE_WAY !== 0) return { bytes, size: 1 + random(500) };
  if (random(2)) return { bytes };
  const packed = pick(random, COMPRESSORS)(bytes);
  return { bytes: mutate(packed, packed, random) };
}

async function run({ bytes, size, read = classify }) {
  if (size === undefined) return analyzeFile(bytes, scratch);
  const whole = await read(bytes, Math.max(bytes.length, 1));
  const pieces = await read(bytes, Math.max(size, bytes.length >> 8));
  if (whole.digest !== pieces.digest) throw new Error('the result depends on how the bytes arrive');
  return whole;
}

const totals = { cases: 0, refused: 0, damaged: 0, updates: 0 };
const seen = new Set();
for (let index = first; totals.cases < cases && Date.now() < deadline; index++) {
  Atomics.store(current, 0, index);
  const input = caseAt(index);
  totals.cases++;
  try {
    const { updates, damage } = await run(input);
    totals.updates += updates;
    if (damage > 0) totals.damaged++;
  } catch (error) {
    // A refusal in words is a right answer, unless the words only wrap an error of the database.
    if (error instanceof BgptraceError && !error.message.includes('case.db')) totals.refused++;
    else report(index, input.bytes, error);
  }
}
parentPort.postMessage({ totals });

function report(index, bytes, error) {
  const place = String(error.stack).split('\n').slice(0, 4).join('\n');
  const kind = place.replace(/\d+|case-\w+/g, '');
  if (seen.has(kind)) return;
  seen.add(kind);
  const path = join(scratch, `case-${index}.bin`);
  writeFileSync(path, bytes);
  parentPort.postMessage({ fault: `case ${index}, saved as ${path}: ${place}` });
}
