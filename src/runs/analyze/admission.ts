/** Whether an input may be added to a database: not twice, and not out of order. */
import { BgptraceError } from '../../base/errors.js';
import { formatTime, MINUTE } from '../../base/time.js';
import type { Input, Survey } from '../../sources/input.js';
import type { Database } from '../../store/database.js';
import { inputLike, inputsReach, type StoredInput } from '../../store/inputs.js';

/** Neighbouring files of one collector may overlap by a few seconds. */
export const OVERLAP = MINUTE;

export const collectorOf = ({ source }: Input, { first }: Survey): string => first?.collector ?? source.collector;

/** Run before any work, so that a refusal wastes none. */
export function refuseOlder(db: Database, input: Input, survey: Survey): void {
  if (!survey.first || inputLike(db, survey.fingerprint)) return;
  const collector = collectorOf(input, survey);
  const { first, last } = inputsReach(db, collector);
  const { time } = survey.first;
  if (first === null || last === null || (time >= last - OVERLAP && (time >= first || first === last))) return;
  throw new BgptraceError(
    `${input.source.name} starts at ${formatTime(time)}, but ${db.name} already holds ${collector} up to ${formatTime(last)}, ` +
      'and older input cannot be added; analyse all of it into a new --db',
  );
}

/** Whether an input that begins as a stored one does is the same, however it is named or compressed. */
export async function isCopy(input: Input, stored: StoredInput): Promise<boolean> {
  if (input.source.name === stored.name && input.source.size === stored.bytes) return true;
  await input.skipToEnd();
  const isRecompressed = input.stream?.compression !== 'none' || stored.compression !== 'none';
  return input.stream?.sha256() === stored.sha256 || (isRecompressed && input.contentBytes === stored.content_bytes);
}
