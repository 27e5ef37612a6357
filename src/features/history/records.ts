import { HOUR } from '../../base/time.js';
import { WITHDRAWAL } from '../../base/update-classes.js';
import { type Filters, filtersAttributes, matchesTime } from '../../query/filters.js';
import { attributeFilter } from './reader/attribute-filter.js';
import { entriesByTime } from './reader/by-time.js';
import type { Entry } from './reader/entry.js';
import type { History } from './reader/history.js';

/** A record is filed under its collector's clock. Its own stamp is looked for this far from that. */
const LONGEST_LAG = HOUR;

/** The rows of some kinds that pass all the filters, one collector after another. Times are the records' own. */
export function* storedRecords(history: History, filters: Filters, kinds: (kind: number) => boolean): Generator<Entry> {
  history.requireWhole(filters);
  const { start = 0, end = Number.POSITIVE_INFINITY, withWithdrawals } = filters;
  const hasRange = filters.start !== undefined || filters.end !== undefined;
  const passes = filtersAttributes(filters) ? attributeFilter(filters) : undefined;
  const range = { start: start - LONGEST_LAG, end: end + LONGEST_LAG };
  for (const collector of history.collectors(filters)) {
    for (const entry of entriesByTime(history, { ...filters, ...range, collector: [collector], kinds })) {
      if (hasRange && !matchesTime(filters, entry.stamp + entry.microseconds / 1e6)) continue;
      if (!passes || ((entry.announces || (withWithdrawals && entry.kind === WITHDRAWAL)) && passes(entry)))
        yield entry;
    }
  }
}
