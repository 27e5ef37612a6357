import { BgptraceError } from '../../base/errors.js';
import { formatTime, MINUTE } from '../../base/time.js';
import type { Collector } from '../../engine/collector.js';
import type { ReadOptions, ReadResult } from '../../engine/reading/read-trace.js';
import { tablesAt } from '../../engine/reading/tables-at.js';
import { liveAttributes } from '../../engine/tables/route-table.js';
import type { Track } from '../../engine/track.js';
import { decodeSet } from '../../formats/bgp/attribute-set.js';
import { Attributes, MP_REACH } from '../../formats/bgp/attributes.js';
import { viewOf } from '../../formats/bgp/bytes.js';
import { encodeRibAttributes } from '../../formats/bgp/encode.js';
import { Nlri } from '../../formats/bgp/nlri.js';
import { TABLE_DUMP_V2 } from '../../formats/mrt/types.js';
import { counted } from '../../output/cells.js';
import { type Filters, matchesPrefix } from '../../query/filters.js';
import type { PrintOptions } from './dump.js';
import { DumpEvent } from './event.js';
import { matchesAttributes, matchesFamily, matchesPeer } from './matching.js';
import { Printer } from './printer.js';
import { ROUTE_COLUMNS } from './route-row.js';

const PREFIXES_IN_WRITE = 256;

function prefixesInOrder({ prefixes }: Collector, filters: Filters): Int32Array {
  return Int32Array.from({ length: prefixes.size - 1 }, (_, i) => i + 1)
    .filter(
      (id) =>
        matchesFamily(filters, prefixes.family(id)) && (!filters.prefix || matchesPrefix(filters, prefixes.prefix(id))),
    )
    .sort((a, b) => prefixes.compare(a, b));
}

function liveRoutesTo({ table }: Track, prefix: number): number[] {
  const routes: number[] = [];
  for (let route = table.firstTo(prefix); route !== 0; route = table.nextTo(route)) {
    if (liveAttributes(table.held(route)) !== 0) routes.push(route);
  }
  return routes.sort((a, b) => table.pathId(a) - table.pathId(b));
}

/** Prints every peer's live routes at an instant, by prefix. */
export async function printRib(reading: ReadOptions, options: PrintOptions, at: number): Promise<ReadResult> {
  const { filters, format, limit, inferResets, write } = options;
  const { collectors, ...result } = await tablesAt({ ...reading, inferResets }, at);
  if (collectors.size === 0)
    throw new BgptraceError(
      `the inputs hold no record from ${formatTime(at)} or earlier; give a later --at, or an earlier RIB dump`,
    );
  const printer = new Printer(format, ROUTE_COLUMNS, false, limit);
  const nlri = new Nlri();
  const attributes = new Attributes();
  const event = Object.assign(new DumpEvent(), { kind: 'rib', attributes });
  Object.assign(event.head, { time: Math.floor(at), type: TABLE_DUMP_V2 });

  const print = ({ table, pool, peer }: Track, route: number): void => {
    const block = encodeRibAttributes(nlri.family, decodeSet(pool.words, liveAttributes(table.held(route))), 4);
    attributes.scan(viewOf(block), 0, block.length, 4);
    if (attributes.has(MP_REACH)) attributes.useMpNextHop(true);
    else attributes.useNextHop();
    if (!matchesAttributes(filters, attributes)) return;
    nlri.pathId = table.pathId(route);
    nlri.addPath = nlri.pathId !== 0;
    event.peerIp = peer.ip;
    event.head.asn = peer.asn;
    printer.route(event, nlri, false);
  };

  for (const [name, collector] of collectors) {
    const { prefixes, clock } = collector;
    const tracks = collector.allTracks().filter(({ peer, table }) => table.live > 0 && matchesPeer(filters, peer));
    const partial = tracks.filter(({ session }) => !session.tableKnown).length;
    if (partial > 0)
      reading.onWarning?.(
        `no whole RIB dump lists ${counted(partial, 'peer')} of ${name}, so only the routes that the inputs show are printed`,
      );
    if (at - clock > 15 * MINUTE)
      reading.onWarning?.(`the last record of ${name} before --at is from ${formatTime(clock)}`);
    event.collector = name;
    for (const [i, prefix] of prefixesInOrder(collector, filters).entries()) {
      nlri.family = prefixes.family(prefix);
      nlri.length = prefixes.length(prefix);
      for (let word = 0; word < 4; word++) nlri.address[word] = prefixes.word(prefix, word);
      for (const track of tracks) for (const route of liveRoutesTo(track, prefix)) print(track, route);
      if (i % PREFIXES_IN_WRITE === PREFIXES_IN_WRITE - 1) await write(printer.take());
      if (printer.isDone) break;
    }
  }
  await write(printer.take());
  await write(printer.end());
  return result;
}
