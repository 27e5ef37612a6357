import { HOUR } from '../../base/time.js';
import { WITHDRAWAL } from '../../base/update-classes.js';
import { type Filters, filtersAttributes, matchesTime } from '../../query/filters.js';
import { attributeFilter } from './reader/attribute-filter.js';
import { batchesByTime } from './reader/by-time.js';
import type { Entry } from './reader/entry.js';
import type { History } from './reader/history.js';

/** A record is filed under its collector's clock. Its own stamp is looked for this far from that. */
const LONGEST_LAG = HOUR;

/** The rows of some kinds that pass all the filters, one collector after another, in batches of one segment. Times are the records' own. */
export function* storedBatches(
  history: History,
  filters: Filters,
  kinds: (kind: number) => boolean,
): Generator<Entry[]> {
  history.requireWhole(filters);
  const { start = 0, end = Number.POSITIVE_INFINITY, withWithdrawals } = filters;
  const hasRange = filters.start !== undefined || filters.end !== undefined;
  const passes = filtersAttributes(filters) ? attributeFilter(filters) : undefined;
  const range = { start: start - LONGEST_LAG, end: end + LONGEST_LAG };
  const isWanted = (entry: Entry): boolean =>
    (!hasRange || matchesTime(filters, entry.stamp + entry.microseconds / 1e6)) &&
    (!passes || ((entry.announces || (withWithdrawals === true && entry.kind === WITHDRAWAL)) && passes(entry)));
  for (const collector of history.collectors(filters)) {
    for (const all of batchesByTime(history, { ...filters, ...range, collector: [collector], kinds })) {
      const batch = hasRange || passes ? all.filter(isWanted) : all;
      if (batch.length > 0) yield batch;
    }
  }
}
