import { groupBy } from '../../../base/grouping.js';
import * as classes from '../../../base/update-classes.js';
import { column, optional } from '../../../output/columns.js';
import { CLASS_COLUMNS, ORIGIN_ASN, PREFIX, UPDATE_COUNT } from '../../../output/common-columns.js';
import type { ClassCounts } from '../../../query/history-queries.js';
import { declareReport, EVERY_FILTER } from '../../../query/report.js';
import { groupPrefixes } from './prefix-groups.js';
import { CLASSES, type PrefixSums, prefixSums } from './prefix-sums.js';

const COUNTS = { updates: UPDATE_COUNT, ...CLASS_COLUMNS };
const NONE = 'No updates match.';

/** Adds the counts of one entry to those of another. */
function addEntry({ counts }: PrefixSums, to: number, from: number): void {
  for (let i = 0; i < CLASSES; i++) counts[to * CLASSES + i] += counts[from * CLASSES + i];
}

function updatesOf({ counts }: PrefixSums, entry: number): number {
  let updates = 0;
  for (let i = 0; i < CLASSES; i++) updates += counts[entry * CLASSES + i];
  return updates;
}

/** Adds each prefix's entries into its first. Gives those in the order of the prefixes, and the origins of any with several. */
function mergedByPrefix(sums: PrefixSums): { entries: number[]; severalOrigins: Map<number, string> } {
  const { order, starts } = groupPrefixes(sums.prefixes);
  const severalOrigins = new Map<number, string>();
  const entries = starts.slice(0, -1).map((start, group) => {
    const first = order[start];
    let known: Set<number> | undefined;
    for (let at = start + 1; at < starts[group + 1]; at++) {
      addEntry(sums, first, order[at]);
      const origin = sums.origins[order[at]];
      sums.origins[first] ??= origin;
      if (origin !== null && origin !== sums.origins[first])
        known = (known ?? new Set([Number(sums.origins[first])])).add(origin);
    }
    if (known) severalOrigins.set(first, [...known].sort((a, b) => a - b).join(' '));
    return first;
  });
  return { entries, severalOrigins };
}

export const prefixes = declareReport({
  name: 'prefixes',
  about: 'updates by prefix',
  filters: EVERY_FILTER,
  columns: {
    prefix: PREFIX,
    ...COUNTS,
    origin_asns: optional(column.asns('the ASes that originated it', { rank: 'answer' })),
  },
  whenEmpty: NONE,
  terminalRows: 20,
  rows(query, history) {
    const sums = prefixSums(query, history, 'prefix');
    const { counts } = sums;
    const { entries, severalOrigins } = mergedByPrefix(sums);
    const byUpdates = [...groupBy(entries, (entry) => updatesOf(sums, entry))].sort(([a], [b]) => b - a);
    const rows = [];
    for (const [updates, tied] of byUpdates) {
      for (const entry of tied) {
        if (rows.length === query.request.limit) return rows;
        const at = entry * CLASSES;
        // Spelt out, since a spread or a loop over the names takes several times as long.
        rows.push({
          prefix: sums.prefixes[entry],
          updates,
          table_exchange: counts[at + classes.TABLE_EXCHANGE],
          new: counts[at + classes.NEW],
          flap: counts[at + classes.FLAP],
          nada: counts[at + classes.NADA],
          duplicate: counts[at + classes.DUPLICATE],
          spath: counts[at + classes.SPATH],
          dpath: counts[at + classes.DPATH],
          unknown: counts[at + classes.UNKNOWN],
          withdrawal: counts[at + classes.WITHDRAWAL],
          duplicate_withdrawal: counts[at + classes.DUPLICATE_WITHDRAWAL],
          origin_asns: severalOrigins.get(entry) ?? sums.origins[entry]?.toString() ?? null,
        });
      }
    }
    return rows;
  },
});

export const origins = declareReport({
  name: 'origins',
  about: 'updates by origin AS',
  filters: EVERY_FILTER,
  columns: {
    origin_asn: { ...ORIGIN_ASN, rank: 'key' },
    prefixes: column.count('its prefixes that had an update', { rank: 'answer' }),
    ...COUNTS,
  },
  notes: ['A withdrawal goes to the origin of the route that it withdraws; it has none if that route was never seen.'],
  whenEmpty: NONE,
  terminalRows: 20,
  rows(query, history) {
    const sums = prefixSums(query, history, 'origin_asn');
    const byOrigin = groupBy([...sums.origins.keys()], (entry) => sums.origins[entry]);
    const rows = [...byOrigin].map(([origin_asn, entries]) => {
      const [first] = entries;
      for (const entry of entries.slice(1)) addEntry(sums, first, entry);
      const counts = Object.fromEntries(classes.CLASS_NAMES.map((name, i) => [name, sums.counts[first * CLASSES + i]]));
      const prefixes = new Set(entries.map((entry) => sums.prefixes[entry])).size;
      return { origin_asn, prefixes, updates: updatesOf(sums, first), ...(counts as ClassCounts) };
    });
    return query.limited(rows.sort((a, b) => b.updates - a.updates || (a.origin_asn ?? -1) - (b.origin_asn ?? -1)));
  },
});
