// An archive as the lines that `bgptrace dump` prints, so that the planter reads every format that the product does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { bgptrace, PARTLY_READ, Refusal } from '../measure.js';

/** Lines with ADD-PATH ids, and of what the collector sent, have other types. They are left out. */
const TYPES = new Set(['BGP4MP', 'BGP4MP_ET', 'TABLE_DUMP', 'TABLE_DUMP2']);
const FIELDS_READ = 7;
export const ESTABLISHED = '6';
export const MINUTE = 60;
const HOUR = 3600;
const PLANTED_SECONDS = 3 * HOUR;
const LEAST_PLANTED_SECONDS = 50 * MINUTE;
/** Without a dump, the table is built from at least the first hour, or this share of a short archive. */
const TABLE_SHARE = 0.4;

/** Calls `visit` with each line's parts. `what` is A, W, B or STATE; a state change has its states as `prefix` and `path`. */
export async function readArchive(inputs, { start, end }, visit) {
  const limits = [...(start ? ['--start', start] : []), ...(end ? ['--end', end] : [])];
  const [program, ...args] = bgptrace('dump', ...inputs, '--collector', 'planted', ...limits);
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  let [rest, errors] = ['', ''];
  child.stderr.on('data', (text) => {
    errors += text;
  });
  for await (const text of child.stdout.setEncoding('latin1')) {
    const lines = (rest + text).split('\n');
    rest = lines.pop();
    for (const line of lines) {
      const [type, time, what, ip, asn, prefix, path] = line.split('|', FIELDS_READ);
      if (TYPES.has(type)) visit({ time: Number(time), what, ip, asn, prefix, path, line });
    }
  }
  const [status] = await closed;
  if (status !== 0 && status !== PARTLY_READ) throw new Refusal(errors.trim());
}

/** The time to plant in: the last three hours, or as much of them as leaves a table before it. */
export async function lastHours(inputs) {
  let first;
  let last;
  let dumped;
  await readArchive(inputs, {}, ({ time, what }) => {
    first ??= time;
    if (what !== 'B') last = time;
    else if (dumped === undefined || time < dumped + MINUTE) dumped = time;
  });
  const learned = first + Math.min(HOUR, TABLE_SHARE * (last - first));
  const tableReady = dumped < learned ? dumped + 1 : learned;
  const [start, end] = [Math.ceil(Math.max(tableReady, last - PLANTED_SECONDS)), Math.floor(last) + 1];
  if (end - start >= LEAST_PLANTED_SECONDS) return { start, end };
  throw new Refusal(
    `${inputs.join(', ')}: too short to plant in. Give a RIB dump and an hour of updates after it, or 90 minutes of updates.`,
  );
}
