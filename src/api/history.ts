import { UsageError } from '../base/errors.js';
import type { UpdateClass } from '../base/update-classes.js';
import * as layout from '../features/history/format/layout.js';
import { communitiesOf } from '../features/history/reader/attribute-filter.js';
import type { Entry } from '../features/history/reader/entry.js';
import { storedBatches } from '../features/history/records.js';
import { viewRows } from '../features/history/views/answer.js';
import { partNotes } from '../features/history/views/caveats.js';
import { VIEWS } from '../features/history/views/columns.js';
import { parseHistoryTarget } from '../features/history/views/target.js';
import { formatAddress } from '../formats/bgp/address.js';
import { decodeSet } from '../formats/bgp/attribute-set.js';
import { MAX_WORDS } from '../formats/bgp/canonical-form.js';
import { FAMILY_NAMES } from '../formats/bgp/family.js';
import { parseChoice } from '../output/names.js';
import type { FilterOptions } from '../query/filter-options.js';
import { compileFilters } from '../query/filter-values.js';
import { openHistory } from '../runs/history/open.js';
import { storedSubject } from '../runs/history/stored-subject.js';
import { DEFAULT_DATABASE } from '../store/database.js';
import type { HistoryRows, HistoryView, StoredUpdate } from './history-rows.js';
import { checked, FILTERS, FLAG, FUNCTION, SECONDS, TEXT, WHOLE } from './option-checks.js';

export interface StoredUpdatesOptions extends FilterOptions {
  /** `bgptrace.db` by default. */
  db?: string;
  /** With a filter on attributes, also the withdrawals of the routes that matched. */
  withWithdrawals?: boolean;
  /** Is told if the database is scoped, and by `history` if a part of the time asked for has no history. */
  onWarning?(message: string): void;
}

export interface HistoryOptions<View extends HistoryView = HistoryView> extends StoredUpdatesOptions {
  /** `origins` by default. */
  view?: View;
  /** Leaves out the routes inside and around the target's prefixes. */
  exact?: boolean;
  /** Seconds in a bin of the view `visibility`. */
  bin?: number;
  /** Gives the view `visibility` rows for each collector. */
  by?: 'collector';
  limit?: number;
}

type HistoryRow<View extends HistoryView, By> = By extends 'collector'
  ? HistoryRows[View] & { collector: string }
  : HistoryRows[View];

const STORED = { ...FILTERS, db: TEXT, withWithdrawals: FLAG, onWarning: FUNCTION };
const ORIGINS = ['IGP', 'EGP', 'INCOMPLETE'] as const;
const set = new Int32Array(MAX_WORDS);

/** The rows that `bgptrace history TARGET --format json` prints. The target is a prefix, an address, or an AS such as `AS3333`. */
export function history<View extends HistoryView = 'origins', By extends HistoryOptions['by'] = undefined>(
  target: string,
  options: HistoryOptions<View> & { by?: By } = {},
): HistoryRow<View, By>[] {
  const kinds = { ...STORED, view: TEXT, exact: FLAG, bin: SECONDS, by: TEXT, limit: WHOLE };
  const { db, view = 'origins', exact, bin, by, limit, onWarning } = checked<HistoryOptions>('history', options, kinds);
  if (typeof target !== 'string') throw new UsageError('history: the target must be a string, such as "AS3333"');
  const parsed = parseHistoryTarget(target);
  const name = parseChoice(view, Object.keys(VIEWS) as HistoryView[], 'view');
  const grouping = by === undefined ? by : parseChoice(by, ['collector'] as const, 'by');
  const subject = storedSubject(db, { target: parsed, exact, filters: compileFilters(options) });
  try {
    const lack = subject.history.lacks(subject.filters);
    if (lack) onWarning?.(lack);
    for (const note of [...subject.history.scopeNotes, ...partNotes(subject)]) onWarning?.(note);
    const rows: unknown[] = [];
    for (const row of viewRows(subject, name, { bin, by: grouping })) if (rows.push(row) === limit) break;
    return rows as HistoryRow<View, By>[];
  } finally {
    subject.history.close();
  }
}

function updateOf(entry: Entry): StoredUpdate {
  const { peer, prefix, announces } = entry;
  if (announces) entry.writeAttributes(set, 0);
  const route = announces ? decodeSet(set, 0) : undefined;
  const communities = announces ? communitiesOf(entry) : [];
  const withParts = (count: number): string[] =>
    communities.filter((parts) => parts.length === count).map((parts) => parts.join(':'));
  const hopSize = route?.nextHop?.length === 32 ? 16 : route?.nextHop?.length;
  return {
    time: entry.stamp + entry.microseconds / 1e6,
    type: announces ? 'announce' : 'withdraw',
    class: entry.updateClass as UpdateClass,
    collector: peer.collector,
    peer_ip: peer.ip,
    peer_asn: peer.asn,
    family: FAMILY_NAMES[prefix.family],
    prefix: prefix.text,
    path_id: entry.hasPathId ? entry.pathId : null,
    as_path: announces ? entry.pathText : null,
    origin_asn: (announces && entry.originAsn) || null,
    origin: ORIGINS[route?.origin ?? -1] ?? null,
    next_hop: route?.nextHop && (hopSize === 4 || hopSize === 16) ? formatAddress(route.nextHop, 0, hopSize) : null,
    local_pref: route?.localPref ?? null,
    med: route?.med ?? null,
    communities: withParts(2),
    large_communities: withParts(3),
  };
}

/** Every stored update that passes the filters, by collector and then by time. Memory stays flat however many there are. */
export function storedUpdates(options: StoredUpdatesOptions = {}): IterableIterator<StoredUpdate> {
  const { db = DEFAULT_DATABASE, onWarning } = checked('storedUpdates', options, STORED);
  const { history: stored, filters } = openHistory(db, compileFilters(options));
  if (stored.lacks(filters)) stored.close();
  stored.requireWhole(filters, 'start');
  for (const note of stored.scopeNotes) onWarning?.(note);
  return (function* () {
    try {
      for (const batch of storedBatches(stored, filters, layout.isUpdate))
        for (const entry of batch) yield updateOf(entry);
    } finally {
      stored.close();
    }
  })();
}
