import { BgptraceError } from '../../base/errors.js';
import { formatTime, MINUTE } from '../../base/time.js';
import type { Collector } from '../../engine/collector.js';
import type { ReadOptions, ReadResult } from '../../engine/reading/read-trace.js';
import { type Tables, tablesAt } from '../../engine/reading/tables-at.js';
import { liveAttributes } from '../../engine/tables/route-table.js';
import type { Track } from '../../engine/track.js';
import { StoredPrefix } from '../../features/history/reader/stored-prefix.js';
import { peersAt } from '../../features/history/story/names.js';
import { SIZE } from '../../formats/bgp/canonical-form.js';
import { type Filters, matchesFamily, matchesPeer, matchesPrefix } from '../../query/filters.js';
import type { PrintOptions } from './printer.js';
import { type CollectorTable, TablePrinter, type TableRoute } from './table-rows.js';
import { warnOnce } from './warn-once.js';

/** Tables whose last record is older than this at the instant asked for get a warning. */
export const STALE_AFTER = 15 * MINUTE;

type RibReading = ReadOptions & { inferResets: boolean };

function liveRoutesTo({ table, pool, peer }: Track, prefix: number): TableRoute[] {
  const routes: TableRoute[] = [];
  for (let route = table.firstTo(prefix); route !== 0; route = table.nextTo(route)) {
    const id = liveAttributes(table.held(route));
    if (id === 0) continue;
    const writeAttributes = (out: Int32Array, set: number): number => {
      const { words } = pool;
      for (let i = 0; i < words[id + SIZE]; i++) out[set + i] = words[id + i];
      return set + words[id + SIZE];
    };
    routes.push({ peer, pathId: table.pathId(route), writeAttributes });
  }
  return routes.sort((a, b) => a.pathId - b.pathId);
}

const tracksOf = (collector: Collector, filters: Filters): Track[] =>
  collector.allTracks().filter(({ peer, table }) => table.live > 0 && matchesPeer(filters, peer));

function* tableOf(collector: Collector | undefined, filters: Filters): CollectorTable {
  if (!collector) return;
  const { prefixes } = collector;
  const tracks = tracksOf(collector, filters);
  const ids = Int32Array.from({ length: prefixes.size - 1 }, (_, i) => i + 1)
    .filter(
      (id) =>
        matchesFamily(filters, prefixes.family(id)) && (!filters.prefix || matchesPrefix(filters, prefixes.prefix(id))),
    )
    .sort((a, b) => prefixes.compare(a, b));
  for (const id of ids) {
    const address = [0, 1, 2, 3].map((word) => prefixes.word(id, word));
    const prefix = StoredPrefix.ofFields([prefixes.family(id), prefixes.length(id), ...address]);
    const routes: TableRoute[] = [];
    for (const track of tracks) if (track.table.firstTo(id) !== 0) routes.push(...liveRoutesTo(track, id));
    yield { prefix, routes };
  }
}

async function readTables(reading: RibReading, filters: Filters, at: number, flag: string): Promise<Tables> {
  const tables = await tablesAt(reading, at);
  if (tables.collectors.size === 0)
    throw new BgptraceError(
      `the inputs hold no record from ${formatTime(at)} or earlier; give a later ${flag}, or an earlier RIB dump`,
      { code: 'not_found' },
    );
  for (const [name, collector] of tables.collectors) {
    const partial = tracksOf(collector, filters).filter(({ session }) => !session.tableKnown).length;
    if (partial > 0)
      reading.onWarning?.(
        `no whole RIB dump lists ${peersAt(partial, [name])}, so only the routes that the inputs show are printed`,
      );
    if (at - collector.clock > STALE_AFTER)
      reading.onWarning?.(`the last record of ${name} before ${flag} is from ${formatTime(collector.clock)}`);
  }
  return tables;
}

/** Prints every peer's live routes at an instant, by prefix; or what differs at another, for which the inputs are read again. */
export async function printRib(
  reading: RibReading,
  options: PrintOptions,
  at: number,
  diff?: number,
): Promise<ReadResult> {
  const { filters } = options;
  const onWarning = warnOnce(reading.onWarning);
  const { collectors, ...result } = await readTables({ ...reading, onWarning }, filters, at, '--at');
  const printer = new TablePrinter(options, diff ?? at);
  if (diff === undefined) {
    for (const [name, collector] of collectors) await printer.table(name, tableOf(collector, filters));
    return result;
  }
  const { collectors: others, ...otherResult } = await readTables({ ...reading, onWarning }, filters, diff, '--diff');
  for (const name of new Set([...collectors.keys(), ...others.keys()]))
    await printer.difference(name, tableOf(collectors.get(name), filters), tableOf(others.get(name), filters));
  return diff > at ? otherResult : result;
}
