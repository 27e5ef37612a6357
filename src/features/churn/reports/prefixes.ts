import { groupBy } from '../../../base/grouping.js';
import { column, optional, type RowOf } from '../../../output/columns.js';
import { CLASS_COLUMNS, PREFIX, UPDATE_COUNT } from '../../../output/common-columns.js';
import type { PrefixCounts } from '../../../query/history-queries.js';
import { declareReport, EVERY_FILTER } from '../../../query/report.js';
import { addCounts, countsByPrefix } from './counts.js';

const COLUMNS = {
  prefix: PREFIX,
  updates: UPDATE_COUNT,
  ...CLASS_COLUMNS,
  origin_asns: optional(column.asns('the ASes that originated it', { rank: 'answer' })),
};

/** The lowest character that a prefix can hold. */
const FIRST_CHAR = '.'.charCodeAt(0);

type PrefixRow = RowOf<typeof COLUMNS>;

/** The counts of one prefix as its row. It is spelt out, since a spread or a loop takes several times as long. */
function rowOf(counts: PrefixCounts[]): PrefixRow {
  const {
    prefix,
    origin_asn,
    table_exchange,
    flap,
    nada,
    duplicate,
    spath,
    dpath,
    unknown,
    withdrawal,
    duplicate_withdrawal,
    new: added,
  } = counts[0];
  const row = {
    prefix,
    updates:
      table_exchange + added + flap + nada + duplicate + spath + dpath + unknown + withdrawal + duplicate_withdrawal,
    table_exchange,
    new: added,
    flap,
    nada,
    duplicate,
    spath,
    dpath,
    unknown,
    withdrawal,
    duplicate_withdrawal,
    origin_asns: origin_asn === null ? null : String(origin_asn),
  };
  if (counts.length === 1) return row;
  for (const more of counts.slice(1)) addCounts(row, more);
  const origins = new Set(counts.map((one) => one.origin_asn).filter((origin) => origin !== null));
  row.origin_asns = [...origins].sort((a, b) => a - b).join(' ') || null;
  return row;
}

/**
 * Hands on the counts of each prefix, in the order of the prefixes' text. All of `counts` agree in their first `depth`
 * characters. This radix sort groups as well, and takes a third of the time of a Map and a sort by comparison.
 */
function eachPrefix(counts: PrefixCounts[], depth: number, use: (ofOne: PrefixCounts[]) => void): void {
  if (counts.length === 1) {
    use(counts);
    return;
  }
  const ended: PrefixCounts[] = [];
  const byChar: PrefixCounts[][] = [];
  for (const one of counts) {
    if (one.prefix.length === depth) ended.push(one);
    else {
      const char = one.prefix.charCodeAt(depth) - FIRST_CHAR;
      if (byChar[char]) byChar[char].push(one);
      else byChar[char] = [one];
    }
  }
  if (ended.length > 0) use(ended);
  for (const group of byChar) if (group) eachPrefix(group, depth + 1, use);
}

export const prefixes = declareReport({
  name: 'prefixes',
  about: 'updates by prefix',
  filters: EVERY_FILTER,
  columns: COLUMNS,
  whenEmpty: 'No updates match.',
  terminalRows: 20,
  rows(query, history) {
    const rows: PrefixRow[] = [];
    eachPrefix([...countsByPrefix(query, history, 'prefix')], 0, (counts) => rows.push(rowOf(counts)));
    const byUpdates = [...groupBy(rows, (row) => row.updates)].sort(([a], [b]) => b - a);
    const ranked: PrefixRow[] = [];
    for (const [, tied] of byUpdates) for (const row of tied) ranked.push(row);
    return query.limited(ranked);
  },
});
