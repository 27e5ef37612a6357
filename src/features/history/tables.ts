/** The peers' tables at an instant. */
import { BgptraceError } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import { IPV6 } from '../../formats/bgp/family.js';
import { ESTABLISHED } from '../../formats/mrt/types.js';
import type { Filters } from '../../query/filters.js';
import type { TableSizes } from '../../query/history-queries.js';
import type { Database } from '../../store/database.js';
import * as layout from './format/layout.js';
import { historyOf } from './of-snapshot.js';
import { attributeFilter } from './reader/attribute-filter.js';
import { changesByPrefix, type RouteChanges } from './reader/by-route.js';
import { entriesByTime } from './reader/by-time.js';
import { type Entry, familiesOf, statesOf } from './reader/entry.js';
import { type History, inRange } from './reader/history.js';
import type { HistoryPeer } from './reader/segment.js';

/** The row that set the route that a peer held once all records stamped `time` were applied, if it held one. */
function heldAt(changes: RouteChanges, time: number): Entry | undefined {
  const last = changes.findLast((entry) => entry.time <= time);
  return last && layout.setsRoute(last.kind) ? last : undefined;
}

/** Refuses an instant of which the history says nothing. One after its end is allowed: the tables are the last ones. */
export function requireTablesAt(history: History, { collector }: Filters, at: number, flag: string): void {
  const time = Math.floor(at);
  history.requireWhole({ collector, start: time }, flag);
  const spans = history.spans.filter((span) => inRange({ collector }, span));
  if (spans.some(({ start }) => start <= time)) return;
  const held =
    spans.length > 0
      ? `begins at ${formatTime(spans[0].start)}`
      : `holds nothing of ${collector?.join(' or ') ?? 'any collector'}`;
  throw new BgptraceError(`${flag}: there are no tables at ${formatTime(at)}, since ${history.database} ${held}`, {
    code: 'not_found',
  });
}

/** For each prefix in order, the live routes that pass the filters. */
export function* routesAt(history: History, filters: Filters, at: number): Generator<Entry[]> {
  const passes = attributeFilter(filters);
  for (const { routes } of changesByPrefix(history, { ...filters, end: Math.floor(at) + 1 })) {
    const live = routes.map((changes) => heldAt(changes, at)).filter((entry) => entry && passes(entry)) as Entry[];
    if (live.length > 0) yield live;
  }
}

/** For each peer whose whole table became known before the filters' end, the time at which it did. */
export function tablesKnownSince(history: History, { collector, end }: Filters): Map<HistoryPeer, number> {
  const since = new Map<HistoryPeer, number>();
  for (const entry of entriesByTime(history, { collector, end, kinds: layout.isSessionEvent })) {
    if (!since.has(entry.peer) && revealsTable(entry)) since.set(entry.peer, entry.time);
  }
  return since;
}

export function revealsTable(entry: Entry): boolean {
  if (entry.kind === layout.TABLE) return familiesOf(entry).known !== 0;
  if (entry.kind !== layout.STATE) return entry.kind === layout.UP;
  const { from, to } = statesOf(entry);
  return (from === ESTABLISHED) !== (to === ESTABLISHED);
}

/** Only the peers and origins that have a live route that passes the filters. */
export function tableSizesAt(db: Database, filters: Filters, at: number): TableSizes {
  const history = historyOf(db);
  requireTablesAt(history, filters, at, '--at');
  const peers = new Map<HistoryPeer, { routes: number[]; origins: number }>();
  const origins = new Map<number, { prefixes: number[]; peers: Set<HistoryPeer>; last: Entry[] | undefined }>();
  for (const live of routesAt(history, filters, at)) {
    const version = Number(live[0].prefix.space === IPV6);
    for (const { peer, originAsn } of live) {
      const ofPeer = peers.get(peer) ?? { routes: [0, 0], origins: 0 };
      const ofOrigin = origins.get(originAsn) ?? { prefixes: [0, 0], peers: new Set(), last: undefined };
      peers.set(peer, ofPeer);
      origins.set(originAsn, ofOrigin);
      ofPeer.routes[version]++;
      if (originAsn !== 0 && !ofOrigin.peers.has(peer)) ofPeer.origins++;
      if (ofOrigin.last !== live) ofOrigin.prefixes[version]++;
      ofOrigin.peers.add(peer);
      ofOrigin.last = live;
    }
  }
  const known = tablesKnownSince(history, { ...filters, end: Math.floor(at) + 1 });
  return {
    byPeer: [...peers].map(([peer, { routes, origins }]) => ({
      peer_id: peer.id ?? 0,
      ipv4_routes: routes[0],
      ipv6_routes: routes[1],
      origins,
      table_known: known.has(peer),
    })),
    byOrigin: [...origins].map(([asn, { prefixes, peers }]) => ({
      origin_asn: asn || null,
      ipv4_prefixes: prefixes[0],
      ipv6_prefixes: prefixes[1],
      peers: peers.size,
    })),
  };
}
