/** `rib --db`: the tables at an instant, from the history. */
import { formatTime } from '../../base/time.js';
import type { Entry } from '../../features/history/reader/entry.js';
import type { History } from '../../features/history/reader/history.js';
import type { HistoryPeer } from '../../features/history/reader/segment.js';
import { peersAt } from '../../features/history/story/names.js';
import { requireTablesAt, routesAt, tablesKnownSince } from '../../features/history/tables.js';
import { isUnicast } from '../../formats/bgp/family.js';
import { withAnyAttributes } from '../../query/filters.js';
import type { PrintOptions } from '../dump/printer.js';
import { STALE_AFTER } from '../dump/rib.js';
import { type CollectorTable, inTableOrder, TablePrinter } from '../dump/table-rows.js';

export interface StoredRibOptions extends PrintOptions {
  at: number;
  diff: number | undefined;
  warn(message: string): void;
}

/** The files have a multicast prefix beside its unicast twin, and a table has it after all of those. */
function* tableOf(groups: Iterable<Entry[]>, peers: Set<HistoryPeer>): CollectorTable {
  const multicast = [];
  for (const routes of groups) {
    const { prefix } = routes[0];
    for (const { peer } of routes) peers.add(peer);
    if (isUnicast(prefix.family)) yield { prefix, routes };
    else multicast.push({ prefix, routes });
  }
  yield* multicast.sort((a, b) => inTableOrder(a.prefix, b.prefix));
}

export async function printStoredRib(history: History, options: StoredRibOptions): Promise<void> {
  const { filters, at, diff, warn } = options;
  requireTablesAt(history, filters, at, '--at');
  if (diff !== undefined) requireTablesAt(history, filters, diff, '--diff');
  const [first, last] = [Math.min(at, diff ?? at), Math.max(at, diff ?? at)];
  const printer = new TablePrinter(options, diff ?? at);
  // A route that passes the filters on attributes at only one of two instants is needed at both.
  const chosen = diff === undefined ? filters : withAnyAttributes(filters);
  for (const name of history.collectors(filters)) {
    const own = { ...chosen, collector: [name] };
    const peers = new Set<HistoryPeer>();
    const table = (time: number): CollectorTable => tableOf(routesAt(history, own, time), peers);
    if (diff === undefined) await printer.table(name, table(at));
    else await printer.difference(name, table(at), table(diff));

    const known = tablesKnownSince(history, { ...own, end: Math.floor(first) + 1 });
    const partial = [...peers].filter((peer) => !known.has(peer)).length;
    if (partial > 0)
      warn(
        `no whole RIB dump lists ${peersAt(partial, [name])}, so only the routes that the inputs showed are printed`,
      );
    const isBefore = (span: { collector: string; start: number }): boolean =>
      span.collector === name && span.start <= last;
    const gap = history.gaps.find((one) => isBefore(one) && one.end > last);
    const heardAt = gap?.start ?? history.spans.findLast(isBefore)?.end ?? last;
    if (last - heardAt > STALE_AFTER)
      warn(`the last record of ${name} before ${formatTime(last)} is from ${formatTime(heardAt)}`);
  }
}
