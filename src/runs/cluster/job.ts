/** What travels through Redis. Whoever can write there can send anything, so it is checked when it is read. */
import * as v from 'valibot';
import { BgptraceError, messageOf } from '../../base/errors.js';
import { watchedEntries } from '../../features/path-filter/watch-list.js';
import { parseCollector } from '../../sources/archive/layout.js';
import type { Shard } from './plan.js';

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const seconds = v.pipe(count, v.maxValue(2 ** 32));

const SHARD = v.pipe(
  v.strictObject({
    collector: v.string(),
    start: seconds,
    end: seconds,
    inferResets: v.boolean(),
    exchangeWindow: seconds,
    watched: v.array(v.pipe(v.string(), v.regex(/^[^\r\n]*$/))),
    strict: v.boolean(),
    history: v.optional(v.boolean(), true),
  }),
  v.check(({ start, end }) => start < end, 'its end is not after its start'),
);

const OUTCOME = v.object({
  /** The archive has no updates in the shard's time, so there is no database. */
  isEmpty: v.boolean(),
  /** Files that the archive lacks. */
  missing: count,
  warnings: v.array(v.string()),
});

export type ShardOutcome = v.InferOutput<typeof OUTCOME>;

export function parseShard(data: unknown): Shard {
  try {
    const { success, output, issues } = v.safeParse(SHARD, data);
    if (!success) throw new Error([v.getDotPath(issues[0]), issues[0].message].filter(Boolean).join(': '));
    watchedEntries(output.watched);
    // The name becomes part of a path and of a URL.
    return { ...output, collector: parseCollector(output.collector) };
  } catch (error) {
    throw new BgptraceError(`the job is not a shard (${messageOf(error)}); submit it with this version of bgptrace`, {
      code: 'bad_input',
    });
  }
}

export function parseOutcome(data: unknown): ShardOutcome {
  return v.is(OUTCOME, data) ? data : { isEmpty: false, missing: 0, warnings: [] };
}
