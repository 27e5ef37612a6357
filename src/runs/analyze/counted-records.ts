/** Finding the place in an input up to which an earlier run counted its records. */
import { BgptraceError } from '../../base/errors.js';
import { type Feed, type Pace, type ReadingOptions, specOf } from '../../engine/reading/feed.js';
import { decliningSinks, openReading } from '../../engine/reading/reading.js';
import type { Input } from '../../sources/input.js';
import type { StoredInput } from '../../store/inputs.js';

export const START_AGAIN = 'analyse all of it into a new --db';

/** After any byte-order mark, in UTF-8 or UTF-16. */
const JSON_START = /^[^\w[{]*[[{]/;

export const refusal = (message: string): BgptraceError => new BgptraceError(message, { code: 'refused_input' });

/** Format 1 stopped between two seconds, unless it was waiting for a pipe. Its readers counted records differently. */
const isStoppedByTime = ({ time_checksum, stopped_at, sha256, content_bytes }: StoredInput): boolean =>
  time_checksum === null && stopped_at !== null && (sha256 !== null || content_bytes === null);

/**
 * Takes a feed past its first `counted` records, which must be the ones that were stored. They are fewer than all
 * that were stored if the last RIB dump is to be read again.
 */
export async function passCounted(feed: Feed, stored: StoredInput, counted: number, pace: Pace): Promise<void> {
  const { reading, input } = feed;
  if (isStoppedByTime(stored)) {
    reading.passOver(Number.POSITIVE_INFINITY);
    await feed.advance(stored.stopped_at as number, pace);
    reading.passOver(0);
    return;
  }
  const clock = stored.clock_time ?? stored.last_time;
  reading.passOver(counted);
  if (counted < stored.records) {
    await feed.advance(counted === 0 ? 0 : clock, pace);
    return;
  }
  await feed.advance(clock + 1, pace);
  // The times of recorded BMP are partly guessed, and the first release guessed some otherwise.
  const hasGuessedTimes = stored.format === 'bmp';
  while (hasGuessedTimes && reading.passed.records < counted && feed.upcoming)
    if (!(await feed.advance(feed.upcoming.time + 1, pace))) break;
  const { records, checksum, latest } = reading.passed;
  const isSame = stored.time_checksum === null ? latest === stored.last_time : checksum === stored.time_checksum;
  if ((isSame || hasGuessedTimes) && records === counted) return;
  throw refusal(
    `${input.source.name} begins as ${stored.name} does, but its first records are not those that were counted; ${START_AGAIN}`,
  );
}

/**
 * A line that was cut may have had enough of its start to be a record, though nothing of it was counted. Gives what
 * would have been stored if the text had ended at `lineStart`. Half a JSON object is never a record.
 */
export function withoutCutLine(
  input: Input,
  stored: StoredInput,
  lineStart: number,
  options: ReadingOptions,
): Promise<StoredInput> {
  return input.again(async (same) => {
    const spec = await specOf(same, { ...options, strict: false });
    if (JSON_START.test(Buffer.from(spec.head).toString('latin1'))) return stored;
    const reading = await openReading(spec, decliningSinks());
    for (let left = lineStart; left > 0; ) {
      const chunk = await same.next();
      if (!Buffer.isBuffer(chunk)) break;
      reading.push(chunk.subarray(0, left));
      reading.drain(Number.POSITIVE_INFINITY);
      left -= chunk.length;
    }
    reading.end();
    reading.drain(Number.POSITIVE_INFINITY);
    const { records, checksum, clock } = reading.mark;
    if (records !== stored.records - 1) return stored;
    return { ...stored, records, time_checksum: checksum, clock_time: clock };
  });
}
