/** Files of one run that are copies of each other, whole or in part. */
import { BgptraceError } from '../../base/errors.js';
import { beginningOf } from '../../sources/compare.js';
import { HEAD_BYTES, type Input } from '../../sources/input.js';
import type { Surveyed } from './order.js';

/** Every record is longer than this, so files that hold the same first record share this many bytes. */
const SHORTEST_RECORD = 20;

export interface Copy {
  input: Input;
  /** The file that holds all of it. */
  of: Input;
}

interface Candidate {
  input: Input;
  head: Buffer;
}

/** Each file whose content is all in another. Of equal files the first is kept, unless it is cut short. */
export async function findCopies(inputs: Surveyed[]): Promise<Copy[]> {
  const alike = new Map<string, Input[]>();
  for (const { input, survey } of inputs) {
    if (!survey?.first || input.source.once) continue;
    const key = survey.lead.toString('hex', 0, SHORTEST_RECORD) + (survey.format === 'mrt' ? '' : survey.first.time);
    if (!alike.has(key)) alike.set(key, []);
    alike.get(key)?.push(input);
  }
  const copies: Copy[] = [];
  for (const group of alike.values()) if (group.length > 1) copies.push(...(await copiesAmong(group)));
  return copies;
}

async function copiesAmong(inputs: Input[]): Promise<Copy[]> {
  const candidates: Candidate[] = [];
  for (const input of inputs) candidates.push({ input, head: (await input.again((same) => same.head())).head });
  // In this order, a file comes soon after one that it is the beginning of.
  candidates.sort((a, b) => b.head.compare(a.head));
  const copies: Copy[] = [];
  let kept = candidates[0];
  for (const candidate of candidates.slice(1)) {
    const { head } = candidate;
    if (!head.equals(kept.head.subarray(0, head.length))) kept = candidate;
    else if (head.length < Math.min(HEAD_BYTES, kept.head.length))
      copies.push({ input: candidate.input, of: kept.input });
    else if (await isFuller(candidate.input, kept.input)) {
      copies.push({ input: kept.input, of: candidate.input });
      kept = candidate;
    } else copies.push({ input: candidate.input, of: kept.input });
  }
  return copies;
}

/** For two files that have the same head: whether `a` holds more than `b`. One must be the beginning of the other. */
async function isFuller(a: Input, b: Input): Promise<boolean> {
  const [first, second] = [await measure(a), await measure(b)];
  const [shorter, longer] = first.bytes > second.bytes ? [second, first] : [first, second];
  const { crc } =
    shorter.bytes === longer.bytes ? longer : await longer.input.again((same) => beginningOf(same, shorter.bytes));
  if (crc !== shorter.crc) {
    throw new BgptraceError(
      `${a.source.name} begins as ${b.source.name} does but differs later, and would be counted twice; give only one of them`,
      { code: 'refused_input' },
    );
  }
  return first.bytes === second.bytes ? first.faults < second.faults : longer === first;
}

function measure(input: Input): Promise<{ input: Input; bytes: number; crc: number; faults: number }> {
  return input.again(async (same) => {
    let faults = 0;
    await same.readAhead();
    for (let chunk = await same.next(); chunk; chunk = await same.next()) if (!Buffer.isBuffer(chunk)) faults++;
    return { input, bytes: same.contentBytes, crc: same.contentCrc, faults };
  });
}
